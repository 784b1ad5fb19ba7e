// What can be read from a list of waves.
#pragma once

#include <vector>

#include "model/interfaces.hpp"

namespace incell::engine {

/// The state at x / t = speed; on a jump, its right state. `left` serves if there are no waves.
State sample(const ExactRiemannSolver& solver, const std::vector<Wave>& waves, const State& left,
             double speed);

/// The integral of A du across a wave: speed times jump, or the integral along a fan.
/// In the conserved combinations it is the difference of the flux, to round-off.
State wave_integral(const System& system, const ExactRiemannSolver& solver, const Wave& wave);
/// The same with no quadrature. In a fan its error is of third order, and none in what is
/// conserved.
State integral_at_mean_speed(const System& system, const Wave& wave);

/// A positive magnitude for each unknown, given the largest |u| of each in a problem and one of
/// its admissible states. An unknown that is small only for now, such as the momentum of a fluid
/// at rest, gets the size that A(u) can give it from the others.
State natural_scales(const System& system, const State& magnitudes, const State& typical);

}  // namespace incell::engine
