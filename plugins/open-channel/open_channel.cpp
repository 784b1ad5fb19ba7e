// Saint-Venant's equations in a trapezoidal channel, whose bed b and bottom width B vary with x:
//
//   A_t + Q_x = 0,   Q_t + (Q^2 / A)_x + g A (h + b)_x = friction,   A = (B + side_slope h) h.
#include <incell/plugin.hpp>
#include <span>

#include "../common/channel.hpp"
#include "../common/friction.hpp"
#include "../common/gauss.hpp"

namespace {

using incell::max;
using incell::min;

/// A cross-section, as common::Channel needs it.
struct Trapezoid {
  static constexpr bool is_tabulated = false;
  double width, side_slope;

  static Trapezoid choose(bool first, Trapezoid a, Trapezoid b) {
    return {first ? a.width : b.width, a.side_slope};
  }
  /// Negative for every negative depth, so that those are refused.
  double area(double h) const { return (width + side_slope * std::abs(h)) * h; }
  double width_of(double wetted) const {
    return std::sqrt(width * width + 4 * side_slope * wetted);
  }
  double depth(double wetted) const { return 2 * wetted / (width + width_of(wetted) + 1e-300); }
  double top_width(double h) const { return width + 2 * side_slope * h; }
  double hydraulic_depth(double h) const { return area(h) / (top_width(h) + 1e-300); }
  double moment(double h) const { return h * h * (width / 2 + side_slope * h / 3); }
  static incell::Vector<2> taper(double h) { return {h, h * h / 2}; }
  double mean_width(double first, double second) const {
    return width + side_slope * (first + second);
  }
  double mean_area(double first, double second) const {
    return width * (first + second) / 2 +
           side_slope * (1.0 / 3) * (first * first + second * second + first * second);
  }
  /// The area at which discharge^2 / g is critical. Each round gains a factor of six or more.
  double critical_area(double measure) const {
    double wetted = std::pow(measure, 0.4);
    for (int round = 0; round < (side_slope > 0 ? 20 : 1); ++round)
      wetted = std::cbrt(measure * width_of(wetted));
    return wetted;
  }
  /// The root of h + hydraulic_depth(h) / 2 = head.
  double critical_depth(double head) const {
    const double linear = 3 * width - 4 * side_slope * head;
    const double sum =
        std::abs(linear) + std::sqrt(linear * linear + 40 * side_slope * width * head);
    return linear > 0 ? 4 * width * head / (sum + 1e-300) : sum / (10 * side_slope + 1e-300);
  }
};

struct OpenChannel : common::Channel<OpenChannel>, common::BedFriction {
  static constexpr auto name = "open-channel";
  static constexpr auto summary = "Flow in a trapezoidal channel whose bed and width vary";
  static constexpr Variable unknowns[] = {{"area", "wetted cross-section", "m2"},
                                          {"discharge", "discharge", "m3 s-1"},
                                          {"b", "bed level", "m", steady},
                                          {"width", "width at the bed", "m", steady}};
  static constexpr incell::Roles roles{
      .positive = {"area", "width"}, .momenta = {{"discharge", "area"}}, .beds = {"b"}};
  static constexpr Variable derived[] = {
      {"h", "depth", "m"}, {"u", "velocity", "m s-1"}, {"eta", "surface level", "m"}};
  static constexpr Set sets[] = {{"h", "discharge", "b", "width"},
                                 {"h", "u", "b", "width"},
                                 {"eta", "discharge", "b", "width"},
                                 {"eta", "u", "b", "width"}};

  Parameter side_slope{"side_slope", 0, at_least(0), "each bank's run for a unit of rise"};

  Trapezoid shape(double width) const { return {width, side_slope}; }
  /// Water with no more area than this stands still. It is well above the round-off in eta - b.
  double film() const { return 1e-12 * (scales[0] + 1e-2 * scales[2] * scales[3]) + 1e-100; }
  Vector<3> derive(State state) const { return {depth(state), velocity(state), level(state)}; }
  Verdict admissible(State state) const {
    return require(min(state[3], state[3] + side_slope - 1e-300) >= 0,
                   "width must be positive, or zero between sloping banks") &&
           require(state[0] >= 0, "h must not be negative");
  }
  double speed_bound(State state) const { return std::abs(velocity(state)) + celerity(state); }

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

  /// The cell's bed moves by the little that brings its level among those of the data, which keeps
  /// a lake at rest and its volume exact. At a shore the water yields instead, since a notch in the
  /// bed would disturb all later flow.
  State cell_state(State mean, std::span<const State> samples) const {
    const double surface = surface_among(mean, samples);
    if (surface == level(mean)) return mean;
    for (const State& sample : samples) {
      if (sample[0] == 0) return from_set(3, {surface, velocity(mean), mean[2], mean[3]});
    }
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
