// Starts fronts at the shocks that the grid holds.
#pragma once

#include <vector>

#include "scheme/line/layers.hpp"
#include "scheme/tracking/front.hpp"

namespace incell::engine {

/// The states at the two ends of a layer. `u` starts at the cell on the right of its steepest edge.
std::array<State, 2> ends_of(const Layer& layer, ConstRows u, int unknowns);

/// Whether a layer is a shock that has formed, and is worth a front. `u` is as for `ends_of`.
bool is_ripe(const Discretisation& discretisation, const Layer& layer, ConstRows u);

/// Whether a front may start at that edge, clear of the ends and of these fronts.
bool has_room(const Discretisation& discretisation, const std::vector<Front>& fronts, Index edge);

/// Starts a front at the layer's steepest edge. It takes in the rest of the layer as it moves.
void start_front(const Discretisation& discretisation, const Layer& layer, ConstRows u,
                 std::vector<Front>& fronts);

}  // namespace incell::engine
