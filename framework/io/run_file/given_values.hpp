// The tables of a run file that give values to the model's variables.
#pragma once

#include "io/run_file/node.hpp"
#include "problem/run_description.hpp"

namespace incell::engine {

/// Each needs the run's model, mesh and end time.
InitialChoice read_initial(const Node& table, const RunDescription& run);
Boundary read_boundary(const Node& side, const RunDescription& run, const System& system,
                       std::optional<PlaneSide> of_plane = {});
/// Beside initial.file: initial.geometry, or else the states that the file overrides. May be null.
std::shared_ptr<const InitialChoice> read_geometry(const Node& table, const RunDescription& run);
GivenValues read_source(const Node& table, const RunDescription& run);
/// Adds them to the run's source.
void read_inflows(const Node& table, RunDescription& run);
GivenValues read_measured(const Node& table, const RunDescription& run);
GivenValues read_exact(const Node& table, const RunDescription& run);

}  // namespace incell::engine
