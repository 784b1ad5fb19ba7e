// The fluctuations at an edge, without iteration. Each phase has the three jumps of HLLC. The gas
// passes through the smaller of its two fractions, and the rest of it presses on the solid contact.
// Uniform pressure and velocity, and states of rest, are kept.
#pragma once

#include "equations.hpp"

namespace baer_nunziato {

/// The two acoustic jumps of one phase, as speeds relative to the fluid ahead of each.
struct AcousticSpeeds {
  double left, right;
};

/// Each jump outruns the most that it can push the fluid, which keeps densities and energies
/// positive. `drift` is the velocity that the pressures alone would give the contact.
inline AcousticSpeeds widened(double c_left, double c_right, double closing, double drift) {
  return {c_left + max(closing, 0) + max(-drift, 0), c_right + max(closing, 0) + max(drift, 0)};
}

/// The fluctuations of a phase that fills these fractions, round a contact of velocity u.
inline incell::Fluctuations<3> three_jumps(const Phase& phase, double alpha_left, Fluid left,
                                           double alpha_right, Fluid right, AcousticSpeeds speeds,
                                           double u) {
  const auto gain_behind = [&](Fluid ahead, double w) {
    const double du = u - ahead.u, enthalpy = phase.amounts(ahead)[2] + ahead.p;
    return du / (w - du) *
           Triple{ahead.rho, ahead.rho * (ahead.u + w), enthalpy + ahead.rho * w * u};
  };
  const Triple first = alpha_left * gain_behind(left, -speeds.left);
  const Triple last = -alpha_right * gain_behind(right, speeds.right);
  const Triple whole = alpha_right * phase.amounts(right) - alpha_left * phase.amounts(left);
  incell::Fluctuations<3> result;
  result.add_jump(left.u - speeds.left, first);
  result.add_jump(u, whole - (first + last));
  result.add_jump(right.u + speeds.right, last);
  return result;
}

inline incell::Fluctuations<7> six_jumps(const Equations& model, Equations::State left,
                                         Equations::State right) {
  const auto [alpha_left, s_left, g_left] = model.mixture(left);
  const auto [alpha_right, s_right, g_right] = model.mixture(right);
  const double change = alpha_right - alpha_left;

  const double cg_left = model.gas.sound_speed(g_left), cg_right = model.gas.sound_speed(g_right);
  const double gas_closing = g_left.u - g_right.u, gas_drop = g_left.p - g_right.p;
  const AcousticSpeeds gas_speeds = widened(
      cg_left, cg_right, gas_closing, gas_drop / (g_left.rho * cg_left + g_right.rho * cg_right));
  const double zg_left = g_left.rho * gas_speeds.left, zg_right = g_right.rho * gas_speeds.right;
  const double u_g = g_left.u + (gas_drop - zg_right * gas_closing) / (zg_left + zg_right);

  // The solid meets the gas of the wider side. At the velocity u it feels the pressure
  // p_mean - recoil (u - u_mean): that of the gas, and the more of a wall's the larger the jump.
  const double u_mean = (s_left.u + s_right.u) / 2;
  const bool is_wide_left = change > 0;
  const double recoil =
      (is_wide_left ? zg_left : zg_right) * change / (2 - alpha_left - alpha_right);
  const double p_mean = (is_wide_left ? g_left.p : g_right.p) +
                        recoil * ((is_wide_left ? g_left.u : g_right.u) - u_mean);

  const double cs_left = model.solid.sound_speed(s_left);
  const double cs_right = model.solid.sound_speed(s_right);
  const double mass_left = left[1], mass_right = right[1], closing = s_left.u - s_right.u;
  const double thrust = alpha_left * (s_left.p - p_mean) - alpha_right * (s_right.p - p_mean);
  const AcousticSpeeds solid_speeds =
      widened(cs_left, cs_right, closing, thrust / (mass_left * cs_left + mass_right * cs_right));
  const double zs_left = mass_left * solid_speeds.left, zs_right = mass_right * solid_speeds.right;
  const double slip =
      (thrust + (zs_left - zs_right) * closing / 2) / (zs_left + zs_right + recoil * change);
  const double u = u_mean + slip, p = p_mean - recoil * slip;

  const auto solid =
      three_jumps(model.solid, alpha_left, s_left, alpha_right, s_right, solid_speeds, u);
  const double open = 1 - max(alpha_left, alpha_right);
  auto gas = three_jumps(model.gas, open, g_left, open, g_right, gas_speeds, u_g);

  // The gas that meets the solid stays on its own side, which has room for it.
  const auto blocked = [&](Fluid f, double share) {
    const Triple amounts = model.gas.amounts(f);
    gas.add_jump(u, share * amounts);
    return share * ((f.u - u) * amounts + Triple{0, f.p - p, f.p * f.u - p * u});
  };
  const Triple held_left = blocked(g_left, -max(change, 0));
  const Triple held_right = blocked(g_right, max(-change, 0));
  return {Equations::joined(min(u, 0) * change, solid.minus, gas.minus + held_left),
          Equations::joined(max(u, 0) * change, solid.plus, gas.plus + held_right)};
}

}  // namespace baer_nunziato
