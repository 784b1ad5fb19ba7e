#pragma once

#include "numerics/row_buffer.hpp"
#include "scheme/line/cell_faces.hpp"

namespace incell::engine {

/// The parts of a step that differ where CellShapes are not plain. All rows start at the first of
/// the cells.
class UnevenCells {
 public:
  explicit UnevenCells(const Discretisation& discretisation) : discretisation_(discretisation) {}

  /// The limited changes of one variable across the cells, exact for a straight line. `evenness`
  /// is as for StencilKernels::slopes, and is not read if alpha is 1.
  void find_slopes(const Range& cells, const double* u, const double* evenness, bool spares_peaks,
                   double* slope) const;
  /// Turns the integrals of A du across the cells into their rates of loss, for Step::ratio.
  void to_rates(const Range& cells, ConstRows u, Rows inner);
  /// A mean by volume is the value at the centroid. Moves faces that were made round the centre.
  void recentre(const Range& cells, Rows west, Rows east);

  /// What the update takes as a cell's two fluctuations and its inner integral.
  struct Terms {
    ConstRows plus, inner, minus;
  };
  /// Weighs each by its area over the cell's volume, and adds what the faces spread. For a flux,
  /// that sums to the difference of area times flux. The result lasts until the next call.
  Terms weighted(const Range& cells, const Terms& terms, ConstRows west, ConstRows east);

 private:
  const Discretisation& discretisation_;
  RowBuffer net_, zeros_, spread_;
};

}  // namespace incell::engine
