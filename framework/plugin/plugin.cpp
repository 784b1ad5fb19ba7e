#include "plugin/plugin.hpp"

#include <fmt/format.h>
#include <link.h>

#include <atomic>
#include <boost/dll/shared_library.hpp>
#include <cstring>
#include <fstream>
#include <optional>

#include "base/error.hpp"
#include "model/viscous/viscous_model.hpp"
#include "plugin/assembly.hpp"
#include "plugin/child_process.hpp"
#include "plugin/deputy.hpp"
#include "plugin/descriptor.hpp"
#include "plugin/discovery.hpp"
#include "plugin/plugin_viscosity.hpp"

namespace incell::engine {
namespace {

std::atomic<bool> loads_in_child_first = false;
std::optional<Deputy> deputy_for_trials;
std::atomic<std::string (*)(const std::filesystem::path&)> hosts_screen = nullptr;

/// The system's loader maps a truncated library without a word, and the first access is fatal.
void check_library_file(const std::filesystem::path& file) {
  std::error_code failure;
  const auto status = std::filesystem::status(file, failure);
  if (failure) throw std::runtime_error(failure.message());
  if (!is_regular_file(status)) throw std::runtime_error("it is not a file");
  std::ifstream stream(file, std::ios::binary);
  if (!stream) throw std::runtime_error(std::strerror(errno));

  ElfW(Ehdr) header{};
  stream.read(reinterpret_cast<char*>(&header), sizeof header);
  if (std::memcmp(header.e_ident, ELFMAG, SELFMAG) != 0) {
    throw std::runtime_error("it is not a shared library");
  }
  if (stream && header.e_phentsize != sizeof(ElfW(Phdr))) return;  // The loader says what it is.
  const std::uintmax_t size = std::filesystem::file_size(file);
  bool is_whole = stream && stream.seekg(static_cast<std::streamoff>(header.e_phoff));
  for (int k = 0; k < header.e_phnum && is_whole; ++k) {
    ElfW(Phdr) segment{};
    is_whole = stream.read(reinterpret_cast<char*>(&segment), sizeof segment) &&
               segment.p_offset + segment.p_filesz <= size;
  }
  if (!is_whole) throw std::runtime_error("the library is truncated; copy or build it again");
}

PluginDescriptor load_descriptor(const std::filesystem::path& file) {
  namespace dll = boost::dll;
  auto library = std::make_shared<dll::shared_library>();
  try {
    library->load(file, dll::load_mode::rtld_now | dll::load_mode::rtld_local);
  } catch (const std::exception& error) {
    // Only the part in brackets is the loader's.
    const std::string message = error.what(), lead = "dlerror: ";
    const std::size_t start = message.find(lead), end = message.rfind(')');
    if (start == std::string::npos || end == std::string::npos || end < start) throw;
    throw std::runtime_error(message.substr(start + lead.size(), end - start - lead.size()));
  }
  if (!library->has("incell_plugin")) {
    throw std::runtime_error(
        "it has no entry symbol incell_plugin; end its source with INCELL_PLUGIN(YourModel)");
  }
  const IncellPlugin* plugin = nullptr;
  try {
    plugin = library->get<const IncellPlugin*()>("incell_plugin")();
  } catch (...) {
    throw std::runtime_error("incell_plugin() threw an exception: " + describe_current_exception());
  }
  PluginDescriptor table = read_descriptor(plugin);
  table.file = file.string();
  table.library = library;
  return table;
}

/// Loading runs the library's code, so a child process goes first. Returns what went wrong.
std::string load_in_child(const std::string& file) {
  PluginDescriptor kept;  // The child ends without unloading it.
  const auto attempt = [&]() -> std::string {
    try {
      kept = load_descriptor(file);
      return "";
    } catch (...) {
      return describe_current_exception();
    }
  };
  const ChildResult result = run_in_child(attempt);
  return result.mishap.empty() ? result.text : "while loading, it " + result.mishap;
}

void try_loading(const std::filesystem::path& file) {
  const std::string fault = deputy_for_trials ? deputy_for_trials->ask(file) : load_in_child(file);
  if (!fault.empty()) throw std::runtime_error(fault);
}

}  // namespace

void try_plugins_in_child_process() { loads_in_child_first = true; }
void try_plugins_without_forking() { deputy_for_trials.emplace(load_in_child); }
void screen_plugins_by(std::string (*screen)(const std::filesystem::path&)) {
  hosts_screen = screen;
}

Plugin::Plugin(const std::filesystem::path& file) {
  try {
    file_ = std::filesystem::absolute(file);
    check_library_file(file_);
    if (loads_in_child_first) try_loading(file_);
    if (const auto screen = hosts_screen.load()) {
      if (const std::string fault = screen(file_); !fault.empty()) throw std::runtime_error(fault);
    }
    descriptor_ = std::make_shared<const PluginDescriptor>(load_descriptor(file_));
  } catch (const Error&) {
    throw;
  } catch (const std::exception& error) {
    throw Error(ExitStatus::bad_plugin,
                fmt::format("{}: cannot load this plugin: {}", file.string(), error.what()));
  }
}

const std::filesystem::path& Plugin::file() const { return file_; }
const Declaration& Plugin::declaration() const { return descriptor_->declaration; }

std::vector<double> Plugin::default_parameters() const {
  std::vector<double> values;
  for (const ParameterInfo& parameter : declaration().parameters) {
    values.push_back(parameter.default_value);
  }
  return values;
}

std::shared_ptr<PluginSystem> Plugin::make_system(const std::vector<double>& parameters,
                                                  int path) const {
  if (parameters.size() != declaration().parameters.size() || path < 0 ||
      path >= std::ssize(declaration().paths)) {
    throw std::invalid_argument("the parameters or the path do not fit the model's declaration");
  }
  return std::make_shared<PluginSystem>(std::make_shared<Abilities>(descriptor_, parameters, path));
}

std::shared_ptr<const Viscosity> Plugin::make_viscosity(
    const std::vector<double>& parameters) const {
  if (!declaration().has_viscosity) return nullptr;
  return std::make_shared<PluginViscosity>(std::make_shared<Abilities>(descriptor_, parameters, 0));
}

Model Plugin::make_model(const std::vector<double>& parameters, int path, LocalParameters local,
                         std::shared_ptr<const Viscosity> viscosity) const {
  const std::shared_ptr<PluginSystem> system = make_system(parameters, path);
  system->vary_parameters(std::move(local));
  if (!viscosity && declaration().paths[path].is_viscous) viscosity = make_viscosity(parameters);
  if (!viscosity) return assemble_model(system);
  return with_viscous_shocks(assemble_model(system), assemble_model(make_system(parameters, path)),
                             std::move(viscosity));
}

}  // namespace incell::engine
