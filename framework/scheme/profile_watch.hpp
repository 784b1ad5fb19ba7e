// Warnings about shocks that have no viscous profile. Only the path viscous-profile gives any.
#pragma once

#include "scheme/discretisation.hpp"
#include "scheme/solver_state.hpp"

namespace incell::engine {

/// Looks at the waves of the jumps in the initial data.
void watch_initial_profiles(const Discretisation& discretisation, Warnings& warnings);

/// Looks at each tracked shock whose id is at least `first_new_id`, and now and then at all.
void watch_profiles(const Discretisation& discretisation, std::int64_t first_new_id,
                    SolverState& state);

}  // namespace incell::engine
