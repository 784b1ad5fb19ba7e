// The errors of the runs of a study.
#pragma once

#include <memory>
#include <vector>

#include "problem/data_table.hpp"
#include "simulation/error_norms.hpp"

namespace incell::engine {

struct StudyError {
  ErrorNorms norms;
  double relative = 0;  ///< the mean error over the variable's largest magnitude
  /// Without an exact solution, the difference from the state that was measured before this one.
  ErrorNorms from_previous = {};

  bool is_round_off() const { return relative < 1e-12; }
};

/// Measures against the exact solution. If there is none, the first state that it is shown
/// becomes the reference for the others, whose meshes may be coarser.
class ErrorGauge {
 public:
  /// Empty for the reference itself.
  std::vector<StudyError> measure(const RunDescription& run, const Snapshot& now);
  /// The same even if there is an exact solution.
  void ignore_exact_solution() { ignores_exact_ = true; }
  bool uses_reference() const { return !reference_.empty(); }

 private:
  /// A table for each reach.
  std::vector<std::shared_ptr<const DataTable>> reference_, previous_;
  bool ignores_exact_ = false;
};

/// The p for which errors C h^p on two meshes have that ratio, the coarser's over the finer's.
double order_from_errors(Index coarse, Index fine, double ratio);

/// The same from the differences between neighbours among three meshes (Richardson). Differences
/// from the finest mesh would give too high an order. None if no order explains the ratio.
std::optional<double> order_from_differences(Index coarse, Index middle, Index fine, double ratio);

}  // namespace incell::engine
