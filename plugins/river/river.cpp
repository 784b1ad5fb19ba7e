// Saint-Venant's equations between surveyed cross-sections. The chainage is a steady unknown that
// is about x, and tells a state its section. With the conveyance K,
//
//   A_t + Q_x = 0,   Q_t + (Q^2 / A)_x + g A (h + b)_x = -g A Q |Q| / K^2.
#include <algorithm>
#include <incell/plugin.hpp>
#include <memory>

#include "../common/channel.hpp"
#include "reach.hpp"

namespace {

using incell::max;

/// What the model is until it has read a survey, as under `engine check`: a trapezoid that widens.
std::shared_ptr<const river::Reach> sample_reach() {
  static constexpr double x[] = {-1e3, -1e3, -1e3, -1e3, 1e3, 1e3, 1e3, 1e3},
                          offset[] = {-50, 0, 1, 51, -50, 0, 3, 53},
                          level[] = {100, 0, 0, 100, 100, 0, 0, 100};
  const std::vector<double> manning(std::size(x), incell::not_a_number);
  const std::span<const double> columns[] = {x, offset, level, manning};
  return std::make_shared<river::Reach>(columns);
}

struct River : common::Channel<River> {
  static constexpr auto name = "river";
  static constexpr auto summary = "Flow in a river with surveyed cross-sections and floodplains";
  static constexpr Variable unknowns[] = {{"area", "wetted cross-section", "m2"},
                                          {"discharge", "discharge", "m3 s-1"},
                                          {"b", "lowest level of the bed", "m", steady},
                                          {"chainage", "place among the sections", "m", steady}};
  static constexpr incell::Roles roles{
      .positive = {"area"}, .momenta = {{"discharge", "area"}}, .beds = {"b"}};
  static constexpr Variable derived[] = {{"h", "depth above the lowest point", "m"},
                                         {"u", "mean velocity", "m s-1"},
                                         {"eta", "surface level", "m"},
                                         {"width", "width of the surface", "m"}};
  static constexpr Set sets[] = {{"h", "discharge", "b", "chainage"},
                                 {"h", "u", "b", "chainage"},
                                 {"eta", "discharge", "b", "chainage"},
                                 {"eta", "u", "b", "chainage"}};
  static constexpr incell::DataFile data_file{
      "sections",
      "the surveyed cross-sections, a row for each point",
      {{"x", "m"}, {"offset", "m"}, {"level", "m"}, {.name = "manning", .is_optional = true}}};

  Parameter g{"g", 9.81, above(0), "acceleration of gravity"};
  Parameter manning{"manning", 0, at_least(0),
                    "Manning's roughness n in s/m^(1/3), if the sections give none"};
  static constexpr Parameter River::*varying[] = {&River::manning};

  std::shared_ptr<const river::Reach> reach = sample_reach();
  void read_data(incell::Columns columns) { reach = std::make_shared<river::Reach>(columns); }
  std::span<const incell::Station<4>> stations() const { return reach->stations(); }
  river::Shape shape(double chainage) const { return reach->at(chainage); }
  const river::Wetted& water(State state) const { return reach->wetted(state[3], state[0]); }
  double depth_of(State state) const { return water(state).depth; }
  double width_of(State state) const { return water(state).width; }

  /// Water with no more area than this stands still. It is well above the round-off in eta - b.
  double film() const { return 1e-12 * (scales[0] + 1e-2 * scales[2] * reach->widest()) + 1e-100; }
  Vector<4> derive(State state) const {
    const double h = depth(state);
    return {h, velocity(state), h + state[2], h > 0 ? section(state).top_width(h) : 0};
  }
  static Verdict admissible(State state) {
    return require(state[0] >= 0, "h must not be negative");
  }
  incell::Warning warning(State state) const {
    if (depth(state) <= section(state).brim()) return {};
    return {"above_sections",
            "The water stands above an end of the surveyed sections, where vertical walls hold it. "
            "If the ground goes on there, its levels are too high; extend the sections."};
  }
  /// Waves are slow on a floodplain, and fast again as soon as the water has left it.
  double speed_bound(State state) const {
    return std::abs(velocity(state)) + std::sqrt(g * water(state).deepest);
  }

  double invariant(State state, double wetted) const {
    const river::Shape here = section(state);
    return -std::sqrt(g) * here.invariant(here.depth(wetted), here.depth(state[0]));
  }
  double critical_area(State at, double q) const { return section(at).critical_area(q * q / g); }
  /// Where the water spreads over a floodplain, a wave may be part shock and part fan. The simple
  /// waves are then wrong, and a front must not follow them.
  Solution riemann(State left, State right) const {
    Solution solution = Channel::riemann(left, right);
    if (left[2] != right[2] || left[3] != right[3]) return solution;
    const bool are_simple = std::all_of(solution.begin(), solution.end(),
                                        [&](const Wave& wave) { return is_simple(wave); });
    return are_simple ? solution : Outcome::not_genuinely_nonlinear;
  }
  /// A fan must not overturn, and a shock must outrun every lower one (Liu's condition).
  bool is_simple(const Wave& wave) const {
    // A part that moved this much faster, of the celerity, would take long to leave the wave.
    constexpr double least_lead = 0.01;
    const double low = incell::min(wave.left[0], wave.right[0]),
                 high = max(wave.left[0], wave.right[0]);
    const State thin{low, 0, wave.left[2], wave.left[3]}, deep{high, 0, thin[2], thin[3]};
    const river::Shape here = section(thin);
    const double slack = least_lead * celerity(deep);
    if (wave.kind == incell::WaveKind::fan) {
      return std::sqrt(g) * here.overturn(here.depth(low), here.depth(high)) <= slack;
    }
    const auto speed = [&](double area) { return std::sqrt(stiffness(thin, area) * area / low); };
    return std::ranges::all_of(here.corner_areas(low, high),
                               [&](double area) { return speed(area) <= speed(high) + slack; });
  }

  /// The water yields, since the geometry must not depend on it.
  State cell_state(State mean, std::span<const State> samples) const {
    // The samples come very near the cell's edges.
    double half_width = 0;
    for (const State& sample : samples) half_width = max(half_width, std::abs(sample[3] - mean[3]));
    const double place = reach->typical(mean[3] - half_width, mean[3] + half_width);
    if (std::abs(place - mean[3]) > 1e-6 * half_width) mean[3] = place;
    const double surface = surface_among(mean, samples);
    if (surface == level(mean)) return mean;
    const State filled = from_set(2, {surface, mean[1], mean[2], mean[3]});
    return filled[0] < mean[0] / 2 ? from_set(3, {surface, velocity(mean), mean[2], mean[3]})
                                   : filled;
  }

  bool source_is_zero() const { return manning == 0 && !reach->has_roughness(); }
  /// Friction is Q_t = -drag Q |Q|.
  double drag(State state) const {
    const double wetted = max(state[0], film()), n = reach->has_roughness() ? 1.0 : manning;
    return g * wetted *
           incell::square(n / max(reach->wetted(state[3], wetted).conveyance(), 1e-150));
  }
  State source(State state, double /*x*/, double /*t*/) const {
    return {0, -drag(state) * std::abs(state[1]) * state[1], 0, 0};
  }
  State relax(State state, double /*x*/, double /*t*/, double dt) const {
    const double share = 2 / (1 + std::sqrt(1 + 4 * dt * drag(state) * std::abs(state[1])));
    return {state[0], share * state[1], state[2], state[3]};
  }
};

}  // namespace

INCELL_PLUGIN(River)
