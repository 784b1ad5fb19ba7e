// Waves inside an edge's jump that are faster than any in the two states beside it. A flux that is
// not convex has them, and so has a matrix that is averaged over a step in the steady unknowns.
#pragma once

#include <optional>

#include "model/model.hpp"

namespace incell::engine {

struct SpeedRange {
  double slow = 0, fast = 0;  ///< slow <= 0 <= fast
};

/// False for a system that is declared convex, or whose author has taken charge of its edges with
/// fluctuations. Its edges are not searched.
bool may_hide_speeds(const System& system);

/// Lists, in ascending order, the edges whose jumps are high enough to hide speeds.
void find_strong_edges(const System& system, Index count, ConstRows left, ConstRows right,
                       std::vector<Index>& edges);
/// The same for the edges at which a steady unknown has more than the jump of a smooth profile.
void find_steps(const System& system, Index count, ConstRows left, ConstRows right,
                std::vector<Index>& edges);

/// The speeds along the segment from left to right, if they go well beyond those at its ends.
std::optional<SpeedRange> hidden_speeds(const System& system, const State& left,
                                        const State& right);

/// The fastest hidden speed at any of these edges under that solver, or zero.
double fastest_hidden_speed(const System& system, const EdgeSolver& solver, Index count,
                            ConstRows left, ConstRows right);

/// The part of that which needs no solver: the hidden speeds of the strong jumps.
double fastest_in_strong_jumps(const System& system, Index count, ConstRows left, ConstRows right);

}  // namespace incell::engine
