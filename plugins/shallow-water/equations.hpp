// h_t + q_x = 0,  q_t + (q^2 / h + g h^2 / 2)_x + g h b_x = friction,  b_t = 0.
#pragma once

#include <incell/plugin.hpp>
#include <span>

#include "../common/friction.hpp"
#include "../common/hydraulic_structures.hpp"
#include "../common/shore.hpp"

namespace shallow_water {

using incell::max;
using incell::min;
using incell::square;

/// All that does not depend on the family of paths.
struct Equations : incell::Model<3>, common::BedFriction {
  static constexpr auto name = "shallow-water";
  static constexpr auto summary = "Shallow water over a bed, with friction, wetting and drying";
  static constexpr Variable unknowns[] = {
      {"h", "depth", "m"}, {"q", "discharge", "m2 s-1"}, {"b", "bed level", "m", steady}};
  static constexpr incell::Roles roles{.positive = {"h"}, .momenta = {{"q", "h"}}, .beds = {"b"}};
  static constexpr Variable derived[] = {{"u", "velocity", "m s-1"}, {"eta", "surface level", "m"}};
  static constexpr Set sets[] = {{"h", "u", "b"}, {"eta", "q", "b"}, {"eta", "u", "b"}};
  static constexpr State conserved[] = {{1, 0, 0}};
  static constexpr incell::Stream streams[] = {
      {.masses = {"h"}, .momentum = {"q", "qx", "qy"}, .velocity = {"u", "u", "v"}}};
  static constexpr Solver default_solver = Solver::roe;
  static constexpr incell::Junction junction = common::water_junction;
  static constexpr incell::Picture picture{.x_units = "m",
                                           .ground = "b",
                                           .layers = {{"eta", "h"}},
                                           .diagnostics = {{"Fr", "Froude number"}}};

  /// Water no deeper than this stands still. It is well above the round-off in eta - b.
  double film() const { return 1e-12 * (scales[0] + 1e-2 * scales[2]) + 1e-100; }
  double velocity(State state) const {
    const double u = state[1] / state[0];
    return state[0] > film() ? u : 0;
  }
  double celerity(double h) const { return std::sqrt(g * h); }

  Vector<1> diagnose(State state) const {
    return {std::abs(state[1]) / (state[0] * std::sqrt(g * state[0]))};
  }
  Vector<2> derive(State state) const { return {velocity(state), state[0] + state[2]}; }
  static State from_set(int set, State values) {
    const auto [level, flow, b] = values;
    const double h = set == 0 ? level : max(level - b, 0);
    return {h, set == 1 ? flow : h * flow, b};
  }
  static Verdict admissible(State state) {
    return require(state[0] >= 0, "h must not be negative");
  }
  /// Water whose faces may be mere films cannot leave its cell, so a slope must not speed it up.
  State clean(State state) const {
    const auto [h, q, b] = state;
    return {h > -1e-3 * film() ? max(h, 0) : h, h > 10 * film() ? q : 0, b};
  }

  Matrix matrix(State state) const {
    const double u = velocity(state), gh = g * state[0];
    return {{0, 1, 0}, {gh - u * u, 2 * u, gh}, {0, 0, 0}};
  }
  State flux(State state) const {
    const auto [h, q, b] = state;
    return {q, q * velocity(state) + g / 2 * (h * h), 0};
  }
  Matrix nonconservative(State state) const { return {{0, 0, 0}, {0, 0, g * state[0]}, {0, 0, 0}}; }
  /// The flux difference and g h db, with one division.
  State smooth_integral(State from, State to) const {
    const double a = max(from[0], film()), b = max(to[0], film());
    const double q_from = from[0] > film() ? from[1] : 0, q_to = to[0] > film() ? to[1] : 0;
    const double inertia = (q_to * q_to * a - q_from * q_from * b) / (a * b);
    const auto [dh, dq, db] = to - from;
    return {dq, inertia + g / 2 * (from[0] + to[0]) * (dh + db), 0};
  }
  State eigenvalues(State state) const {
    const double u = velocity(state), c = celerity(state[0]);
    return {u - c, 0, u + c};
  }
  /// The time step needs only seven digits of the root, and those cost a fifth as much.
  double speed_bound(State state) const {
    const double unit = scales[0] > 0 ? scales[0] : 1;
    const float root = std::sqrt(static_cast<float>(state[0] * (1 / unit)));
    return std::abs(velocity(state)) + (1 + 2e-7) * celerity(unit) * root;
  }
  /// In a fan u +/- 2 c is constant, and the water deepens towards the fan's head.
  State fan(const Wave& wave, double speed) const {
    const double sign = wave.left[0] > wave.right[0] ? -1 : 1;
    const State head = sign < 0 ? wave.left : wave.right;
    const double c = max(sign * (speed - velocity(head)) + 2 * celerity(head[0]), 0) / 3;
    return {c * c / g, c * c / g * (speed - sign * c), head[2]};
  }
  static State reflect(State state) { return {state[0], -state[1], state[2]}; }
  State spreading(State state) const { return {state[1], state[1] * velocity(state), 0}; }
  /// With only a level or only a discharge given, the inside cannot say how fast a rapid inflow is.
  /// Critical flow then takes over, as at the lip of a reservoir.
  State at_boundary(State imposed, State inside, GivenEnd end) const {
    const auto [h, q, b] = imposed;
    const bool gives_level = end.gives(0) || end.gives(4), gives_q = end.gives(1);
    if (h < 0 || gives_level == gives_q || end.gives(3)) return imposed;
    const double inflow = end.inward * q, u_inside = end.inward * velocity(inside);
    if (gives_level) return {h, end.inward * min(inflow, h * celerity(h)), b};
    // No more can be drawn off than critical flow, or a rapid stream, brings.
    if (inflow <= 0) return {h, end.inward * max(inflow, h * min(-celerity(h), u_inside)), b};
    // A rapid stream inside keeps its speed. The bound stops the two from driving each other on.
    const double critical = std::cbrt(g * inflow);
    return {max(h, inflow / min(max(u_inside, critical), 3 * critical)), q, b};
  }

  State to_balance(State state) const { return {state[0] + state[2], velocity(state), state[2]}; }
  static State from_balance(State balance) {
    const auto [eta, u, b] = balance;
    return {eta - b, (eta - b) * u, b};
  }
  /// `smooth_integral` with the velocities at hand, and so with no division.
  State balance_integral(State from, State to) const {
    const State first = from_balance(from), second = from_balance(to);
    const double inertia = second[1] * to[1] - first[1] * from[1];
    return {second[1] - first[1], inertia + g / 2 * (first[0] + second[0]) * (to[0] - from[0]), 0};
  }

  static State cell_state(State mean, std::span<const State> samples) {
    return common::filled_to_lake(mean, samples);
  }

  bool source_is_zero() const { return is_smooth(); }
  Drag friction(double h) const { return drag_on_discharge(max(h, film())); }
  State source(State state, double /*x*/, double /*t*/) const {
    return {0, -friction(state[0]).rate(state[1]) * state[1], 0};
  }
  State relax(State state, double /*x*/, double /*t*/, double dt) const {
    const auto [h, q, b] = state;
    return {h, q * friction(h).share_left(q, dt), b};
  }

  State plane_source(State state, Vector<1> v) const {
    const auto [h, q, b] = state;
    return {0, -friction(h).rate(q, h * v[0]) * q, 0};
  }

  State plane_relax(State state, Vector<1> v, double dt) const {
    const auto [h, q, b] = state;
    return {h, q * friction(h).share_left(q, h * v[0], dt), b};
  }
};

/// A path matters only through the integral of h db along it: the height of the step times a depth.
/// This is by how much that depth exceeds the mean of the two, on each family of paths.
struct Segments {
  static double excess_depth(double /*g*/, double /*h_left*/, double /*u_left*/, double /*h_right*/,
                             double /*u_right*/) {
    return 0;
  }
};

/// With this depth, a step stands exactly when q and u^2 / 2 + g (h + b) are equal on its two
/// sides.
struct Bernoulli {
  static double excess_depth(double g, double h_left, double u_left, double h_right,
                             double u_right) {
    const double sum = h_left + h_right, bound = std::abs(h_right - h_left) / 2;
    const double excess =
        sum * square(u_right - u_left) / (4 * g * sum - 2 * square(u_left + u_right) + 1e-300);
    return min(max(excess, -bound), bound);
  }
};

}  // namespace shallow_water
