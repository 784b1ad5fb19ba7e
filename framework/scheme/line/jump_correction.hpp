#pragma once

#include <functional>
#include <utility>
#include "scheme/line/cell_faces.hpp"
#include "scheme/line/layers.hpp"

namespace incell::engine {

/// Gives captured jumps the jump conditions of the path. Across a layer from L to R, the scheme
/// adds up integrals from cell to cell, and their sum exceeds I(L, R) by a defect. That defect is
/// the whole of the standard scheme's wrong limit, and is taken out of the layer's core.
class JumpCorrection {
 public:
  explicit JumpCorrection(const Discretisation& discretisation);

  /// Amends `faces.inner`. Entry 0 of all rows is the cell `origin`, and entry j of `minus` and
  /// `plus` is the edge after entry j. They must cover the layers.
  void apply(const std::vector<Layer>& layers, double ratio, Index origin, const CellFaces& faces,
             ConstRows minus, ConstRows plus);

  /// In a plane, a line takes that multiple of a layer's defect in those rows; see ObliqueShocks.
  void weigh(Mask rows, std::function<double(const Layer&)> weight) {
    weighed_rows_ = rows, weight_ = std::move(weight);
  }
  /// The speed that the next step must allow for. `u` starts at the layer's steepest edge.
  double pace_of(const Layer& layer, ConstRows u) const;

 private:
  /// All rows start at the cell on the right of the layer's steepest edge.
  State defect_of(const Layer& layer, const CellFaces& faces, ConstRows minus, ConstRows plus);
  void take_out(const Layer& layer, const State& defect, double ratio, const CellFaces& faces);

  const Discretisation& discretisation_;
  RowBuffer from_, to_, links_;
  std::vector<State> defects_;
  Mask weighed_rows_ = 0;
  std::function<double(const Layer&)> weight_;
};

}  // namespace incell::engine
