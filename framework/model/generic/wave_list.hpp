// From the waves that a search found to a solution.
#pragma once

#include <vector>

#include "model/generic/wave_curves.hpp"

namespace incell::engine {

/// Drops the waves that are round-off, and joins the rest from `left` to `right`, to the bit.
void join_waves(const Fields& fields, const State& left, const State& right,
                std::vector<Wave>& waves);

/// Whether each shock keeps Lax's condition, and the speed rises all through each fan.
bool are_admissible(const Fields& fields, const WaveCurves& curves, const std::vector<Wave>& waves);

/// Puts waves that do not act on each other in the order of their speeds. False if others overlap.
bool sort_waves(const Fields& fields, const ExactRiemannSolver& solver, std::vector<Wave>& waves);

/// Makes contacts of one speed one wave, and gives each wave the number of its speed.
void number_waves(const Fields& fields, std::vector<Wave>& waves);

}  // namespace incell::engine
