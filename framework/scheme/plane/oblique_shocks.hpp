#pragma once

#include "scheme/line/layers.hpp"
#include "scheme/plane/direction.hpp"

namespace incell::engine {

/// Of a shock's defect in a scalar unknown, a sweep at the angle a to its normal makes the part
/// cos^2 a. A sweep that runs almost along the shock sees it too wide to find, so the other sweep
/// corrects that part too. The normal is the direction in which the velocity jumps.
class ObliqueShocks {
 public:
  explicit ObliqueShocks(const Direction& direction);

  /// The unknowns of the line that are no component of a vector.
  Mask scalars() const { return scalars_; }
  /// The multiple of a layer's own defect that this sweep takes. The rows start at cell 0.
  double weight(const Layer& layer, ConstRows u, ConstRows cross_velocities) const;

 private:
  struct Motion {
    Mask masses = 0;
    int along = 0, across = -1;  ///< the momenta; a stream has only the first
  };

  Mask scalars_;
  std::vector<Motion> motions_;  ///< the streams in their order, or the vectors that move a mass
};

}  // namespace incell::engine
