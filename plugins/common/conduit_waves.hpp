// The exact waves in a channel or a vessel. A state is the area, the discharge and two steady
// unknowns that give the section. Besides `flux`, `velocity`, `celerity` and `reflect`, a model has
//
//   head(state)              p / rho, or g eta
//   film()                   the area up to which the conduit is empty
//   stiffness(state, area)   the change in the pressure's force over that in the area
//   invariant(state, area)   the integral of c dA / A from the state's area
//   critical_area(state, q)  if a section may have several critical flows: that with the least head
#pragma once

#include "wave_chain.hpp"

namespace common {

/// Shocks and fans within one section, and steady flow through any.
template <class Model>
struct ConduitCurves {
  using State = incell::Vector<4>;
  const Model& model;

  static State with(State at, double area, double q) { return {area, q, at[2], at[3]}; }
  bool is_empty(State at) const { return at[0] <= model.film(); }
  double speed(Field field, State at) const {
    return model.velocity(at) + static_cast<int>(field) * model.celerity(at);
  }
  double total_head(State at) const {
    return model.head(at) + incell::square(model.velocity(at)) / 2;
  }
  /// The slope of `braking` for weak waves.
  double admittance(State at) const { return model.celerity(at) / at[0]; }

  /// By how much a wave slows the flow towards it, going from `outer` to that area.
  double braking(State outer, double area) const {
    if (area <= outer[0]) return model.invariant(outer, area);
    return (area - outer[0]) * std::sqrt(model.stiffness(outer, area) / (area * outer[0]));
  }
  double velocity_behind(Field field, State outer, double area) const {
    return model.velocity(outer) + static_cast<int>(field) * braking(outer, area);
  }
  State behind(Field field, State outer, double area) const {
    if (area == outer[0]) return outer;
    return with(outer, area, area * velocity_behind(field, outer, area));
  }
  /// The speeds of a wave's outer and inner edges. They are equal in a shock.
  incell::Vector<2> speeds(Field field, State outer, State inner) const {
    const int sign = static_cast<int>(field);
    if (inner[0] <= outer[0]) {
      return {speed(field, outer),
              velocity_behind(field, outer, inner[0]) + sign * model.celerity(inner)};
    }
    const double stiffness = model.stiffness(outer, inner[0]);
    const double shock = model.velocity(inner) + sign * std::sqrt(stiffness * outer[0] / inner[0]);
    return {shock, shock};
  }
  /// The state at x / t = `at` in a fan from `outer`.
  State in_fan(Field field, State outer, double at) const {
    const auto lead = [&](double area) {
      return static_cast<int>(field) * (speeds(field, outer, with(outer, area, 0))[1] - at);
    };
    if (lead(0) >= 0) return with(outer, 0, 0);
    if (lead(outer[0]) <= 0) return outer;
    const incell::Guess guess{outer[0], 0, admittance(outer)};
    return behind(field, outer, incell::find_root(lead, 0, outer[0], guess));
  }

  /// The state between the two waves. It is empty if the sides part too fast.
  State middle(State left, State right) const {
    if (is_empty(left)) return left;
    if (is_empty(right)) return right;
    const auto mismatch = [&](double area) {
      return velocity_behind(Field::fast, right, area) - velocity_behind(Field::slow, left, area);
    };
    const double least = incell::min(left[0], right[0]);
    if (mismatch(least) > 0 && mismatch(0) >= 0) return with(left, 0, 0);
    const incell::Guess guess{(left[0] + right[0]) / 2, 0, admittance(left) + admittance(right)};
    const double area = incell::find_root(mismatch, 0, incell::infinity, guess);
    // The fuller side has the flatter curve, which suffers less from the round-off in the area.
    return left[0] > right[0] ? behind(Field::slow, left, area) : behind(Field::fast, right, area);
  }
  /// The state at a wall on the right.
  State stopped(State left) const { return with(left, middle(left, model.reflect(left))[0], 0); }
  /// The area behind a shock that stands in a supercritical stream.
  double conjugate(State stream) const {
    const auto lag = [&](double area) {
      return std::sqrt(model.stiffness(stream, area) * area / stream[0]) - model.velocity(stream);
    };
    return incell::find_root(lag, stream[0], incell::infinity, {stream[0], 0, admittance(stream)});
  }

  /// The flow with that discharge and u = c, through the section of `at`.
  State critical(State at, double q, double guess) const {
    if constexpr (requires { model.critical_area(at, q); })
      return with(at, model.critical_area(at, q), q);
    const auto excess = [&](double area) { return area * model.celerity(with(at, area, q)) - q; };
    const incell::Guess start{guess, 0, model.celerity(with(at, guess, q))};
    return with(at, incell::find_root(excess, 0, incell::infinity, start), q);
  }
  /// The steady flow from `start` on to the section of `at`. It is critical if it lacks the head.
  State carried(State start, State at, bool is_rapid) const {
    const State limit = critical(at, start[1], start[0]);
    const double sign = is_rapid ? -1 : 1, head = total_head(start);
    if (head <= total_head(limit)) return limit;
    const auto excess = [&](double area) {
      return sign * (model.head(with(at, area, 0)) + incell::square(start[1] / area) / 2 - head);
    };
    return with(at,
                is_rapid ? incell::find_root(excess, 0, limit[0], limit[0] / 2)
                         : incell::find_root(excess, limit[0], incell::infinity, 2 * limit[0]),
                start[1]);
  }
};

}  // namespace common
