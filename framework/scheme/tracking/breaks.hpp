// The jumps that a run starts with.
#pragma once

#include <vector>

#include "scheme/discretisation.hpp"
#include "scheme/solver_state.hpp"

namespace incell::engine {

/// A fresh front at each declared break, and at each boundary that the initial data do not fit.
std::vector<Front> initial_fronts(const Discretisation& discretisation);

/// The speed of the fastest wave that these fronts send out; it can far exceed any in the data.
/// Throws Error (run_failed) if a vacuum opens at one of them.
double fastest_wave(const Discretisation& discretisation, std::vector<Front> fronts);

}  // namespace incell::engine
