#pragma once

#include "io/run_file/node.hpp"
#include "problem/run_description.hpp"

namespace incell::engine {

/// Reads [tables] and time.start, which may be null. It needs the run's model, mesh and constants.
void read_tables(const Node& tables, const Node* start, const std::filesystem::path& folder,
                 RunDescription& run);

}  // namespace incell::engine
