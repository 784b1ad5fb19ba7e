#pragma once

#include <vector>

#include "numerics/row_buffer.hpp"
#include "scheme/discretisation.hpp"
#include "scheme/line/stencil_kernels.hpp"

namespace incell::engine {

/// Cells beside an end, or beside a corner or a step of a steady unknown, take the polynomial of a
/// neighbour whose stencil is clear of it. The choice does not depend on the flow.
class OneSided {
 public:
  struct Choice {
    Index entry;
    Index offset;  ///< to that neighbour; at most `stencil_reach` in size
  };

  OneSided(const Discretisation& discretisation, const StencilKernels& kernels)
      : discretisation_(discretisation), kernels_(kernels) {}

  /// `u` starts at the first of the cells, and has twice `stencil_reach` more on each side.
  const std::vector<Choice>& choose(const Line& line, const Range& cells, ConstRows u);
  const std::vector<Choice>& chosen() const { return chosen_; }
  /// Whether the last two choices had the same cells and steady unknowns, as on a mesh of one
  /// block.
  bool is_repeated() const { return is_repeated_; }
  /// Gives one cell its terms at t = 0. Both blocks start at that cell.
  void find_polynomial(Index cell, Index offset, ConstRows u, Rows terms, Mask unknowns) const;

 private:
  Index smoothest_neighbour(Index cell, const double* roughness) const;
  bool is_as_before(const Range& cells, ConstRows u);

  const Discretisation& discretisation_;
  const StencilKernels& kernels_;
  RowBuffer roughness_, last_steady_;
  Line line_;
  Range last_cells_{0, -1};
  State last_scales_;
  bool is_repeated_ = false;
  std::vector<Choice> chosen_;
};

}  // namespace incell::engine
