// Saint-Venant's equations in a trapezoidal channel, whose bed b and bottom width B vary with x:
//
//   A_t + Q_x = 0,   Q_t + (Q^2 / A)_x + g A (h + b)_x = friction,   A = (B + side_slope h) h.
#include <incell/plugin.hpp>
#include <span>

#include "../common/conduit.hpp"
#include "../common/conduit_riemann.hpp"
#include "../common/friction.hpp"
#include "../common/gauss.hpp"
#include "../common/tall_step.hpp"

namespace {

using incell::max;
using incell::min;

/// A cross-section, as common::over_step needs it.
struct Trapezoid {
  double width, side_slope;

  static Trapezoid choose(bool first, Trapezoid a, Trapezoid b) {
    return {first ? a.width : b.width, a.side_slope};
  }
  double area(double h) const { return (width + side_slope * h) * h; }
  double top_width(double h) const { return width + 2 * side_slope * h; }
  double hydraulic_depth(double h) const { return area(h) / (top_width(h) + 1e-300); }
  /// The root of h + hydraulic_depth(h) / 2 = head.
  double critical_depth(double head) const {
    const double linear = 3 * width - 4 * side_slope * head;
    const double sum =
        std::abs(linear) + std::sqrt(linear * linear + 40 * side_slope * width * head);
    return linear > 0 ? 4 * width * head / (sum + 1e-300) : sum / (10 * side_slope + 1e-300);
  }
};

struct OpenChannel : incell::Model<4>, common::BedFriction {
  static constexpr auto name = "open-channel";
  static constexpr auto summary = "Flow in a trapezoidal channel whose bed and width vary";
  static constexpr Variable unknowns[] = {{"area", "wetted cross-section", "m2"},
                                          {"discharge", "discharge", "m3 s-1"},
                                          {"b", "bed level", "m", steady},
                                          {"width", "width at the bed", "m", steady}};
  static constexpr Variable derived[] = {
      {"h", "depth", "m"}, {"u", "velocity", "m s-1"}, {"eta", "surface level", "m"}};
  static constexpr Set sets[] = {{"h", "discharge", "b", "width"},
                                 {"h", "u", "b", "width"},
                                 {"eta", "discharge", "b", "width"},
                                 {"eta", "u", "b", "width"}};
  static constexpr State conserved[] = {{1, 0, 0, 0}};
  static constexpr Family family{"integral-curves", "a step keeps the discharge and u^2/2 + g eta"};
  static constexpr Solver default_solver = Solver::roe;
  static constexpr incell::Picture picture{.x_units = "m",
                                           .ground = "b",
                                           .layers = {{"eta", "h"}},
                                           .diagnostics = {{"Fr", "Froude number"}}};

  Parameter side_slope{"side_slope", 0, at_least(0), "each bank's run for a unit of rise"};

  double top_width(State state) const {
    return std::sqrt(state[3] * state[3] + 4 * side_slope * state[0]);
  }
  double depth(State state) const { return 2 * state[0] / (state[3] + top_width(state) + 1e-300); }
  double level(State state) const { return depth(state) + state[2]; }
  double celerity(State state) const {
    return std::sqrt(g * state[0] / (top_width(state) + 1e-300));
  }
  /// Water with no more area than this stands still. It is well above the round-off in eta - b.
  double film() const { return 1e-12 * (scales[0] + 1e-2 * scales[2] * scales[3]) + 1e-100; }
  double velocity(State state) const {
    const double u = state[1] / state[0];
    return state[0] > film() ? u : 0;
  }

  Vector<1> diagnose(State state) const { return {std::abs(velocity(state)) / celerity(state)}; }
  Vector<3> derive(State state) const { return {depth(state), velocity(state), level(state)}; }
  State from_set(int set, State values) const {
    const auto [height, flow, b, width] = values;
    const double wetted = area(set < 2 ? height : max(height - b, 0), width);
    return {wetted, set % 2 == 0 ? flow : wetted * flow, b, width};
  }
  /// Negative for every negative depth, so that those are refused.
  double area(double h, double width) const { return (width + side_slope * std::abs(h)) * h; }
  Verdict admissible(State state) const {
    return require(min(state[3], state[3] + side_slope - 1e-300) >= 0,
                   "width must be positive, or zero between sloping banks") &&
           require(state[0] >= 0, "h must not be negative");
  }
  State clean(State state) const {
    const auto [wetted, q, b, width] = state;
    return {wetted > -1e-3 * film() ? max(wetted, 0) : wetted, wetted > 10 * film() ? q : 0, b,
            width};
  }
  static State reflect(State state) { return {state[0], -state[1], state[2], state[3]}; }
  /// The area at which the discharge q is critical. Each round gains a factor of six or more.
  double critical_area(double q, double width) const {
    const double measure = q * q / g;
    double wetted = std::pow(measure, 0.4);
    for (int round = 0; round < (side_slope > 0 ? 20 : 1); ++round)
      wetted = std::cbrt(measure * top_width({wetted, 0, 0, width}));
    return wetted;
  }
  /// With only a level or only a discharge given, the inside cannot say how fast a rapid inflow is,
  /// and the two would drive each other on. Critical flow then takes over, as in shallow water.
  State at_boundary(State imposed, State inside, GivenEnd end) const {
    const auto [wetted, q, b, width] = imposed;
    const bool gives_level = end.gives(0) || end.gives(4) || end.gives(6);
    if (wetted < 0 || gives_level == end.gives(1) || end.gives(5)) return imposed;
    const double inflow = end.inward * q, most = wetted * celerity(imposed);
    if (inflow <= most) return imposed;
    if (gives_level) return {wetted, end.inward * most, b, width};
    const double critical = inflow / critical_area(inflow, width);
    const double speed = min(max(end.inward * velocity(inside), critical), 3 * critical);
    return {max(wetted, inflow / speed), q, b, width};
  }

  State flux(State state) const {
    const double h = depth(state), thrust = g * h * h * (state[3] / 2 + side_slope * h / 3);
    return {state[1], state[1] * velocity(state) + thrust, 0, 0};
  }
  Matrix nonconservative(State state) const {
    return {{}, {0, 0, g * state[0], -g / 2 * incell::square(depth(state))}, {}, {}};
  }
  Matrix matrix(State state) const {
    const double u = velocity(state), c2 = incell::square(celerity(state));
    return {{0, 1, 0, 0}, {c2 - u * u, 2 * u, g * state[0], -c2 * depth(state)}, {}, {}};
  }
  State eigenvalues(State state) const {
    const double u = velocity(state), c = celerity(state);
    return {u - c, 0, 0, u + c};
  }
  double speed_bound(State state) const { return std::abs(velocity(state)) + celerity(state); }

  /// The mean of the area over the depths between these two.
  double mean_area(double first, double second, double width) const {
    return width * (first + second) / 2 +
           side_slope * (1.0 / 3) * (first * first + second * second + first * second);
  }
  State smooth_integral(State from, State to) const {
    const double first = depth(from), second = depth(to);
    const double inertia = to[1] * velocity(to) - from[1] * velocity(from);
    const double rise = (second - first) + (to[2] - from[2]);
    return {to[1] - from[1], inertia + g * mean_area(first, second, (from[3] + to[3]) / 2) * rise,
            0, 0};
  }

  /// At a shore the step is a wall to the water below its top, and only the rest meets the other
  /// side. The brink of a covered step has the width of its top.
  Fluctuations roe_fluctuations(State left, State right) const {
    const double height = right[2] - left[2];
    const bool is_shore = min(depth(left), depth(right)) <= std::abs(height) / 2;
    const double wall = is_shore ? height : 0;
    const double u_left = velocity(left), u_right = velocity(right);
    const auto top =
        common::over_step<Trapezoid>(g, wall, {depth(left), u_left, {left[3], side_slope}},
                                     {depth(right), u_right, {right[3], side_slope}});
    const double h_left = top.h_left, h_right = top.h_right;
    const double width_left = left[3] + top.share_left * (right[3] - left[3]);
    const double width_right = right[3] + top.share_right * (left[3] - right[3]);
    const auto section = [&](double h, double u, double width, double discharge) {
      const double wetted = area(h, width);
      return common::Section{wetted, is_shore ? wetted * u : discharge, u,
                             std::sqrt(g * wetted / (width + 2 * side_slope * h + 1e-300)),
                             (width + side_slope * (h_left + h_right)) * (1 / g)};
    };
    const common::Section west = section(h_left, top.u_left, width_left, left[1]);
    const common::Section east = section(h_right, top.u_right, width_right, right[1]);
    const auto [minus, plus] =
        common::conduit_fluctuations(west, east, g * ((h_right - h_left) + (height - wall)),
                                     mean_area(h_left, h_right, (width_left + width_right) / 2));
    const double held_left = west.discharge - left[1], held_right = right[1] - east.discharge;
    const double to_left = minus[0] + held_left, to_right = plus[0] + held_right;
    return {
        {to_left, top.momentum(top.share_left, to_left, minus[1] + held_left * u_left), 0, 0},
        {to_right, top.momentum(top.share_right, to_right, plus[1] + held_right * u_right), 0, 0}};
  }
  Fluctuations hll_fluctuations(State left, State right) const {
    return roe_fluctuations(left, right);
  }

  double head(State state) const { return g * level(state); }
  double stiffness(State state, double wetted) const {
    const double first = depth(state), second = depth({wetted, 0, 0, state[3]});
    return g * mean_area(first, second, state[3]) / (state[3] + side_slope * (first + second));
  }
  /// In the root of the depth the integrand is smooth. It is constant in a rectangle or a triangle;
  /// otherwise each panel halves the root, until the banks no longer matter.
  double invariant(State state, double wetted) const {
    const double width = state[3], end = std::sqrt(depth({wetted, 0, 0, width}));
    double root = std::sqrt(depth(state)), total = 0;
    if (width * side_slope == 0) return std::sqrt(width > 0 ? 4 * g : 8 * g) * (end - root);
    while (root > end) {
      const double next = 8 * side_slope * root * root > width ? max(root / 2, end) : end;
      total += (next - root) * common::gauss_mean([&](double place) {
                 const double banks = side_slope * incell::square(root + place * (next - root));
                 return std::sqrt(4 * g * (width + 2 * banks) / (width + banks));
               });
      root = next;
    }
    return total;
  }
  Solution riemann(State left, State right) const {
    return common::ConduitRiemann(*this).solve(left, right);
  }
  State fan(const Wave& wave, double speed) const {
    return common::ConduitRiemann(*this).fan(wave, speed);
  }

  State to_balance(State state) const {
    return {level(state), velocity(state), state[2], state[3]};
  }
  State from_balance(State balance) const {
    const auto [eta, u, b, width] = balance;
    const double wetted = area(eta - b, width);
    return {wetted, wetted * u, b, width};
  }
  /// The level of the mean state is not the mean level. The cell's bed moves by the little that
  /// brings its level among those of the data, which keeps a lake at rest and its volume exact.
  /// Where the water thins out to a shore it yields instead, since a notch in the bed would disturb
  /// all later flow.
  State cell_state(State mean, std::span<const State> samples) const {
    double lowest = incell::infinity, highest = -incell::infinity;
    bool has_dry = false, thins_out = false;
    for (const State& sample : samples) {
      lowest = min(lowest, level(sample));
      if (sample[0] > 0) highest = max(highest, level(sample));
      has_dry = has_dry || sample[0] == 0;
      thins_out = thins_out || (sample[0] > 0 && sample[0] < mean[0]);
    }
    const double surface = min(max(level(mean), lowest), highest);
    if (!(lowest <= highest) || surface == level(mean)) return mean;
    if (has_dry && thins_out) return from_set(3, {surface, velocity(mean), mean[2], mean[3]});
    mean[2] += surface - level(mean);
    return mean;
  }

  bool source_is_zero() const { return is_smooth(); }
  /// The hydraulic radius is the area over the wetted perimeter.
  Drag friction(State state) const {
    const State wet{max(state[0], film()), 0, 0, state[3]};
    const double banks = 2 * std::sqrt(1 + side_slope * side_slope) * depth(wet);
    return drag(wet[0] / (wet[3] + banks)).on_discharge(1 / wet[0]);
  }
  State source(State state, double /*x*/, double /*t*/) const {
    return {0, -friction(state).rate(state[1]) * state[1], 0, 0};
  }
  State relax(State state, double /*x*/, double /*t*/, double dt) const {
    return {state[0], state[1] * friction(state).share_left(state[1], dt), state[2], state[3]};
  }
};

}  // namespace

INCELL_PLUGIN(OpenChannel)
