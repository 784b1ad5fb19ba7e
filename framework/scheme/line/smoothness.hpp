#pragma once

#include <vector>

#include "numerics/row_buffer.hpp"
#include "scheme/discretisation.hpp"
#include "scheme/line/stencil_kernels.hpp"

namespace incell::engine {

/// How far the five cells round a cell bear an unlimited polynomial: fully where they are smooth,
/// not at all beside a jump, a corner or a vacuum. The weight is continuous in the data.
class Smoothness {
 public:
  explicit Smoothness(const Discretisation& discretisation);

  /// Gives a weight in [0, 1] to each entry, and reads `stencil_reach` more on each side.
  /// Constant data need no polynomial, and have weight 0 unless a source acts on them.
  void weigh(Index count, ConstRows u, double* weights);
  /// Raises those weights inside a train of waves of five cells or more. The middle of a smeared
  /// jump looks like such a wave, so this reads twice as far, and finds the jump's feet.
  void raise_in_short_waves(Index count, ConstRows u, double* weights);
  /// A quartic is fitted with one more cell on each side, and that must not be empty either.
  void lower_near_vacuum(Index count, ConstRows u, double* weights) const;

 private:
  void raise_stretch(Index count, ConstRows u, double* weights);
  /// With `waviness`, short waves do not count as rough.
  void find_weights(Index count, ConstRows u, const double* waviness, double* weights);
  /// How far the initial data stray from a state of rest, relative to the scales.
  double initial_waves() const;
  void allow_for_streams(Index count, ConstRows u, double* slack);
  void spare_states_of_rest(Index count, ConstRows u, double* weights);

  const Discretisation& discretisation_;
  const StencilKernels kernels_;
  const Mask geometry_, odd_;
  State unrest_;  ///< how far each unknown of the initial data strays from a state of rest
  bool has_curved_rest_ = false;
  RowBuffer measures_, lenient_, balance_, moved_, far_, midway_;
};

}  // namespace incell::engine
