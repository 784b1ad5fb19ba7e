#pragma once

#include <vector>

#include "scheme/discretisation.hpp"
#include "scheme/line/line.hpp"
#include "scheme/line/wave_kernels.hpp"

namespace incell::engine {

/// Finds the cells near jumps and corners of the moving unknowns. Only there is it worth looking at
/// single waves, so smooth flow pays for little more than this search.
class Roughness {
 public:
  explicit Roughness(const Discretisation& discretisation);

  /// `u` starts at the first of the cells, and has two more on each side.
  void measure(const Range& cells, ConstRows u);
  /// From 0 to 1, and continuous in the data. It is 0 outside the measured cells.
  double operator[](Index cell) const {
    return !stretches_.empty() && cells_.holds(cell) ? values_[cell - cells_.first] : 0;
  }
  /// These hold all rough cells, in ascending order and at least `least_gap` apart.
  const std::vector<Range>& stretches() const { return stretches_; }

  static constexpr Index least_gap = 6;

 private:
  const Discretisation& discretisation_;
  const WaveKernels kernels_;
  Range cells_;
  std::vector<double> values_;
  std::vector<Range> stretches_;
};

}  // namespace incell::engine
