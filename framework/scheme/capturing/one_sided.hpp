#pragma once

#include <vector>

#include "numerics/row_buffer.hpp"
#include "scheme/capturing/stencil_kernels.hpp"
#include "scheme/grid.hpp"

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
  const std::vector<Choice>& choose(const Range& cells, ConstRows u);
  const std::vector<Choice>& chosen() const { return chosen_; }
  /// Gives one entry its terms at t = 0. Both blocks start at that entry.
  void find_polynomial(Index offset, ConstRows u, Rows terms) const;

 private:
  Index smoothest_neighbour(Index cell, const double* roughness) const;

  const Discretisation& discretisation_;
  const StencilKernels& kernels_;
  RowBuffer roughness_;
  std::vector<Choice> chosen_;
};

}  // namespace incell::engine
