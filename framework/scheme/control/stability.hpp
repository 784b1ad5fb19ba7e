// Two guards against an unstable run. All ranks call them together.
#pragma once

#include "scheme/grid.hpp"

namespace incell::engine {

/// The fastest speed that is hidden between two neighbouring cells, ghosts included, or zero.
/// It bounds the first step; afterwards the sweep reports such speeds.
double fastest_between_cells(const Discretisation& discretisation, const Grid& grid,
                             const Communicator& communicator);

/// Notices a spike that keeps growing, and changes its sign from cell to cell or from time to time.
/// A solution may grow without bound, from a source or a boundary, but not in that way.
class BlowUpWatch {
 public:
  /// To be called before each step. Throws Error (run_failed).
  void look(const Discretisation& discretisation, const Grid& grid,
            const Communicator& communicator, double time);

 private:
  State first_scales_, last_scales_;
  std::array<Index, max_unknowns> last_signs_{}, flips_{};
  bool has_grown_ = false;
};

}  // namespace incell::engine
