// The solver's state as bytes, for checkpoints and for the ranks that restore one.
#pragma once

#include "base/archive.hpp"
#include "scheme/solver_state.hpp"

namespace incell::engine {

void members(Archive& archive, State& u);
/// Those of release 0.1. Later members have sections of their own.
void members(Archive& archive, Front& front);

/// Writes or reads every member of the state.
void pass_state(Sections& section, SolverState& state);

std::string packed_state(SolverState state);
/// Empty, and so unfit, if the bytes are not those of a reach.
SolverState unpacked_reach(std::string_view bytes);

/// Whether a state that was read back is safe to give to a simulation of that size.
bool state_fits(const SolverState& state, int unknowns, Index cells, bool is_plane = false);

}  // namespace incell::engine
