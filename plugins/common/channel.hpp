// Saint-Venant's equations in a channel of any cross-section, with the level eta = h + b:
//
//   A_t + Q_x = 0,   Q_t + (Q^2 / A)_x + g A eta_x = friction.
//
// A state is A, Q, the bed b, and one more steady unknown that gives the shape of the section. The
// derived variables start with h, u and eta, and the sets give (h, Q), (h, u), (eta, Q) and (eta,
// u).
#pragma once

#include <incell/plugin.hpp>
#include <span>

#include "conduit.hpp"
#include "conduit_riemann.hpp"
#include "hydraulic_structures.hpp"
#include "tall_step.hpp"

namespace common {

struct ChannelDeclarations : incell::Model<4> {
  static constexpr State conserved[] = {{1, 0, 0, 0}};
  static constexpr Family family{"integral-curves", "a step keeps the discharge and u^2/2 + g eta"};
  static constexpr Solver default_solver = Solver::roe;
  static constexpr incell::Junction junction = common::water_junction;
  static constexpr incell::Picture picture{.x_units = "m",
                                           .ground = "b",
                                           .layers = {{"eta", "h"}},
                                           .diagnostics = {{"Fr", "Froude number"}}};
};

/// `Derived` adds g, `film()` and `shape(value)`, which makes a section of the last unknown.
/// Besides what `over_step` needs, a section has `depth(area)`, `width_of(area)`, `moment(h)`,
/// `taper(h)`, `mean_area(h, h)`, `mean_width(h, h)` and `critical_area(Q^2 / g)`.
template <class Derived>
struct Channel : ChannelDeclarations {
  const Derived& model() const { return static_cast<const Derived&>(*this); }
  auto section(State state) const { return model().shape(state[3]); }

  /// `Derived` may have quicker forms of these two.
  double depth_of(State state) const { return section(state).depth(state[0]); }
  double width_of(State state) const { return section(state).width_of(state[0]); }

  double depth(State state) const { return model().depth_of(state); }
  double level(State state) const { return depth(state) + state[2]; }
  double celerity(State state) const {
    return std::sqrt(model().g * state[0] / (model().width_of(state) + 1e-300));
  }
  double velocity(State state) const {
    const double u = state[1] / state[0];
    return state[0] > model().film() ? u : 0;
  }

  Vector<1> diagnose(State state) const { return {std::abs(velocity(state)) / celerity(state)}; }
  State from_set(int set, State values) const {
    const auto [height, flow, b, form] = values;
    const double wetted = section(values).area(set < 2 ? height : incell::max(height - b, 0));
    return {wetted, set % 2 == 0 ? flow : wetted * flow, b, form};
  }
  State clean(State state) const {
    const auto [wetted, q, b, form] = state;
    const double film = model().film();
    return {wetted > -1e-3 * film ? incell::max(wetted, 0) : wetted, wetted > 10 * film ? q : 0, b,
            form};
  }
  static State reflect(State state) { return {state[0], -state[1], state[2], state[3]}; }
  /// With only a level or only a discharge given, the inside cannot say how fast a rapid inflow is,
  /// and the two would drive each other on. Critical flow then takes over, as in shallow water.
  State at_boundary(State imposed, State inside, GivenEnd end) const {
    using incell::max;
    const auto [wetted, q, b, form] = imposed;
    const bool gives_level = end.gives(0) || end.gives(4) || end.gives(6);
    if (wetted < 0 || gives_level == end.gives(1) || end.gives(5)) return imposed;
    const double inflow = end.inward * q, most = wetted * celerity(imposed);
    if (inflow <= most) return imposed;
    if (gives_level) return {wetted, end.inward * most, b, form};
    const double critical = inflow / section(imposed).critical_area(inflow * inflow / model().g);
    const double speed = incell::min(max(end.inward * velocity(inside), critical), 3 * critical);
    return {max(wetted, inflow / speed), q, b, form};
  }

  State flux(State state) const {
    const double thrust = model().g * section(state).moment(depth(state));
    return {state[1], state[1] * velocity(state) + thrust, 0, 0};
  }
  /// `taper` has the derivatives of the area and the moment in the last unknown, at a fixed depth.
  Matrix nonconservative(State state) const {
    const double g = model().g;
    return {{}, {0, 0, g * state[0], -g * section(state).taper(depth(state))[1]}, {}, {}};
  }
  Matrix matrix(State state) const {
    const double u = velocity(state), c2 = incell::square(celerity(state));
    const double widening = section(state).taper(depth(state))[0];
    return {{0, 1, 0, 0}, {c2 - u * u, 2 * u, model().g * state[0], -c2 * widening}, {}, {}};
  }
  State eigenvalues(State state) const {
    const double u = velocity(state), c = celerity(state);
    return {u - c, 0, 0, u + c};
  }

  State smooth_integral(State from, State to) const {
    const double first = depth(from), second = depth(to);
    const double inertia = to[1] * velocity(to) - from[1] * velocity(from);
    const double rise = (second - first) + (to[2] - from[2]);
    const double area = model().shape((from[3] + to[3]) / 2).mean_area(first, second);
    return {to[1] - from[1], inertia + model().g * area * rise, 0, 0};
  }

  /// At a shore the step is a wall to the water below its top, and only the rest meets the other
  /// side. The brink of a covered step has the section of its top.
  Fluctuations roe_fluctuations(State left, State right) const {
    using Shape = decltype(section(left));
    const double g = model().g, height = right[2] - left[2];
    const Water<Shape> first{depth(left), velocity(left), section(left)};
    const Water<Shape> second{depth(right), velocity(right), section(right)};
    const bool is_shore = incell::min(first.h, second.h) <= std::abs(height) / 2;
    const double wall = is_shore ? height : 0;
    // Without a wall the waters come back as they are. Only a vector loop cannot skip that.
    const OverStep top = Shape::is_tabulated && !is_shore
                             ? OverStep{first.h, first.u, second.h, second.u, 0, 0, 0, 0, 0}
                             : over_step(g, wall, first, second);
    const double h_left = top.h_left, h_right = top.h_right;
    const double form_left = left[3] + top.share_left * (right[3] - left[3]);
    const double form_right = right[3] + top.share_right * (left[3] - right[3]);
    const auto side = [&](double h, double u, double form, double discharge) {
      const Shape shape = model().shape(form);
      const double wetted = shape.area(h);
      return Section{wetted, is_shore ? wetted * u : discharge, u,
                     std::sqrt(g * wetted / (shape.top_width(h) + 1e-300)),
                     shape.mean_width(h_left, h_right) * (1 / g)};
    };
    const Section west = side(h_left, top.u_left, form_left, left[1]);
    const Section east = side(h_right, top.u_right, form_right, right[1]);
    const auto [minus, plus] = conduit_fluctuations(
        west, east, g * ((h_right - h_left) + (height - wall)),
        model().shape((form_left + form_right) / 2).mean_area(h_left, h_right));
    const double held_left = west.discharge - left[1], held_right = right[1] - east.discharge;
    const double to_left = minus[0] + held_left, to_right = plus[0] + held_right;
    return {{to_left, top.momentum_left(to_left, minus[1] + held_left * first.u), 0, 0},
            {to_right, top.momentum_right(to_right, plus[1] + held_right * second.u), 0, 0}};
  }
  Fluctuations hll_fluctuations(State left, State right) const {
    return roe_fluctuations(left, right);
  }

  double head(State state) const { return model().g * level(state); }
  double stiffness(State state, double wetted) const {
    const auto shape = section(state);
    const double first = depth(state), second = shape.depth(wetted);
    return model().g * shape.mean_area(first, second) / shape.mean_width(first, second);
  }
  Solution riemann(State left, State right) const {
    return ConduitRiemann(model()).solve(left, right);
  }
  State fan(const Wave& wave, double speed) const {
    return ConduitRiemann(model()).fan(wave, speed);
  }

  State to_balance(State state) const {
    return {level(state), velocity(state), state[2], state[3]};
  }
  State from_balance(State balance) const {
    const auto [eta, u, b, form] = balance;
    const double wetted = section(balance).area(eta - b);
    return {wetted, wetted * u, b, form};
  }

  /// The level of the mean state is not the mean level. This is the nearest that the data's water
  /// has.
  double surface_among(State mean, std::span<const State> samples) const {
    double lowest = incell::infinity, highest = -incell::infinity;
    for (const State& sample : samples) {
      lowest = incell::min(lowest, level(sample));
      if (sample[0] > 0) highest = incell::max(highest, level(sample));
    }
    return lowest <= highest ? incell::min(incell::max(level(mean), lowest), highest) : level(mean);
  }
};

}  // namespace common
