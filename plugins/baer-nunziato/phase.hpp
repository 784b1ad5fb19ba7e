// One phase by itself: a stiffened gas, p = (gamma - 1) rho e - gamma pi, and its acoustic waves.
#pragma once

#include <incell/plugin.hpp>

namespace baer_nunziato {

using incell::max;
using incell::min;
using incell::square;

/// Mass, momentum and total energy, or their fluxes.
using Triple = incell::Vector<3>;

struct Fluid {
  double rho, u, p;

  Fluid mirrored() const { return {rho, -u, p}; }
  bool operator==(const Fluid&) const = default;
};

/// A shock or a fan, and the fluid that it leaves behind; that has no density in a vacuum.
struct AcousticWave {
  Fluid behind;
  double head_speed, tail_speed;
  double stiffness;  ///< how fast the pressure behind rises with the velocity that the wave adds
  bool is_shock;
};

struct Phase {
  double gamma, pi, per_gamma_less_one = 1 / (gamma - 1);

  Fluid fluid(double alpha, Triple amounts) const {
    const auto [mass, momentum, energy] = amounts;
    const double per_volume = 1 / alpha, u = momentum / mass;
    return {mass * per_volume, u,
            (gamma - 1) * (energy - momentum * u / 2) * per_volume - gamma * pi};
  }
  /// In a unit of the phase's own volume.
  Triple amounts(Fluid f) const {
    return {f.rho, f.rho * f.u, (f.p + gamma * pi) * per_gamma_less_one + f.rho * f.u * f.u / 2};
  }
  Triple flux(double alpha, Triple amounts) const {
    const auto [mass, momentum, energy] = amounts;
    const double u = momentum / mass;
    const double alpha_p = (gamma - 1) * (energy - momentum * u / 2) - alpha * gamma * pi;
    return {momentum, momentum * u + alpha_p, (energy + alpha_p) * u};
  }
  double bulk_modulus(Fluid f) const { return gamma * (f.p + pi); }
  double sound_speed(Fluid f) const { return std::sqrt(bulk_modulus(f) / f.rho); }
  /// The velocity that a fan down to vacuum takes away.
  double escape_speed(Fluid f) const { return 2 * sound_speed(f) * per_gamma_less_one; }

  /// The wave that a piston of velocity u sends into `ahead`: leftwards if `direction` is -1.
  AcousticWave wave(Fluid ahead, double direction, double u) const {
    const double push = direction * (u - ahead.u), c = sound_speed(ahead);
    if (push >= 0) {
      const double lead = (gamma + 1) / 4 * push, root = std::sqrt(c * c + lead * lead);
      const double w = lead + root, speed = ahead.u + direction * w;
      const Fluid behind{ahead.rho * (w / (w - push)), u, ahead.p + ahead.rho * w * push};
      return {behind, speed, speed, ahead.rho * w * w / root, true};
    }
    const double change = max((gamma - 1) / 2 * push / c, -1), c_behind = c * (1 + change);
    const double log_density = 2 * per_gamma_less_one * std::log1p(change);
    const double rho = ahead.rho * std::exp(log_density);
    // The first form keeps the digits of a small drop, and the second those of a small pressure.
    const double p = log_density > -0.5 ? ahead.p + (ahead.p + pi) * std::expm1(gamma * log_density)
                                        : rho * c_behind * c_behind / gamma - pi;
    const Fluid behind{rho, u, p};
    return {behind, ahead.u + direction * c, u + direction * c_behind, behind.rho * c_behind,
            false};
  }

  /// The fluid at x / t = speed in the fan between these two. Equal ends give themselves.
  Fluid in_fan(Fluid left, Fluid right, double speed) const {
    const double direction = right.rho < left.rho ? -1 : 1;
    const Fluid ahead = direction < 0 ? left : right;
    const double u = ahead.u + 2 / (gamma + 1) * (speed - ahead.u - direction * sound_speed(ahead));
    return wave(ahead, direction, max(left.u, min(u, right.u))).behind;
  }

  /// The velocity of the contact in this phase's own Riemann problem; NaN if a vacuum opens.
  double middle_velocity(Fluid left, Fluid right) const {
    const double low = right.u - escape_speed(right), high = left.u + escape_speed(left);
    if (!(low < high)) return incell::not_a_number;
    const auto imbalance = [&](double u) {
      const AcousticWave first = wave(left, -1, u), last = wave(right, 1, u);
      return incell::ValueAndSlope{last.behind.p - first.behind.p,
                                   first.stiffness + last.stiffness};
    };
    const double c_left = sound_speed(left), c_right = sound_speed(right);
    const double z_left = left.rho * c_left, z_right = right.rho * c_right;
    const double acoustic =
        left.u + (z_right * (right.u - left.u) - (right.p - left.p)) / (z_left + z_right);
    return incell::find_root(imbalance, low, high, {acoustic, min(c_left, c_right)});
  }
};

}  // namespace baer_nunziato
