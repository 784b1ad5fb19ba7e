// Initial data for a model whose own data give its steady unknowns, at stations along x.
#pragma once

#include "plugin/model_data.hpp"
#include "problem/run_description.hpp"

namespace incell::engine {

/// Empty unless the run's model has stations.
std::span<const Station> stations_of(const RunDescription& run);

/// Whether the stations give that variable.
inline bool is_surveyed(const RunDescription& run, int variable) {
  return run.declaration().variables[variable].steady && !stations_of(run).empty();
}

/// Throws Error (bad_input), with the station's file and line, if the mesh reaches beyond them.
void require_stations_cover(const RunDescription& run);

/// Adds the steady unknowns, as formulas in x that are linear between the stations.
void add_surveyed(const RunDescription& run, GivenValues& state);

/// The run's initial table on the stations' geometry, whatever steady unknowns the table has.
std::shared_ptr<const InitialData> surveyed_table(const RunDescription& run,
                                                  const std::shared_ptr<const System>& system);

}  // namespace incell::engine
