#pragma once

#include <numbers>
#include <vector>

#include "numerics/row_buffer.hpp"
#include "scheme/discretisation.hpp"

namespace incell::engine {

/// Adds the source to a step. It is implicit and not split from the transport, so it is stable
/// when stiff and keeps the states in which the two balance.
class SourceStep {
 public:
  /// The part of the step at which `complete` has its first stage.
  static constexpr double gamma = 1 - 1 / std::numbers::sqrt2;

  explicit SourceStep(const Discretisation& discretisation) : discretisation_(discretisation) {}

  /// Room for the x of each entry, to be filled before the calls below.
  double* positions(Index count);

  /// The predictor takes u to u - factor * change. Corrects `change` for the source over `dt`.
  void predict(Index count, ConstRows u, double factor, double time, double dt, Rows change);

  /// `next` holds u after transport over dt; adds the source to it.
  void complete(Index count, ConstRows u, double time, double dt, Rows next);

 private:
  const Discretisation& discretisation_;
  RowBuffer start_, stage_;
  std::vector<double> x_, dt_;
};

}  // namespace incell::engine
