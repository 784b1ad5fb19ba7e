#pragma once

#include <vector>

#include "model/model.hpp"

namespace incell::engine {

/// The states of a centred fan as a polynomial phi(s), where s runs from 0 at its left edge to 1 at
/// its right edge.
struct FanProfile {
  /// Fits the fan to about `tolerance`, relative to the scales.
  static FanProfile of(const Model& model, const Wave& fan, const State& scales, double tolerance);

  /// The mean of phi between two places in [0, 1].
  State mean(double from, double to) const;
  /// The same for a row of cells of that width, the first of which starts at `from`. The rows
  /// need room for one more.
  void means(double from, double width, Index count, Rows cells) const;
  /// The integral of A du across the fan.
  State integral() const;

  Wave wave;
  /// The coefficients of Chebyshev's polynomials in phi, and in its integral from 0.
  std::vector<State> terms, integral_terms;
  State misfit;  ///< what the fit lacks of the exact integral of A du, in what is conserved
};

}  // namespace incell::engine
