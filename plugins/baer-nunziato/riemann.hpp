// The exact Riemann solution. Given the velocity u_s of the solid contact, the solid's waves are
// those of a piston, and the gas has a Riemann problem in a nozzle. u_s is then the velocity at
// which the force of the gas balances [alpha_s p_s].
#pragma once

#include <optional>

#include "profile.hpp"

namespace baer_nunziato {

struct GasFlow {
  incell::Outcome outcome;
  /// The integral of p_g d(alpha_s) across the contact. Without a solution it is an estimate, which
  /// lets the search for u_s go on.
  double force;
  Profile profile;

  GasFlow mirrored() const { return {outcome, -force, profile.mirrored()}; }
};

/// The gas, on the assumption that it crosses the solid contact from left to right.
struct RightwardGas {
  const Phase& phase;
  double alpha_left;
  Fluid left;
  double alpha_right;
  Fluid right;

  RightwardGas mirrored() const {
    return {phase, alpha_right, right.mirrored(), alpha_left, left.mirrored()};
  }

  /// The solution whose three gas waves all lie right of the contact, if there is one.
  std::optional<GasFlow> supersonic(double u_s) const {
    if (left.u - u_s <= phase.sound_speed(left)) return std::nullopt;
    const Passage passage = pass_contact(phase, left, u_s, alpha_left, alpha_right);
    if (passage.is_choked) return std::nullopt;
    GasFlow flow{incell::Outcome::vacuum, passage.force, Profile(left)};
    const double u = phase.middle_velocity(passage.gas, right);
    if (std::isnan(u)) return flow;
    flow.outcome = incell::Outcome::solved;
    flow.profile.add_contact(u_s, passage.gas);
    flow.profile.add_all(phase, u, right);
    return flow.profile.begin()[1].left_speed > u_s ? std::optional(flow) : std::nullopt;
  }

  /// The solution with an acoustic wave on each side. Its unknown is the slip w = u_g - u_s with
  /// which the gas enters the contact.
  GasFlow subsonic(double u_s) const {
    const double gamma = phase.gamma, c = phase.sound_speed(left), given = left.u - u_s;
    // At this slip the left wave, a fan's tail or a shock, has come up to the contact.
    const double most = ((gamma - 1) * given + 2 * c * (given > c ? c / given : 1)) / (gamma + 1);
    GasFlow flow{incell::Outcome::vacuum, -phase.pi * (alpha_right - alpha_left), Profile(left)};
    if (!(most > 0)) return flow;

    AcousticWave first{};
    Passage passage{};
    const auto excess_pressure = [&](double w) {
      first = phase.wave(left, -1, u_s + w);
      passage = pass_contact(phase, first.behind, u_s, alpha_left, alpha_right);
      if (passage.is_choked) return phase.bulk_modulus(first.behind);
      return phase.wave(right, 1, passage.gas.u).behind.p - passage.gas.p;
    };
    const double z_right = right.rho * phase.sound_speed(right);
    const double slope = left.rho * c + z_right * (1 - alpha_left) / (1 - alpha_right);
    const double scale = phase.bulk_modulus(left) / slope;
    const double w = incell::find_root(excess_pressure, 0, most, {max(given, 0), scale, slope});

    const double excess = excess_pressure(std::isnan(w) ? most : w);
    const double size = phase.bulk_modulus(first.behind) + phase.bulk_modulus(right);
    if (std::isnan(w) || passage.is_choked || !(std::abs(excess) <= 1e-9 * size)) {
      flow.outcome = incell::Outcome::resonant;
      flow.force = (first.behind.p + passage.gas.p) / 2 * (alpha_right - alpha_left);
      return flow;
    }
    flow.outcome = incell::Outcome::solved;
    flow.force = passage.force;
    flow.profile.add_leftward(first);
    flow.profile.add_contact(u_s, passage.gas);
    flow.profile.finish(phase, passage.gas.u, right);
    return flow;
  }
};

inline GasFlow gas_round_contact(const RightwardGas& gas, double u_s) {
  if (const auto flow = gas.supersonic(u_s)) return *flow;
  if (const auto flow = gas.mirrored().supersonic(-u_s)) return flow->mirrored();
  // The gas flows from the side that would press harder on a closed contact.
  const double p_left = gas.phase.wave(gas.left, -1, u_s).behind.p;
  const double p_right = gas.phase.wave(gas.right, 1, u_s).behind.p;
  return p_left >= p_right ? gas.subsonic(u_s) : gas.mirrored().subsonic(-u_s).mirrored();
}

inline incell::Solution<7> solve_exactly(const Equations& model, Equations::State left,
                                         Equations::State right) {
  const Mixture l = model.mixture(left), r = model.mixture(right);
  const Phase& solid = model.solid;
  const auto together = [&](double u_s, const Profile& gas) {
    Profile profile(l.solid);
    profile.add_all(solid, u_s, r.solid);
    return Overlay(model, left, right, profile, gas).solution();
  };

  // Without a jump in alpha_s beyond round-off, the phases do not feel each other.
  if (std::abs(r.alpha - l.alpha) <= 1e-14 * l.alpha) {
    const double u_s = solid.middle_velocity(l.solid, r.solid);
    const double u_g = model.gas.middle_velocity(l.gas, r.gas);
    if (std::isnan(u_s + u_g)) return incell::Outcome::vacuum;
    Profile gas(l.gas);
    gas.add_all(model.gas, u_g, r.gas);
    return together(u_s, gas);
  }

  const RightwardGas gas{model.gas, l.alpha, l.gas, r.alpha, r.gas};
  const auto imbalance = [&](double u_s, double force) {
    return r.alpha * solid.wave(r.solid, 1, u_s).behind.p -
           l.alpha * solid.wave(l.solid, -1, u_s).behind.p - force;
  };
  const double low = r.solid.u - solid.escape_speed(r.solid);
  const double high = l.solid.u + solid.escape_speed(l.solid);
  if (!(low < high)) return incell::Outcome::vacuum;
  const double c_left = solid.sound_speed(l.solid), c_right = solid.sound_speed(r.solid);
  const double z_left = left[1] * c_left, z_right = right[1] * c_right;
  const double mean = l.solid.u + z_right / (z_left + z_right) * (r.solid.u - l.solid.u);
  const double u_s =
      incell::find_root([&](double u) { return imbalance(u, gas_round_contact(gas, u).force); },
                        low, high, {mean, min(c_left, c_right), z_left + z_right});
  if (std::isnan(u_s)) return incell::Outcome::vacuum;

  const GasFlow flow = gas_round_contact(gas, u_s);
  if (flow.outcome != incell::Outcome::solved) return flow.outcome;
  // The force jumps where a gas shock would stand inside the contact.
  const double size = z_left * c_left + z_right * c_right + std::abs(flow.force);
  if (!(std::abs(imbalance(u_s, flow.force)) <= 1e-9 * size)) return incell::Outcome::resonant;
  return together(u_s, flow.profile);
}

}  // namespace baer_nunziato
