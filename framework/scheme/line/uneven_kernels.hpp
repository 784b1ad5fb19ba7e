// The loops of UnevenCells, each on one unknown of the cells from `first` on.
#pragma once

#include "scheme/cell_shapes.hpp"

namespace incell::engine {

struct UnevenKernels {
  /// `sparing` is 1 if smooth peaks keep their slopes, and otherwise 0.
  void (*slopes)(const CellShapes* shapes, Index first, Index count, const double* u, double alpha,
                 double sparing, const double* evenness, double* slope);
  decltype(slopes) minmod_slopes;
  /// As WaveKernels::add_limited.
  void (*add_limited)(const CellShapes* shapes, Index first, Index count, const double* wave,
                      double alpha, double* slope);
  /// The sum of the three, each times its area over the volume.
  void (*weigh)(const CellShapes* shapes, Index first, Index count, const double* plus,
                const double* inner, const double* minus, double* net);
};

const UnevenKernels& uneven_kernels();

}  // namespace incell::engine
