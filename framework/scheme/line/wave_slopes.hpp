#pragma once

#include <vector>

#include "numerics/row_buffer.hpp"
#include "scheme/line/roughness.hpp"

namespace incell::engine {

/// Where two waves overlap, steep slopes that are limited unknown by unknown raise each wave beyond
/// its extremes. So in rough cells the jumps are split into waves, and each is limited by itself,
/// as in LeVeque (2002).
class WaveSlopes {
 public:
  explicit WaveSlopes(const Discretisation& discretisation);

  /// Amends the limited slopes of the balance variables, in the share roughness times evenness.
  /// All rows start at the first of the cells.
  void amend(const Range& cells, const Roughness& roughness, ConstRows u, ConstRows balance,
             const double* evenness, Rows slope);

 private:
  void find_waves(Index edges);
  /// Of the gathered cells but the first and the last.
  ConstRows find_slopes(Index first_cell, Index count);

  const Discretisation& discretisation_;
  const WaveKernels kernels_;
  const int fields_;
  std::vector<Range> parts_;
  RowBuffer gathered_, mean_, speeds_, jump_, product_, powers_, waves_;
};

}  // namespace incell::engine
