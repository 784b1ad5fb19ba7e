#pragma once

#include "io/run_file/node.hpp"
#include "problem/run_description.hpp"

namespace incell::engine {

/// Reads [mesh], but for its spacing. Tables need the domain, and the spacing may use them.
void read_cells(const Node& table, RunDescription& run);
void read_spacing(const Node& table, RunDescription& run);

/// Needs the model and the ends as they were given, and makes the axis a wall.
void check_symmetry(const Node& table, const Node& ends, const System& system, RunDescription& run);

/// The keys that give that mesh, with their values in TOML.
std::vector<std::pair<std::string, std::string>> resolved_mesh(const Mesh& mesh);

}  // namespace incell::engine
