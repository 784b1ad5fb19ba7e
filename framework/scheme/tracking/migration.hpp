#pragma once

#include "scheme/grid.hpp"
#include "scheme/tracking/front.hpp"

namespace incell::engine {

/// Fits the fronts of a checkpoint without the section "tracking" to this tracker. Its steps are
/// not marked, it has kinks, and its fans may hold any data. No cell changes. All ranks call it.
void adopt_fronts(const Discretisation& discretisation, Grid& grid, std::vector<Front>& fronts);

}  // namespace incell::engine
