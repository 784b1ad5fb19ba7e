#pragma once

#include <vector>

#include "numerics/row_buffer.hpp"
#include "scheme/discretisation.hpp"

namespace incell::engine {

/// An explicit source that jumps at an edge, or at an end of the step, is taken from this far
/// inside.
inline constexpr double source_inset = 1e-9;

/// The weight of an explicit source, given the step over the source's time scale.
double explicit_share(double stiffness);

/// Finds the cells whose source is too stiff for the explicit predictor, or uses up an unknown.
class Stiffness {
 public:
  explicit Stiffness(const Discretisation& discretisation) : discretisation_(discretisation) {}

  /// Lowers their weights, so that the implicit step of order 2 takes over.
  void lower_weights(const Step& step, Index count, ConstRows u, const double* x, double* weights);
  /// The same, and also at the states that the step will lead to, since friction is not stiff until
  /// the flow starts. Reads one more entry on each side.
  void lower_weights_over_step(const Step& step, const Range& cells, ConstRows u, const double* x,
                               double* weights);

 private:
  /// Leaves dt S in `gains_`, and in row 0 of `measure_` the square of the step over the source's
  /// time scale.
  void measure(const Step& step, Index count, ConstRows u, const double* x);
  void apply_measure(Index count, double* weights) const;

  const Discretisation& discretisation_;
  RowBuffer later_, moved_, gains_, columns_, measure_;
};

}  // namespace incell::engine
