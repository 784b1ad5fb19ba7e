#include "scheme/tracking/uneven_sources.hpp"

#include "numerics/row_buffer.hpp"
#include "scheme/line/cell_faces.hpp"
#include "scheme/tracking/fronts.hpp"

namespace incell::engine {
namespace {

/// A source is uneven where a cell's departs from the line through its neighbours' by this part.
constexpr double most_bend = 0.02;

bool is_uneven(const Discretisation& discretisation, const Range& cells, const State& u,
               double time) {
  const int unknowns = discretisation.unknowns;
  const double fastest = discretisation.fastest(u);
  thread_local RowBuffer states, gains;
  states.reserve(unknowns + 1, cells.count), gains.reserve(unknowns, cells.count);
  for (int k = 0; k < unknowns; ++k) std::fill_n(states[k], cells.count, u[k]);
  find_centres(discretisation, cells, states[unknowns]);
  const double dt = discretisation.mesh.dx() / (fastest > 0 ? fastest : 1);
  discretisation.gains(cells.count, states, states[unknowns], time, dt, gains);
  for (const int k : discretisation.moving) {
    const double* gain = gains[k];
    const double allowed = std::max(most_bend * discretisation.kernels.magnitude(cells.count, gain),
                                    negligible_wave * discretisation.scales()[k]);
    for (Index j = 1; j + 1 < cells.count; ++j) {
      const double west = discretisation.shapes.distance(cells.first + j, -1),
                   east = discretisation.shapes.distance(cells.first + j, 1);
      const double line = gain[j - 1] + west / (west + east) * (gain[j + 1] - gain[j - 1]);
      if (std::abs(gain[j] - line) > allowed) return true;
    }
  }
  return false;
}

}  // namespace

void capture_at_uneven_sources(const Discretisation& discretisation, double time,
                               std::vector<Front>& fronts) {
  constexpr Index reach = 3;
  if (!discretisation.has_source || fronts.empty()) return;
  const Line line = Line::whole(discretisation.mesh, discretisation.periodic);
  std::vector<char> marked(fronts.size());
  for (std::size_t f = 0; f < fronts.size(); ++f) {
    const Front& front = fronts[f];
    const Index last = front.profile ? fronts[(f + 1) % fronts.size()].cell : front.cell;
    const Range own{front.cell, wrapped(last - front.cell, discretisation.mesh.cells) + 1};
    const Range cells = line.in_domain(own.widened(reach));
    if (is_uneven(discretisation, cells, front.left, time) ||
        is_uneven(discretisation, cells, front.right, time)) {
      marked[f] = 1;
    }
  }
  if (std::ranges::count(marked, 1) > 0) capture(fronts, marked, discretisation.mesh);
}

}  // namespace incell::engine
