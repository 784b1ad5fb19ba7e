#pragma once

#include "scheme/discretisation.hpp"

namespace incell::engine {

/// A cell in a captured jump holds some of each side, and its mean is no state of the flow. A stiff
/// source with two states of rest would throw that mean into one of them, and so move the jump by a
/// cell in each step, as a reaction does that ignites in the foot of a shock.
///
/// So a cell between its neighbours gets back its state from `before` the source, where that has
/// thrown it into a state of rest, far from a neighbour that is at rest too. `u` holds the cells at
/// the start of the step, with one more on each side.
void spare_mixed_cells(const Discretisation& discretisation, Index count, ConstRows u,
                       const double* x, double time, double dt, ConstRows before, Rows after);

}  // namespace incell::engine
