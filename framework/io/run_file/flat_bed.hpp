#pragma once

#include <filesystem>

#include "io/run_file/node.hpp"
#include "plugin/plugin.hpp"

namespace incell::engine {

/// The model's form for a flat bed, if it has one and the initial data name only its variables.
Plugin form_for_initial_data(const Plugin& plugin, const Node& root,
                             const std::filesystem::path& folder);

}  // namespace incell::engine
