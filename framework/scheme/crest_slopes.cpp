#include "scheme/crest_slopes.hpp"

#include "parallel/parallel_for.hpp"
#include "problem/piecewise.hpp"

namespace incell::engine {
namespace {

/// Whether the cells rise towards the edge before u[0] from both sides, or fall towards it.
bool turns_at(const double* u) { return (u[-1] - u[-2]) * (u[1] - u[0]) < 0; }

/// Each edge has the number of the cell on its right. Those near another rank's cells all count.
std::vector<Index> turning_edges(const Discretisation& discretisation, const Grid& grid) {
  const Range& own = grid.own();
  const ConstRows cells = grid.now(own.first);
  std::vector<Index> edges;
  for (Index j = 0; j < own.count; ++j) {
    const Index edge = own.first + j;
    if (!discretisation.periodic && (edge < 2 || edge + 2 > discretisation.mesh.cells)) continue;
    if (j < 2 || j + 2 > own.count ||
        std::ranges::any_of(discretisation.steady, [&](int k) { return turns_at(cells[k] + j); })) {
      edges.push_back(edge);
    }
  }
  return edges;
}

void add_crest_slopes(const Discretisation& discretisation, Index edge,
                      std::vector<CrestSlope>& slopes) {
  const Mesh& mesh = discretisation.mesh;
  const InitialData& initial = *discretisation.problem.initial;
  const Index before = wrapped(edge - 1, mesh.cells);
  for (const Index cell : {before, edge}) {
    if (std::ranges::binary_search(discretisation.stepped_cells(), cell)) return;
  }
  constexpr Index stencil = 4;
  RowBuffer cells(discretisation.unknowns, stencil);
  for (Index j = 0; j < stencil; ++j)
    initial.fill(wrapped(edge - 2 + j, mesh.cells), 1, cells.from(j));
  const double sliver =
      std::min(16 * round_off_in_x(mesh) / std::min(mesh.width(before), mesh.width(edge)), 1.0);
  for (const int k : discretisation.steady) {
    const double* u = cells[k] + 2;
    if (!turns_at(u)) continue;
    const double sign = u[-1] > u[-2] ? 1 : -1;
    const double peak = std::min(sign * initial.average(before, 1 - sliver, 1)[k],
                                 sign * initial.average(edge, 0, sliver)[k]);
    if (peak <= std::max(sign * u[-1], sign * u[0])) continue;
    slopes.push_back({before, k, minmod(2 * (sign * peak - u[-1]), u[-1] - u[-2])});
    slopes.push_back({edge, k, minmod(2 * (u[0] - sign * peak), u[1] - u[0])});
  }
}

}  // namespace

std::vector<CrestSlope> find_crest_slopes(const Discretisation& discretisation, const Grid& grid,
                                          const Communicator& communicator) {
  // Without balance variables, rest needs the same limiter in a bed as in the depth over it.
  if (discretisation.steady.empty() || !discretisation.has_balance ||
      discretisation.scheme.order == 1 || discretisation.scheme.alpha == 1) {
    return {};
  }
  std::vector<Index> edges = turning_edges(discretisation, grid);
  communicator.concatenate(edges);
  std::vector<CrestSlope> slopes;
  communicator.raise(failure_of([&] {
    for (const Index edge : edges) add_crest_slopes(discretisation, edge, slopes);
  }));
  std::ranges::stable_sort(slopes, {}, &CrestSlope::cell);
  return slopes;
}

}  // namespace incell::engine
