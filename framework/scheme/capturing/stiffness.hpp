#pragma once

#include <vector>

#include "numerics/row_buffer.hpp"
#include "scheme/discretisation.hpp"

namespace incell::engine {

/// Finds the cells whose source is too stiff for the explicit predictor, or uses up an unknown.
class Stiffness {
 public:
  explicit Stiffness(const Discretisation& discretisation) : discretisation_(discretisation) {}

  /// Lowers their weights, so that the implicit step of order 2 takes over.
  void lower_weights(const Step& step, Index count, ConstRows u, const double* x, double* weights);

 private:
  const Discretisation& discretisation_;
  RowBuffer moved_, gains_, columns_, measure_;
};

}  // namespace incell::engine
