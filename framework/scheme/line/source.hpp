#pragma once

#include <numbers>
#include <vector>

#include "numerics/row_buffer.hpp"
#include "scheme/source/mixed_cells.hpp"

namespace incell::engine {

/// Adds the source to a step. It is not split from the transport, so it keeps the states in which
/// the two balance. One that can be stiff is implicit.
class SourceStep {
 public:
  /// The part of the step at which `complete` has its first stage.
  static constexpr double gamma = 1 - 1 / std::numbers::sqrt2;

  explicit SourceStep(const Discretisation& discretisation) : discretisation_(discretisation) {}

  /// Room for the x of each entry, to be filled before the calls below.
  double* positions(Index count);

  /// The predictor takes u to u - factor * change. Corrects `change` for the source over `dt`.
  /// `u` has one more entry on each side.
  void predict(Index count, ConstRows u, double factor, double time, double dt, Rows change);

  /// `next` holds u after transport over dt; adds the source to it.
  void complete(Index count, ConstRows u, double time, double dt, Rows next);
  /// The same for an explicit source, by the midpoint rule on the mean of the faces.
  void complete_explicitly(Index count, ConstRows west, ConstRows east, double time, double dt,
                           Rows next);
  /// After `complete`; see spare_mixed_cells.
  void spare_mixed(Index count, ConstRows u, double time, double dt, ConstRows transported,
                   Rows next) const {
    spare_mixed_cells(discretisation_, count, u, x_.data(), time, dt, transported, next);
  }

 private:
  const Discretisation& discretisation_;
  RowBuffer start_, stage_;
  std::vector<double> x_, dt_, speeds_;
};

}  // namespace incell::engine
