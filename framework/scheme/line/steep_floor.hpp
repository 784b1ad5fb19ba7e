#pragma once

#include "numerics/row_buffer.hpp"
#include "scheme/line/cell_faces.hpp"

namespace incell::engine {

/// Where a floor falls by several times a layer's thickness in one cell, its pull is as stiff as
/// the source that balances it. The source is implicit, so the pull must be that of the thickness
/// at the same moment, or short waves grow. Elsewhere this changes nothing.
class SteepFloor {
 public:
  explicit SteepFloor(const Discretisation& discretisation);

  /// The predictor takes u to u - factor * faces.inner. Gives that the pull of its result.
  void predict(const Range& cells, ConstRows u, double factor, const CellFaces& faces);

  /// For the cells of the last prediction from its entry `first` on, where `next` holds u after
  /// transport. Gives `next` the mean pull of the step, and returns the states from which the
  /// source's first stage gets the pull of its own moment.
  ConstRows complete(Index first, Index count, ConstRows u, double ratio, Rows next);

 private:
  /// The integral of A du down each cell's fall, at u with the thicknesses of `thick`.
  void find_pull(Index count, const double* fall, ConstRows u, ConstRows thick, Rows pull);

  const Discretisation& discretisation_;
  int floor_ = -1, layer_ = -1;
  double displacement_ = 0;  ///< of the layer's unknown, by a unit of the floor
  bool is_active_ = false;
  RowBuffer fall_, high_, low_, moved_, before_, midway_, after_;
};

}  // namespace incell::engine
