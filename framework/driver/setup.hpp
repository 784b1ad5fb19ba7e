// From the description of a run to its simulation.
#pragma once

#include <memory>

#include "problem/run_description.hpp"
#include "simulation/simulation.hpp"

namespace incell::engine {

/// Throws Error (bad_input) if the mesh is too large for memory, or too fine for its coordinates.
void check_mesh(const RunDescription& run);

/// The second of those checks alone.
void check_widths(const RunDescription& run);

struct PreparedRun {
  Problem problem;
  std::unique_ptr<Simulation> simulation;  ///< shared by all ranks; to be started or restored
};

/// Checks the mesh first. Under a launcher, only one may exist at a time.
PreparedRun prepare_run(const RunDescription& run, int threads);

}  // namespace incell::engine
