// The fluctuations at an edge, from two moving waves and the step of the bed. With Roe's speeds
// this is Roe's scheme; with wider ones it is HLL. Either keeps lakes at rest and depths positive.
#pragma once

#include "../common/tall_step.hpp"
#include "equations.hpp"

namespace shallow_water {

template <class Path, incell::Solver solver>
incell::Fluctuations<3> fluctuations(const Equations& model, Equations::State left,
                                     Equations::State right) {
  const double g = model.g, west = model.velocity(left), east = model.velocity(right);

  // At a shore the step is a wall to the water below its top, and only the rest meets the other
  // side, as in the hydrostatic reconstruction of Audusse et al. (2004).
  const double height = right[2] - left[2];
  const bool is_shore = min(left[0], right[0]) <= std::abs(height) / 2;
  const double wall = is_shore ? height : 0, step = height - wall;
  const auto top = common::over_step<common::UnitWidth>(g, wall, {left[0], west}, {right[0], east});
  const double h_left = top.h_left, u_left = top.u_left, h_right = top.h_right,
               u_right = top.u_right;
  const double q_left = is_shore ? h_left * u_left : left[1];
  const double q_right = is_shore ? h_right * u_right : right[1];

  const double h = (h_left + h_right) / 2, dq = q_right - q_left, rise = (h_right - h_left) + step;
  const double excess = g * Path::excess_depth(g, h_left, u_left, h_right, u_right);
  const double force = (q_right * u_right - q_left * u_left) + g * h * rise + excess * step;

  const double c_left = model.celerity(h_left), c_right = model.celerity(h_right);
  const double u = (c_left * u_left + c_right * u_right) / (c_left + c_right + 1e-300);
  const double c = model.celerity(h);
  // Einfeldt's speeds. Roe's scheme needs them only at a sonic point or where water runs thin.
  const bool slow_is_wide = (solver == incell::Solver::hll) | (max(u_right - c_right, u - c) > 0);
  const bool fast_is_wide = (solver == incell::Solver::hll) | (min(u_left + c_left, u + c) < 0);
  const double slow = min(min(u - c, u_left - (slow_is_wide ? c_left : c_left / 2)), 0);
  const double fast = max(max(u + c, u_right + (fast_is_wide ? c_right : c_right / 2)), 0);

  const double inverse = 1 / (fast - slow + 1e-300), both = slow * fast;
  const double head = both < 0 ? (u * u + excess) * step : 0;
  const double mass = inverse * (both * rise - head - slow * dq);
  // Neither side gives up more water than its wave passes over.
  const double minus_h = min(max(mass, dq - fast * h_right), -slow * h_left);
  const double minus_q = inverse * (both * dq - slow * force);

  const double held_left = q_left - left[1], held_right = right[1] - q_right;
  const double to_left = minus_h + held_left, to_right = (dq - minus_h) + held_right;
  return {{to_left, top.momentum_left(to_left, minus_q + held_left * west), 0},
          {to_right, top.momentum_right(to_right, (force - minus_q) + held_right * east), 0}};
}

/// Roe's scheme alone, at under half the cost. It declines an edge that is near a sonic point, or
/// has a strong jump or a step.
inline incell::Fluctuations<3> plain_roe(const Equations& model, Equations::State left,
                                         Equations::State right) {
  const auto [dh, dq, step] = right - left;
  const double gh = model.g / 2 * (left[0] + right[0]);
  const double slowness = incell::inverse_root(gh), c = gh * slowness;
  const double root = std::sqrt(left[0] * right[0]);
  const double u = (left[1] * right[0] + right[1] * root) / (right[0] * (left[0] + root));

  const double shear = dq - u * dh, force = u * (dq + shear) + gh * (dh + step);
  const double first = ((u + c) * dq - force) * (slowness / 2), second = dq - first;
  const double slow = u - c < 0 ? first : 0, fast = u + c < 0 ? second : 0;
  const double minus_h = slow + fast, minus_q = slow * (u - c) + fast * (u + c);

  const double room =
      min(std::abs(std::abs(u) - c), c / 4) * (min(left[0], right[0]) - model.film());
  const double spread = std::abs(shear) + c * (std::abs(dh) + 1e3 * std::abs(step));
  return {{spread < room ? minus_h : incell::not_a_number, minus_q, 0},
          {dq - minus_h, force - minus_q, 0}};
}

}  // namespace shallow_water
