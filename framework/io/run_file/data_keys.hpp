#pragma once

#include "io/run_file/node.hpp"
#include "problem/run_description.hpp"

namespace incell::engine {

/// The name of the model's file of data, which is also its key. Empty if it reads none.
std::string data_key(const Plugin& plugin);

/// Gives the model the file that the table names under that key.
void read_data_file(const Node& table, const std::filesystem::path& folder, ModelChoice& model);

}  // namespace incell::engine
