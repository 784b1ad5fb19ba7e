// The bounds that boundaries and sources set on a time step.
#pragma once

#include "scheme/grid.hpp"
#include "scheme/solver_state.hpp"

namespace incell::engine {

/// `dt`, or less, so that the step ends before an end sends in far faster waves than are inside.
/// All ranks call it.
double before_faster_inflow(const Discretisation& discretisation, Grid& grid,
                            const SolverState& now, double dt, double until);

/// `until`, or an earlier corner of the forcing that a step of length `dt` would pass, or
/// an earlier time up to which the forcing is nearly straight.
double next_stop(const Problem& problem, double time, double dt, double until);

}  // namespace incell::engine
