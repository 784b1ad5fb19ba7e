// The friction of a bed on the water above it. With R the hydraulic radius, it slows the water by
//
//   u_t = -(g manning^2 / R^(4/3) + darcy / (8 R) + g / (chezy^2 R) + g / (voellmy R)) |u| u
//         - linear_drag u - coulomb g sign(u).
#pragma once

#include <incell/plugin.hpp>

namespace common {

/// A base that gives a model these parameters.
struct BedFriction {
  incell::Parameter g{"g", 9.81, {0, incell::infinity, true}, "acceleration of gravity"};
  incell::Parameter manning{"manning", 0, {0}, "Manning's roughness n, in s/m^(1/3)"};
  incell::Parameter darcy{"darcy", 0, {0}, "the Darcy-Weisbach friction factor f"};
  incell::Parameter chezy{"chezy", 0, {0}, "Chezy's coefficient C, in m^(1/2)/s; 0 is none"};
  incell::Parameter linear_drag{"linear_drag", 0, {0}, "the rate of linear friction, in 1/s"};
  incell::Parameter coulomb{
      "coulomb", 0, {0}, "Coulomb's coefficient, the tangent of the angle of friction"};
  incell::Parameter voellmy{"voellmy", 0, {0}, "Voellmy's coefficient xi, in m/s^2; 0 is none"};
  static constexpr incell::Parameter BedFriction::*varying[] = {
      &BedFriction::manning,     &BedFriction::darcy,   &BedFriction::chezy,
      &BedFriction::linear_drag, &BedFriction::coulomb, &BedFriction::voellmy};

  bool is_smooth() const { return manning + darcy + chezy + linear_drag + coulomb + voellmy == 0; }

  /// Friction is u_t = -(linear + quadratic |u|) u - dry sign(u).
  struct Drag {
    double linear, quadratic, dry = 0;

    /// The same drag on a discharge, which is this area times u.
    Drag on_discharge(double per_area) const {
      return {linear, quadratic * per_area, dry / per_area};
    }
    double rate(double u) const {
      return linear + quadratic * std::abs(u) + (u == 0 ? 0 : dry / std::abs(u));
    }
    /// The share of u that a backward Euler step leaves.
    double share_left(double u, double dt) const {
      const double damping = 1 + dt * linear, sliding = incell::max(std::abs(u) - dt * dry, 0);
      const double root = std::sqrt(damping * damping + 4 * dt * quadratic * sliding);
      const double share = 2 * sliding / (std::abs(u) * (damping + root));
      return u == 0 ? 0 : share;
    }

    /// The same two for one component u, while the other stays v.
    double rate(double u, double v) const { return rate(std::sqrt(u * u + v * v)); }
    /// Newton's method, from what either component alone would leave: too much under drag, and too
    /// little under dry friction.
    double share_left(double u, double v, double dt) const {
      constexpr int newton_steps = 3;
      const double alone = share_left(u, dt), damped = 1 + dt * (linear + quadratic * std::abs(v));
      const double beside = std::abs(v) / (damped * std::abs(v) + dt * dry + 1e-300);
      const double most = incell::min(Drag{linear, quadratic}.share_left(u, dt), 1 / damped);
      double share = incell::min(incell::max(alone, beside), most);
      INCELL_UNROLL
      for (int step = 0; step < newton_steps; ++step) {
        const double left = share * u, speed = std::sqrt(left * left + v * v) + 1e-140;
        const double per = 1 / speed, damping = 1 + dt * (linear + quadratic * speed);
        const double slope =
            damping + dt * per * (quadratic * left * left + dry * incell::square(v * per));
        share = incell::max(share - (share * (damping + dt * dry * per) - 1) / slope, 0);
      }
      return v == 0 ? alone : share;
    }
  };

  /// `root` is R^(-1/3).
  Drag drag_from_root(double root) const {
    const auto inverse_or_zero = [](double value) { return value / (value * value + 1e-300); };
    const double per_radius =
        darcy / 8 + g * (inverse_or_zero(chezy * chezy) + inverse_or_zero(voellmy));
    return {linear_drag, (g * manning * manning * root + per_radius) * (root * root * root),
            g * coulomb};
  }
  Drag drag(double radius) const { return drag_from_root(incell::inverse_cube_root(radius)); }
  /// The drag on the discharge h u of a wide stream.
  Drag drag_on_discharge(double h) const {
    const double root = incell::inverse_cube_root(h);
    return drag_from_root(root).on_discharge(root * root * root);
  }
};

}  // namespace common
