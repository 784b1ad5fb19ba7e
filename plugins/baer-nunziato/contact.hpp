// The gas at a solid contact. Seen from the solid it flows steadily through a nozzle of section
// alpha_g, and keeps its mass flux, its total enthalpy and, unless a shock stands there, its
// entropy.
#pragma once

#include "phase.hpp"

namespace baer_nunziato {

enum class Regime { subsonic, sonic, supersonic };

struct Passage {
  Fluid gas;     ///< on the far side
  double force;  ///< the integral of p_g d(alpha_s) on the way
  /// The enthalpy, over c^2, that the gas lacks to pass at all. If it is positive the nozzle is
  /// choked, and `gas` is sonic.
  double choking;
};

/// A solid contact of velocity u_s, across which alpha_s goes from `from` to `to`.
struct Nozzle {
  const Phase& phase;
  double u_s, from, to;

  double mach_squared(Fluid gas) const {
    return gas.rho * square(gas.u - u_s) / phase.bulk_modulus(gas);
  }
  Nozzle up_to(double alpha) const { return {phase, u_s, from, alpha}; }
  Nozzle on_from(double alpha) const { return {phase, u_s, alpha, to}; }

  /// Without a shock, and ending in this regime.
  Passage pass(Fluid gas, Regime regime) const {
    const double w = gas.u - u_s, mach2 = mach_squared(gas), gamma = phase.gamma;
    if (from == to || mach2 == 0) return {gas, gas.p * (to - from), -phase.per_gamma_less_one};

    // The gain in total enthalpy over c^2, when the logarithm of the density gains y. It is convex.
    const double narrowing = std::log1p((to - from) / (1 - to));
    const double sign = regime == Regime::supersonic ? -1 : 1;
    const auto gain = [&](double y) {
      const double heat = std::expm1((gamma - 1) * y), motion = std::expm1(2 * (narrowing - y));
      return incell::ValueAndSlope{sign * (heat * phase.per_gamma_less_one + mach2 * motion / 2),
                                   sign * (1 + heat - mach2 * (1 + motion))};
    };
    const double sonic = (std::log(mach2) + 2 * narrowing) / (gamma + 1);
    const double choking = sign * gain(sonic).value;
    double y = sonic;
    if (choking < 0 && regime == Regime::subsonic) {
      const double stagnant = std::log1p((gamma - 1) / 2 * mach2) * phase.per_gamma_less_one;
      y = incell::find_root(gain, sonic, 2 * stagnant, {0, std::abs(narrowing)});
    } else if (choking < 0 && regime == Regime::supersonic) {
      y = incell::find_root(gain, -incell::infinity, sonic, {narrowing, std::abs(narrowing)});
    }

    // The force balances [alpha_g (p + rho w^2)], written so that it vanishes with to - from.
    const double dp = (gas.p + phase.pi) * std::expm1(gamma * y);
    const double dw = w * std::expm1(narrowing - y), rho = gas.rho * std::exp(y);
    if (y > -0.5) {
      return {{rho, gas.u + dw, gas.p + dp},
              (gas.p + dp) * (to - from) - (1 - from) * (dp + gas.rho * w * dw),
              choking};
    }
    // That form would lose the digits of a small pressure.
    const double p = (gas.p + phase.pi) * std::exp(gamma * y) - phase.pi;
    return {{rho, gas.u + dw, p}, (1 - from) * (gas.p - gas.rho * w * dw) - (1 - to) * p, choking};
  }

  /// The gas behind a shock that moves with the solid.
  Fluid shocked(Fluid gas) const {
    const double w = gas.u - u_s;
    const double loss = max(2 / (phase.gamma + 1) * (1 - 1 / mach_squared(gas)), 0);
    return {gas.rho / (1 - loss), gas.u - loss * w, gas.p + gas.rho * w * w * loss};
  }

  /// Supersonic as far as alpha_s = `place`, where a shock stands, and subsonic from there.
  Passage pass_shock(Fluid gas, double place) const {
    const Passage first = up_to(place).pass(gas, Regime::supersonic);
    Passage second = on_from(place).pass(shocked(first.gas), Regime::subsonic);
    second.force += first.force;
    return second;
  }

  /// Where in a nozzle that widens `excess(place)`, which rises downstream, is zero; or else the
  /// nearer end.
  template <class Function>
  double shock_place(const Function& excess) const {
    const double at_entry = excess(from), at_exit = excess(to);
    if (!(at_entry < 0)) return from;
    if (!(at_exit > 0)) return to;
    // In the logarithm of the section, since a trace of gas may widen a millionfold.
    const double whole = std::log1p((from - to) / (1 - from)), slope = (at_exit - at_entry) / whole;
    const auto place = [&](double s) { return max(from - (1 - from) * std::expm1(s), to); };
    const double s = incell::find_root([&](double at) { return excess(place(at)); }, 0, whole,
                                       {-at_entry / slope, 1, slope});
    return std::isnan(s) ? from : place(s);
  }
};

}  // namespace baer_nunziato
