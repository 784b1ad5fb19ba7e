#pragma once
// The keys of a run in two dimensions.

#include <filesystem>
#include <vector>

#include "io/run_file/node.hpp"
#include "problem/run_description.hpp"

namespace incell::engine {

/// Whether [mesh] describes a rectangle.
bool is_plane_mesh(const Node& mesh);

/// Needs the run's model, and refuses one that has no second dimension.
void read_plane_mesh(const Node& root, RunDescription& run);

/// As resolved_mesh.
std::vector<std::pair<std::string, std::string>> resolved_plane_mesh(const RunDescription& run);

/// Adds an entry of [tables] to the run, if it is a raster.
bool read_raster_entry(const Node& entry, const std::filesystem::path& folder, RunDescription& run);

/// Refuses the keys of two dimensions in a run of one, and the reverse.
void refuse_keys_of_other_dimension(const Node& root, bool is_plane);

/// All four sides.
void read_plane_sides(const Node& table, const System& system, RunDescription& run);

/// The defaults and limits of the plane, after all else is read.
void complete_plane_run(const Node& root, RunDescription& run);

std::vector<double> read_gauge_point(const Node& node, const RunDescription& run);

}  // namespace incell::engine
