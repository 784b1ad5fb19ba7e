#include "scheme/tracking/births.hpp"

#include "scheme/tracking/fronts.hpp"

namespace incell::engine {
namespace {

/// A shock has formed when its steepest edge holds this part of its layer's jump.
constexpr double formed_part = 0.3;
/// No front is born where other waves near it are above this part of its steepest edge.
constexpr double most_crowding = 0.25;
/// No front is born within this many cells of another, or of an end.
constexpr Index birth_spacing = 4;

}  // namespace

std::array<State, 2> ends_of(const Layer& layer, ConstRows u, int unknowns) {
  return {u.get(layer.first - 1, unknowns), u.get(layer.last, unknowns)};
}

bool is_ripe(const Discretisation& discretisation, const Layer& layer, ConstRows u) {
  // A front would take other waves for a part of its shock, and so follow the wrong path.
  const bool is_crowded =
      layer.crowding > most_crowding && discretisation.roles().has_path_dependence;
  if (!layer.is_shock || layer.certainty < 1 || is_crowded) return false;
  const int unknowns = discretisation.unknowns;
  // What a bed displaces is no shock, and must not outweigh one.
  const auto moving_part = [&](const State& left, const State& right) {
    const State level = discretisation.with_steady_of(left, right);
    const double moving = discretisation.contrast(level, right);
    return moving > 2 * discretisation.contrast(left, level) ? moving : 0;
  };
  const auto [left, right] = ends_of(layer, u, unknowns);
  const double steepest = moving_part(u.get(-1, unknowns), u.get(0, unknowns));
  return steepest > bar_to_stay.contrast &&
         steepest > formed_part * discretisation.contrast(left, right);
}

bool has_room(const Discretisation& discretisation, const std::vector<Front>& fronts, Index edge) {
  const Index cells = discretisation.mesh.cells;
  if (!discretisation.periodic && std::min(edge, cells - edge) < birth_spacing) return false;
  if (fronts.empty()) return true;
  const auto next = std::ranges::lower_bound(fronts, edge, {}, &Front::cell);
  const Front& before = next == fronts.begin() ? fronts.back() : next[-1];
  const Front& after = next == fronts.end() ? fronts.front() : *next;
  return !before.profile && wrapped(edge - 1 - before.cell, cells) >= birth_spacing &&
         wrapped(after.cell - edge, cells) >= birth_spacing;
}

void start_front(const Discretisation& discretisation, const Layer& layer, ConstRows u,
                 std::vector<Front>& fronts) {
  fronts.insert(std::ranges::lower_bound(fronts, layer.edge, {}, &Front::cell),
                {.cell = layer.edge,
                 .speed = layer.speed,
                 .family = layer.family,
                 .left = u.get(-1, discretisation.unknowns),
                 .right = u.get(0, discretisation.unknowns)});
}

}  // namespace incell::engine
