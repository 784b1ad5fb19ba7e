#pragma once

#include "model/viscous/fault.hpp"
#include "problem/run_description.hpp"

namespace incell::engine {

/// The Riemann problem between the limits of the initial data at one of their jumps.
struct BreakWaves {
  double x = 0;
  State left, right;
  RiemannOutcome outcome = RiemannOutcome::solved;
  std::vector<Wave> waves = {};           ///< without those that are only round-off
  std::vector<ProfileFault> faults = {};  ///< of each wave, under the path viscous-profile
};

/// From left to right. It changes the scales of the problem's model.
std::vector<BreakWaves> waves_of_breaks(const RunDescription& run, const Problem& problem);

}  // namespace incell::engine
