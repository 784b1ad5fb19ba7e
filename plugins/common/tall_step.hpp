// A step in the bed that is tall beside the water on its top.
//
// The hydrostatic reconstruction carries the level and the velocity at the step's foot up to its
// top. That is safe on dry ground, but a flow keeps its discharge and its head there, so waves and
// weirs would come out wrong on every mesh. Where the water at the foot is deep and slow, the state
// on the brink therefore follows from one wave on each side. Along such a wave the head
// h + u^2 / 2g changes by dq / (c times the width), whatever the Froude number.
#pragma once

#include <incell/plugin.hpp>

namespace common {

/// A rectangular channel of width 1.
struct UnitWidth {
  static UnitWidth choose(bool /*first*/, UnitWidth /*a*/, UnitWidth /*b*/) { return {}; }
  static double area(double h) { return h; }
  static double top_width(double /*h*/) { return 1; }
  static double hydraulic_depth(double h) { return h; }
  static double critical_depth(double head) { return head * (2.0 / 3); }
};

/// The water on one side of an edge.
template <class Shape>
struct Water {
  double h, u;
  Shape shape = {};
};

/// An edge as the top of its step sees it.
struct OverStep {
  double h_left, u_left, h_right, u_right;
  /// From 0 for the hydrostatic reconstruction to 1; it is 0 on the side of the top.
  double share_left, share_right;
  double foot_speed;             ///< of the wave that runs away from the foot
  double drag_left, drag_right;  ///< of a bank that stands clear of the water at its foot

  /// The fluctuations of momentum, from those of mass and the hydrostatic ones.
  double momentum_left(double mass, double hydrostatic) const {
    return hydrostatic + share_left * (mass * foot_speed - hydrostatic) + drag_left;
  }
  double momentum_right(double mass, double hydrostatic) const {
    return hydrostatic + share_right * (mass * foot_speed - hydrostatic) + drag_right;
  }
};

/// `height` is the right bed less the left one. If it is zero, both waters come back as they are.
template <class Shape>
OverStep over_step(double g, double height, Water<Shape> left, Water<Shape> right) {
  using incell::max;
  using incell::min;
  constexpr double tiny = 1e-150;
  left.h = max(left.h, 0), right.h = max(right.h, 0);
  const bool rises = height > 0;
  const double sign = rises ? 1 : -1, step = std::abs(height), per_2g = 0.5 / g;
  const double h_foot = rises ? left.h : right.h, u_foot = rises ? left.u : -right.u;
  const double h_top = rises ? right.h : left.h, u_top = rises ? right.u : -left.u;
  const Shape foot = Shape::choose(rises, left.shape, right.shape);
  const Shape top = Shape::choose(rises, right.shape, left.shape);
  const auto celerity = [&](Shape shape, double h) {
    return std::sqrt(g * shape.hydraulic_depth(h));
  };

  const double c_foot = celerity(foot, h_foot), per_c = 1 / (c_foot + tiny);
  const double q_foot = foot.area(h_foot) * u_foot, q_top = top.area(h_top) * u_top;
  const double head = (h_foot - step) + u_foot * u_foot * per_2g;
  const double critical = top.critical_depth(max(head, 0)), c_critical = celerity(top, critical);
  const double q_critical = top.area(critical) * c_critical;

  // What each side gives in head for a unit of discharge.
  const double give_foot = per_c / (foot.top_width(h_foot) + tiny), wetter = max(h_top, critical);
  const double take_top = top.top_width(wetter) * celerity(top, wetter);
  const double take_critical = top.top_width(critical) * c_critical;
  const double surplus = head - (h_top + u_top * u_top * per_2g);
  const double drowned =
      (q_top + take_top * (surplus + give_foot * q_foot)) / (1 + take_top * give_foot);
  const double choked =
      (q_critical + take_critical * give_foot * q_foot) / (1 + take_critical * give_foot);
  const double q = max(min(drowned, max(choked, 0)), -q_critical);

  const double brink_head = max(head + give_foot * (q_foot - q), 0);
  const double least = top.critical_depth(brink_head);
  const double u_near = q / (top.area(max(h_top, least)) + tiny);
  const double h = max(brink_head - u_near * u_near * per_2g, least), c = celerity(top, h);
  const double u = min(max(q / (top.area(h) + tiny), -c), c);

  // Steady flow over a step of twice the depth on its top has a Froude number below 0.2 at its
  // foot, and the step is over half the depth there. Both ramps lie outside that range.
  const auto ramp = [](double s) { return min(max(s, 0), 1); };
  const double per_depth = 1 / (h_foot + tiny);
  // A step that is not covered from both sides is left alone, or it would brake the water on every
  // beach.
  const double covering = ramp(1e4 * min(h_top, h_foot - step) * per_depth);
  const double share =
      covering * ramp(4 * step * per_depth - 1) * ramp(2 - 4 * std::abs(u_foot) * per_c);
  // Slow water does feel a bank that stands clear of it, as a wall. A pool of two cells would else
  // have no damping, and begin to slosh.
  const double drag = ramp(1e4 * (step - h_foot) * per_depth) *
                      ramp(2 - 20 * std::abs(u_foot) * per_c) * sign * c_foot * q_foot;
  const double h_level = max(h_foot - step, 0);
  const double h_brink = h_level + share * (h - h_level);
  const double u_brink = sign * (u_foot + share * (u - u_foot));
  return {rises ? h_brink : left.h,  rises ? u_brink : left.u, rises ? right.h : h_brink,
          rises ? right.u : u_brink, rises ? share : 0,        rises ? 0 : share,
          sign * (u_foot - c_foot),  rises ? drag : 0,         rises ? 0 : drag};
}

}  // namespace common
