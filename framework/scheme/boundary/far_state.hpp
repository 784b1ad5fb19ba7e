#pragma once

#include <vector>

#include "numerics/state.hpp"

namespace incell::engine {

/// What a FarField carries from step to step. All is empty until a strong wave leaves.
struct FarState {
  std::vector<State> cells;  ///< outwards, as far as they are disturbed
  State inside;              ///< at the end, in the last step
  State departure;           ///< of what the end meets, from the undisturbed state outside
  double height = 0;         ///< the strength of the highest wave that has left
  double share = 0;  ///< how far the end meets the first cell, and not the undisturbed state
  /// Whether the undisturbed state has ever had to send a wave back to match the inside.
  bool has_reflected = false;
};

}  // namespace incell::engine
