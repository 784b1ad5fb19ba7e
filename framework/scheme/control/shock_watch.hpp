// Warnings about shocks that may be wrong on every mesh.
#pragma once

#include "scheme/discretisation.hpp"
#include "scheme/solver_state.hpp"

namespace incell::engine {

/// Whether `watch_captured_shock` can have anything to say under this scheme.
bool watches_captured_shocks(const Discretisation& discretisation);

/// The standard scheme gives a shock the wrong jump if that depends on the path. Any other may have
/// no viscous profile.
void watch_captured_shock(const Discretisation& discretisation, const std::array<State, 2>& ends,
                          double time, double x, Warnings& warnings);

/// Looks for shocks without a viscous profile among the waves of the initial data.
void watch_initial_profiles(const Discretisation& discretisation, Warnings& warnings);

/// The same at each tracked shock whose id is at least `first_new_id`, and now and then at all.
void watch_profiles(const Discretisation& discretisation, std::int64_t first_new_id,
                    SolverState& state);

}  // namespace incell::engine
