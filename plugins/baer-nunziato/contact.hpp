// The gas at a solid contact. Seen from the solid it flows steadily through a nozzle of section
// alpha_g, and keeps its mass flux, its entropy and its total enthalpy.
#pragma once

#include "phase.hpp"

namespace baer_nunziato {

struct Passage {
  Fluid gas;       ///< on the far side; sonic if the nozzle is choked
  double force;    ///< the integral of p_g d(alpha_s) on the way
  bool is_choked;  ///< the far side is too narrow for this mass flux
};

/// Takes the gas from the solid fraction `from` to `to`. Subsonic gas stays so, as does supersonic.
inline Passage pass_contact(const Phase& phase, Fluid gas, double u_s, double from, double to) {
  const double w = gas.u - u_s, mach2 = gas.rho * w * w / phase.bulk_modulus(gas);
  if (from == to || mach2 == 0) return {gas, gas.p * (to - from), false};

  // The gain in total enthalpy over c^2, when the logarithm of the density gains y. It is convex.
  const double narrowing = std::log1p((to - from) / (1 - to)), gamma = phase.gamma;
  const double branch = mach2 <= 1 ? 1 : -1;
  const auto gain = [&](double y) {
    const double heat = std::expm1((gamma - 1) * y), motion = std::expm1(2 * (narrowing - y));
    return incell::ValueAndSlope{branch * (heat * phase.per_gamma_less_one + mach2 * motion / 2),
                                 branch * (1 + heat - mach2 * (1 + motion))};
  };
  const double sonic = (std::log(mach2) + 2 * narrowing) / (gamma + 1);
  const double stagnant = std::log1p((gamma - 1) / 2 * mach2) * phase.per_gamma_less_one;
  const bool reaches_sonic = branch * gain(sonic).value >= 0;
  double y = sonic;
  if (!reaches_sonic && branch > 0) {
    y = incell::find_root(gain, sonic, 2 * stagnant, {0, std::abs(narrowing)});
  } else if (!reaches_sonic) {
    y = incell::find_root(gain, -incell::infinity, sonic, {narrowing, std::abs(narrowing)});
  }

  // The force balances [alpha_g (p + rho w^2)], written so that it vanishes with to - from.
  const double dp = (gas.p + phase.pi) * std::expm1(gamma * y), dw = w * std::expm1(narrowing - y);
  return {{gas.rho * std::exp(y), gas.u + dw, gas.p + dp},
          (gas.p + dp) * (to - from) - (1 - from) * (dp + gas.rho * w * dw),
          reaches_sonic && to > from};
}

}  // namespace baer_nunziato
