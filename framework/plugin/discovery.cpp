#include "plugin/discovery.hpp"

#include <fmt/format.h>

#include <cstdlib>
#include <map>
#include <set>
#include <sstream>

#include "base/error.hpp"
#include "base/installation.hpp"
#include "base/nearest.hpp"

namespace incell::engine {
namespace {

namespace fs = std::filesystem;

/// The user's folders in order. An empty entry does not mean the working directory.
std::vector<fs::path> user_folders(const PluginSearch& search) {
  std::vector<fs::path> folders = search.folders;
  const char* variable = std::getenv("INCELL_PLUGIN_PATH");
  std::istringstream entries(variable != nullptr ? variable : "");
  for (std::string entry; std::getline(entries, entry, ':');) {
    if (!entry.empty()) folders.emplace_back(entry);
  }
  return folders;
}

/// The plugins met so far: the first of each name.
class Catalogue {
 public:
  Catalogue(const PluginSearch& search, std::optional<std::string> wanted,
            std::vector<std::string>& notices)
      : wanted_(std::move(wanted)), notices_(notices) {
    if (search.library && is_new(*search.library)) add(Plugin(*search.library));
  }

  void try_file(const fs::path& file) {
    if (!is_new(file)) return;
    try {
      add(Plugin(file));
    } catch (const Error& error) {
      if (error.status() != ExitStatus::bad_plugin) throw;
      notices_.emplace_back(error.what());
      if (file.stem() == wanted_) namesake_failure = error.what();
    }
  }

  /// The file that is named after the wanted model comes first.
  void try_namesake(const fs::path& folder) {
    if (!wanted_ || wanted_->find('/') != std::string::npos) return;
    std::error_code ignored;
    const fs::path file = folder / (*wanted_ + ".so");
    if (fs::exists(file, ignored)) try_file(file);
  }

  void try_folder(const fs::path& folder) {
    try_namesake(folder);
    std::set<fs::path> files;
    std::error_code failure;
    for (fs::directory_iterator entry(folder, failure), end; !failure && entry != end;
         entry.increment(failure)) {
      if (entry->path().extension() == ".so") files.insert(entry->path());
    }
    if (failure) {
      notices_.push_back(
          fmt::format("{}: cannot search for plugins: {}", folder.string(), failure.message()));
    }
    for (const fs::path& file : files) try_file(file);
  }

  std::map<std::string, Plugin> plugins;
  std::string namesake_failure;

 private:
  bool is_new(const fs::path& file) {
    std::error_code failure;
    const fs::path real = fs::canonical(file, failure);
    return tried_.insert(failure ? file : real).second;
  }

  void add(const Plugin& plugin) {
    const std::string& name = plugin.declaration().name;
    const auto [first, is_first] = plugins.emplace(name, plugin);
    if (is_first || (wanted_ && name != *wanted_)) return;
    notices_.push_back(fmt::format("two plugins are named '{}': {} is used, and hides {}", name,
                                   first->second.file().string(), plugin.file().string()));
  }

  std::optional<std::string> wanted_;
  std::vector<std::string>& notices_;
  std::set<fs::path> tried_;
};

Error unknown_model(const std::string& name, const Catalogue& catalogue,
                    const std::vector<fs::path>& folders) {
  if (!catalogue.namesake_failure.empty()) {
    return {ExitStatus::bad_plugin, catalogue.namesake_failure};
  }
  for (const auto& [present, plugin] : catalogue.plugins) {
    if (name.empty() || plugin.declaration().former_name != name) continue;
    return {ExitStatus::bad_plugin,
            fmt::format("the model '{}' is now part of '{}'; write name = \"{}\". Its runs then "
                        "restart as before",
                        name, present, present)};
  }
  std::vector<std::string> known;
  known.reserve(catalogue.plugins.size());
  for (const auto& entry : catalogue.plugins) known.push_back(entry.first);
  std::string message = fmt::format("there is no model named '{}'", name);
  if (const auto nearest = nearest_name(name, known)) {
    message += fmt::format("; did you mean '{}'?", *nearest);
  }
  message += "\nFolders searched:";
  for (const fs::path& folder : folders) message += "\n  " + folder.string();
  message +=
      "\n`engine models` lists the models. model.search or INCELL_PLUGIN_PATH adds a folder.";
  return {ExitStatus::bad_plugin, message};
}

}  // namespace

Plugin find_plugin(const std::string& name, const PluginSearch& search,
                   std::vector<std::string>& notices) {
  Catalogue catalogue(search, name, notices);
  if (search.library) {
    const Plugin& plugin = catalogue.plugins.begin()->second;
    if (plugin.declaration().name == name) return plugin;
    notices.push_back(fmt::format("{} holds the model '{}', not '{}'", plugin.file().string(),
                                  plugin.declaration().name, name));
  }
  std::vector<fs::path> folders = user_folders(search);
  for (const fs::path& folder : folders) catalogue.try_folder(folder);
  // Installed plugins are named after their models, so an ordinary run loads just one.
  folders.push_back(installed_plugin_folder());
  catalogue.try_namesake(folders.back());
  if (!catalogue.plugins.contains(name)) catalogue.try_folder(folders.back());

  const auto found = catalogue.plugins.find(name);
  if (found == catalogue.plugins.end()) throw unknown_model(name, catalogue, folders);
  return found->second;
}

std::vector<Plugin> discover_plugins(const PluginSearch& search,
                                     std::vector<std::string>& notices) {
  Catalogue catalogue(search, std::nullopt, notices);
  for (const fs::path& folder : user_folders(search)) catalogue.try_folder(folder);
  catalogue.try_folder(installed_plugin_folder());
  std::vector<Plugin> plugins;
  plugins.reserve(catalogue.plugins.size());
  for (const auto& entry : catalogue.plugins) plugins.push_back(entry.second);
  return plugins;
}

}  // namespace incell::engine
