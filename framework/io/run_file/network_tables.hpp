// Reaches, junctions and lumped unknowns from tables, a row for each.
#pragma once

#include <filesystem>

#include "io/run_file/node.hpp"
#include "model/declaration.hpp"

namespace incell::engine {

inline constexpr std::size_t most_reaches = 200'000;

/// Adds the rows of the files that [network] names to [reaches], [junctions] and [lumped]. A key
/// that the run file gives overrides that of a row.
void add_network_tables(Node& root, const Declaration& declaration,
                        const std::filesystem::path& folder, std::vector<std::string>& notices);

/// The child of that name. A table gains it, empty, if it lacks it.
Node& child_table(Node& table, std::string_view name);

}  // namespace incell::engine
