#pragma once

#include <functional>

#include "scheme/discretisation.hpp"
#include "scheme/source/source_kernels.hpp"

namespace incell::engine {

/// What a reconstruction makes of each cell for one step.
struct CellFaces {
  Rows west, east;  ///< the states at its edges, averaged over the step
  Rows inner;       ///< the integral of A du between them
};

/// The centres of some cells. A ghost cell has that of the cell that it stands for, or of the last.
inline void find_centres(const Discretisation& discretisation, const Range& cells, double* x) {
  const Mesh& mesh = discretisation.mesh;
  const double dx = mesh.dx();
  if (!mesh.edges && cells.first >= 0 && cells.end() <= mesh.cells)
    return source_kernels().centres(cells.count, mesh.x_min, cells.first, dx, x);
  for (Index j = 0; j < cells.count; ++j) {
    Index cell = cells.first + j;
    if (cell < 0 || cell >= mesh.cells) {
      cell = discretisation.periodic ? wrapped(cell, mesh.cells)
                                     : std::clamp<Index>(cell, 0, mesh.cells - 1);
    }
    x[j] = mesh.edges ? mesh.centre(cell) : mesh.x_min + (static_cast<double>(cell) + 0.5) * dx;
  }
}

/// Calls visit(entry, item) for each item of a list that lies in one of `cells`. The list is in
/// ascending order of cell_of(item).
template <class Item, class CellOf, class Visit>
void for_listed_cells(const Discretisation& discretisation, const Range& cells,
                      const std::vector<Item>& list, CellOf cell_of, const Visit& visit) {
  if (list.empty()) return;
  const Index period = discretisation.mesh.cells;
  for (const Index shift : {-period, Index{0}, period}) {
    if (shift != 0 && !discretisation.periodic) continue;
    for (auto item = std::ranges::lower_bound(list, cells.first - shift, {}, cell_of);
         item != list.end() && std::invoke(cell_of, *item) + shift < cells.end(); ++item) {
      visit(std::invoke(cell_of, *item) + shift - cells.first, *item);
    }
  }
}

/// Calls visit(entry) for each of `cells` that is one of Discretisation::stepped_cells, and not a
/// ghost cell of the line.
template <class Visit>
void for_stepped_cells(const Discretisation& discretisation, const Line& line, const Range& cells,
                       const Visit& visit) {
  for_listed_cells(discretisation, cells, discretisation.stepped_cells(), std::identity(),
                   [&](Index entry, Index /*cell*/) {
                     if (line.extent.holds(cells.first + entry)) visit(entry);
                   });
}

}  // namespace incell::engine
