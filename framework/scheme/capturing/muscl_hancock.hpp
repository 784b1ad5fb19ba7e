#pragma once

#include "scheme/capturing/cell_faces.hpp"
#include "scheme/capturing/source.hpp"
#include "scheme/capturing/steep_floor.hpp"

namespace incell::engine {

/// The reconstruction of order 2: a limited slope in the balance variables, moved on by half a
/// step. At order 1 the cells are constant.
class MusclHancock {
 public:
  /// The two buffers are work space, with a vector more than the cells of any call.
  MusclHancock(const Discretisation& discretisation, Rows balance, Rows slope);

  /// `u` starts at the first of the cells.
  void reconstruct(const Step& step, const Range& cells, ConstRows u, const CellFaces& faces);
  SteepFloor& steep_floor() { return steep_floor_; }

 private:
  const Discretisation& discretisation_;
  SourceStep source_;
  SteepFloor steep_floor_;
  Rows balance_, slope_;
};

}  // namespace incell::engine
