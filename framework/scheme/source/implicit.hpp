#pragma once

#include <functional>

#include "numerics/matrix.hpp"

namespace incell::engine {

/// The equations z = u + gain(z) of a backward Euler step, in some rows of each entry of a block.
struct ImplicitStep {
  Mask rows = 0;
  State scales;       ///< a magnitude of each unknown, or zero
  int data_rows = 0;  ///< of what else the gain needs to know about an entry
  /// An entry's result must depend on that entry alone.
  std::function<void(Index count, ConstRows z, ConstRows data, Rows gain)> gain;
  std::function<bool(const State&)> admits;
};

/// Replaces u with z, at any stiffness. Of several solutions it takes the one that the gain leads
/// to from u. Where the gain jumps, as dry friction does at rest, z may stay on the jump, and the
/// gain then lies between its two values. An entry with no solution becomes NaN or inadmissible.
void solve_implicit(const ImplicitStep& step, Index count, Rows u, ConstRows data);

}  // namespace incell::engine
