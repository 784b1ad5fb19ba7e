// The errors of the runs of a study.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "config/table.hpp"
#include "output/error_norms.hpp"

namespace incell::engine {

struct StudyError {
  ErrorNorms norms;
  double relative = 0;  ///< the mean error over the variable's largest magnitude

  bool is_round_off() const { return relative < 1e-12; }
};

/// Measures against the exact solution. If there is none, the first state that it is shown
/// becomes the reference for the others, whose meshes may be coarser.
class ErrorGauge {
 public:
  /// Empty for the reference itself.
  std::vector<StudyError> measure(const RunDescription& run, const Snapshot& now);
  bool uses_reference() const { return reference_ != nullptr; }

 private:
  void keep_as_reference(const Snapshot& now);
  std::vector<ErrorNorms> differences(const Snapshot& now) const;

  std::shared_ptr<const Table> reference_;
};

/// The p for which errors C h^p have the ratio coarse_error / fine_error. Differences from a mesh
/// of `reference_cells` are taken as C (h^p - h_reference^p), without which p would be too high.
double observed_order(Index coarse_cells, double coarse_error, Index fine_cells, double fine_error,
                      std::optional<Index> reference_cells);

}  // namespace incell::engine
