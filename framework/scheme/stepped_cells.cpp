#include "scheme/stepped_cells.hpp"

#include "problem/piecewise.hpp"

namespace incell::engine {

std::vector<Index> find_stepped_cells(const Discretisation& discretisation) {
  // In slivers this thin, a slope changes an unknown far less than a step does.
  constexpr double sliver_part = 1e-6, least_step_in_slope = 1e-3;
  const Mask levels = discretisation.has_balance ? discretisation.roles().levels : 0;
  const Mask geometry = discretisation.system.steady() | levels;
  if (geometry == 0) return {};
  const InitialData& initial = *discretisation.problem.initial;
  const std::vector<Break> breaks = initial.breaks();
  std::vector<Index> cells;
  for (std::size_t b = 0; b < breaks.size(); ++b) {
    const auto [cell, at] = breaks[b];
    const double from = b > 0 && breaks[b - 1].cell == cell ? breaks[b - 1].fraction : 0;
    const double to =
        b + 1 < breaks.size() && breaks[b + 1].cell == cell ? breaks[b + 1].fraction : 1;
    const double sliver = std::max(
        sliver_part, 16 * round_off_in_x(discretisation.mesh) / discretisation.mesh.width(cell));
    if (!(from < at && at < to) || (!cells.empty() && cells.back() == cell)) continue;
    const State step = initial.average(cell, at, std::min(at + sliver, to)) -
                       initial.average(cell, std::max(at - sliver, from), at);
    const State change = initial.average(cell, at, to) - initial.average(cell, from, at);
    for (int k = 0; k < step.size(); ++k) {
      if (!holds(geometry, k) || std::abs(step[k]) <= least_step_in_slope * std::abs(change[k]))
        continue;
      cells.push_back(cell);
      break;
    }
  }
  return cells;
}

}  // namespace incell::engine
