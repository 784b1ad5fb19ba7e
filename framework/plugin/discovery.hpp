#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "plugin/plugin.hpp"

namespace incell::engine {

/// From now on `screen` sees each plugin first. It returns why the file must not be loaded, if so.
/// The library sets none, since its host may not bear a fork.
void screen_plugins_by(std::string (*screen)(const std::filesystem::path& file));
/// A screen that loads the plugin in a copy of this process, where a crash or a hang is harmless.
std::string try_in_child(const std::filesystem::path& file);
/// The same without a fork, which some network fabrics refuse once MPI has started. It starts this
/// program again with `trial_option` and the file, to print what `try_in_child` gives.
std::string try_in_new_process(const std::filesystem::path& file);
inline constexpr const char* trial_option = "--try-plugin";

/// Where to look before INCELL_PLUGIN_PATH and the installation's own folder.
struct PluginSearch {
  std::optional<std::filesystem::path> library;
  std::vector<std::filesystem::path> folders;
};

/// The first plugin of that name. Files that cannot be loaded, and plugins that it hides, add a
/// line to `notices`. Throws Error (bad_plugin) with the nearest name and the folders searched.
Plugin find_plugin(const std::string& name, const PluginSearch& search,
                   std::vector<std::string>& notices);

/// The first plugin of each name, sorted by name.
std::vector<Plugin> discover_plugins(const PluginSearch& search, std::vector<std::string>& notices);

}  // namespace incell::engine
