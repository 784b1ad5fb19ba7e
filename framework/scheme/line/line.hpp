#pragma once

#include <algorithm>
#include <array>

#include "problem/problem.hpp"

namespace incell::engine {

class BoundaryCondition;

/// Cells first to first + count - 1. On a periodic mesh the numbers may run past either end.
struct Range {
  Index first = 0, count = 0;

  static Range between(Index first, Index end) { return {first, std::max<Index>(end - first, 0)}; }
  Index end() const { return first + count; }
  bool holds(Index cell) const { return cell >= first && cell < end(); }
  Range widened(Index cells) const { return {first - cells, count + 2 * cells}; }
  Range within(const Range& other) const {
    return between(std::max(first, other.first), std::min(end(), other.end()));
  }
};

inline Index wrapped(Index cell, Index cells) {
  return cell >= 0 && cell < cells ? cell : (cell % cells + cells) % cells;
}

/// The cells that a sweep may read on each side of those that it steps: enough for any stencil, and
/// for loops that run to a whole vector.
inline constexpr Index ghost_cells = 32;

/// Cells that the sweep takes as one piece of the solution: the whole mesh, or the stretch between
/// two fronts. Beyond `extent` lie ghost cells.
struct Line {
  Range extent;
  std::array<bool, 2> has_end{};  ///< whether the domain ends on that side, with its condition
  /// Those of a row or column, in place of the Discretisation's.
  std::array<const BoundaryCondition*, 2> conditions{};

  static Line whole(const Mesh& mesh, bool periodic) {
    const Range all{0, mesh.cells};
    return periodic ? Line{all.widened(2 * ghost_cells)} : Line{all, {true, true}};
  }
  bool ends_at(Side side) const { return has_end[index_of(side)]; }
  /// Those of `cells` that do not lie beyond an end of the domain.
  Range in_domain(const Range& cells) const {
    return Range::between(has_end[0] ? std::max(cells.first, extent.first) : cells.first,
                          has_end[1] ? std::min(cells.end(), extent.end()) : cells.end());
  }
};

}  // namespace incell::engine
