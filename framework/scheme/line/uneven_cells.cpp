#include "scheme/line/uneven_cells.hpp"

#include <limits>

#include "scheme/line/stencil_kernels.hpp"
#include "scheme/line/uneven_kernels.hpp"

namespace incell::engine {

void UnevenCells::find_slopes(const Range& cells, const double* u, const double* evenness,
                              bool spares_peaks, double* slope) const {
  const double alpha = discretisation_.scheme.alpha;
  const auto kernel = alpha > 1 ? uneven_kernels().slopes : uneven_kernels().minmod_slopes;
  kernel(&discretisation_.shapes, cells.first, cells.count, u, alpha, spares_peaks ? 1 : 0,
         evenness, slope);
}

void UnevenCells::to_rates(const Range& cells, ConstRows u, Rows inner) {
  discretisation_.shapes.scale(CellShapes::inverse_widths, cells.first, cells.count,
                               discretisation_.unknowns, inner);
  if (!discretisation_.shapes.are_radial()) return;
  spread_.reserve(discretisation_.unknowns, cells.count);
  discretisation_.system.spreading(cells.count, u, spread_);
  discretisation_.shapes.scale(CellShapes::curvatures, cells.first, cells.count,
                               discretisation_.unknowns, spread_);
  discretisation_.kernels.add(discretisation_.unknowns, cells.count, 1, spread_, inner);
}

// Where an unknown that cannot be negative falls by over half across the cell, the faces move less.
void UnevenCells::recentre(const Range& cells, Rows west, Rows east) {
  if (!discretisation_.shapes.are_radial()) return;
  spread_.reserve(discretisation_.unknowns, cells.count);
  double* shift = spread_[0];
  std::fill_n(shift, cells.count, 1);
  for (int k = 0; k < discretisation_.unknowns; ++k) {
    if (!holds(discretisation_.roles().nonnegative, k)) continue;
    const double *from = west[k], *to = east[k];
#pragma omp simd
    for (Index j = 0; j < cells.count; ++j) {
      const double least = greater(lesser(from[j], to[j]), 0);
      shift[j] = lesser(shift[j],
                        least / (std::abs(to[j] - from[j]) + std::numeric_limits<double>::min()));
    }
  }
  discretisation_.shapes.scale(CellShapes::offsets, cells.first, cells.count, 1, spread_);
  for (int k = 0; k < discretisation_.unknowns; ++k) {
    double *from = west[k], *to = east[k];
#pragma omp simd
    for (Index j = 0; j < cells.count; ++j) {
      const double change = shift[j] * (to[j] - from[j]);
      from[j] -= change, to[j] -= change;
    }
  }
}

UnevenCells::Terms UnevenCells::weighted(const Range& cells, const Terms& terms, ConstRows west,
                                         ConstRows east) {
  const int unknowns = discretisation_.unknowns;
  for (RowBuffer* rows : {&net_, &zeros_}) rows->reserve(unknowns, cells.count);
  for (int k = 0; k < unknowns; ++k) {
    uneven_kernels().weigh(&discretisation_.shapes, cells.first, cells.count, terms.plus[k],
                           terms.inner[k], terms.minus[k], net_[k]);
  }
  if (discretisation_.shapes.are_radial()) {
    spread_.reserve(unknowns, cells.count);
    for (const ConstRows face : {west, east}) {
      discretisation_.system.spreading(cells.count, face, spread_);
      discretisation_.shapes.scale(CellShapes::widenings, cells.first, cells.count, unknowns,
                                   spread_);
      discretisation_.kernels.add(unknowns, cells.count, 0.5, spread_, net_);
    }
  }
  return {zeros_, net_, zeros_};
}

}  // namespace incell::engine
