#include "scheme/line/uneven_cells.hpp"

#include "scheme/line/uneven_kernels.hpp"

namespace incell::engine {

void UnevenCells::find_slopes(const Range& cells, const double* u, const double* evenness,
                              bool spares_peaks, double* slope) const {
  const double alpha = discretisation_.scheme.alpha;
  const auto kernel = alpha > 1 ? uneven_kernels().slopes : uneven_kernels().minmod_slopes;
  kernel(&discretisation_.shapes, cells.first, cells.count, u, alpha, spares_peaks ? 1 : 0,
         evenness, slope);
}

void UnevenCells::to_rates(const Range& cells, Rows inner) const {
  discretisation_.shapes.scale(CellShapes::inverse_widths, cells.first, cells.count,
                               discretisation_.unknowns, inner);
}

UnevenCells::Terms UnevenCells::weighted(const Range& cells, const Terms& terms) {
  const int unknowns = discretisation_.unknowns;
  for (RowBuffer* rows : {&net_, &zeros_}) rows->reserve(unknowns, cells.count);
  for (int k = 0; k < unknowns; ++k) {
    uneven_kernels().weigh(&discretisation_.shapes, cells.first, cells.count, terms.plus[k],
                           terms.inner[k], terms.minus[k], net_[k]);
  }
  return {zeros_, net_, zeros_};
}

}  // namespace incell::engine
