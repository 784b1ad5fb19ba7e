// The exact Riemann solution. Given the velocity u_s of the solid contact, the solid's waves are
// those of a piston, and the gas has a Riemann problem in a nozzle. u_s is then the velocity at
// which the force of the gas balances [alpha_s p_s].
#pragma once

#include <optional>

#include "contact.hpp"
#include "profile.hpp"

namespace baer_nunziato {

struct GasFlow {
  incell::Outcome outcome;
  double force;  ///< the integral of p_g d(alpha_s) across the contact, even beside a vacuum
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
    const Passage passage = nozzle(u_s).pass(left, Regime::supersonic);
    const bool is_choked = alpha_right > alpha_left && passage.choking > 0;
    if (is_choked || !sweeps_shock_away(u_s, passage)) return std::nullopt;
    return with_three_waves(u_s, Profile(left), passage);
  }

  /// The solutions in which a wave upstream sets the slip w = u_g - u_s at the entry, and those in
  /// which that wave has come up to the contact.
  GasFlow with_wave_upstream(double u_s) const {
    const double gamma = phase.gamma, c = phase.sound_speed(left), given = left.u - u_s;
    // At this slip the fan's tail, or the shock, stands at the contact.
    const double most = ((gamma - 1) * given + 2 * c * (given > c ? c / given : 1)) / (gamma + 1);
    if (!(most > 0)) {
      return {incell::Outcome::vacuum, -phase.pi * (alpha_right - alpha_left), Profile(left)};
    }

    const bool narrows = alpha_right > alpha_left;
    AcousticWave first{};
    Passage passage{};
    bool is_choked = false;
    // The slip grows until the pressures meet or the nozzle chokes.
    const auto restraint = [&](double w) {
      first = phase.wave(left, -1, u_s + w);
      passage = nozzle(u_s).pass(first.behind, Regime::subsonic);
      const double choking = phase.bulk_modulus(first.behind) * passage.choking;
      const double excess = back_pressure(passage.gas);
      is_choked = narrows && choking > excess;
      return is_choked ? choking : excess;
    };
    if (!narrows && restraint(most) < 0) return overexpanded(u_s, first);

    const double z_right = right.rho * phase.sound_speed(right);
    const double slope = left.rho * c + z_right * (1 - alpha_left) / (1 - alpha_right);
    const double scale = phase.bulk_modulus(left) / slope;
    const double w = incell::find_root(restraint, 0, most, {max(given, 0), scale, slope});
    restraint(std::isnan(w) ? most : w);
    Profile profile(left);
    profile.add_leftward(first);
    if (!is_choked) return with_two_waves(u_s, profile, passage);
    return with_three_waves(u_s, profile, nozzle(u_s).pass(first.behind, Regime::sonic));
  }

 private:
  Nozzle nozzle(double u_s) const { return {phase, u_s, alpha_left, alpha_right}; }

  /// How much harder the gas downstream would press than `gas`, if they had one velocity.
  double back_pressure(Fluid gas) const { return phase.wave(right, 1, gas.u).behind.p - gas.p; }
  bool sweeps_shock_away(double u_s, const Passage& passage) const {
    return back_pressure(nozzle(u_s).shocked(passage.gas)) <= 0;
  }

  /// The gas enters a widening nozzle at no less than the speed of sound. A shock stands in the
  /// nozzle, or is swept out of it.
  GasFlow overexpanded(double u_s, const AcousticWave& first) const {
    Profile profile(left);
    if (!first.is_shock) profile.add_leftward(first);
    const Fluid entry = first.is_shock ? left : first.behind;
    const Passage unshocked = nozzle(u_s).pass(entry, Regime::supersonic);
    if (sweeps_shock_away(u_s, unshocked)) return with_three_waves(u_s, profile, unshocked);
    const double place = nozzle(u_s).shock_place(
        [&](double alpha) { return back_pressure(nozzle(u_s).pass_shock(entry, alpha).gas); });
    return with_two_waves(u_s, profile, nozzle(u_s).pass_shock(entry, place));
  }

  /// Each adds the contact, and that many gas waves downstream of it.
  GasFlow with_two_waves(double u_s, Profile profile, const Passage& passage) const {
    profile.add_contact(u_s, passage.gas);
    profile.finish(phase, passage.gas.u, right);
    return {incell::Outcome::solved, passage.force, profile};
  }
  GasFlow with_three_waves(double u_s, Profile profile, const Passage& passage) const {
    const double u = phase.middle_velocity(passage.gas, right);
    if (std::isnan(u)) return {incell::Outcome::vacuum, passage.force, profile};
    profile.add_contact(u_s, passage.gas);
    profile.add_all(phase, u, right);
    return {incell::Outcome::solved, passage.force, profile};
  }
};

inline GasFlow gas_round_contact(const RightwardGas& gas, double u_s) {
  if (const auto flow = gas.supersonic(u_s)) return *flow;
  if (const auto flow = gas.mirrored().supersonic(-u_s)) return flow->mirrored();
  // The gas flows from the side that would press harder on a closed contact.
  const double p_left = gas.phase.wave(gas.left, -1, u_s).behind.p;
  const double p_right = gas.phase.wave(gas.right, 1, u_s).behind.p;
  return p_left >= p_right ? gas.with_wave_upstream(u_s)
                           : gas.mirrored().with_wave_upstream(-u_s).mirrored();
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
  // The force jumps where a nozzle that narrows swallows a shock, and may jump over the balance.
  const double size = z_left * c_left + z_right * c_right + std::abs(flow.force);
  if (!(std::abs(imbalance(u_s, flow.force)) <= 1e-9 * size)) return incell::Outcome::resonant;
  return together(u_s, flow.profile);
}

}  // namespace baer_nunziato
