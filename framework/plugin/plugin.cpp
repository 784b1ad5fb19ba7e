#include "plugin/plugin.hpp"

#include <dlfcn.h>
#include <fmt/format.h>
#include <link.h>
#include <sys/stat.h>

#include <atomic>
#include <cfenv>
#include <cstring>
#include <fstream>
#include <map>
#include <mutex>

#include "base/error.hpp"
#include "model/viscous/viscous_model.hpp"
#include "plugin/assembly.hpp"
#include "plugin/child_process.hpp"
#include "plugin/descriptor.hpp"
#include "plugin/discovery.hpp"
#include "plugin/model_data.hpp"
#include "plugin/plugin_viscosity.hpp"

namespace incell::engine {
namespace {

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

/// While a library is loaded, the loader gives it again for the same name, even if the file has
/// been rebuilt. So each build of a path gets a spelling of its own, with one more "./".
std::filesystem::path name_of_build(const std::filesystem::path& file) {
  static std::mutex guard;
  static std::map<std::filesystem::path, std::map<ino_t, std::size_t>> builds;
  struct stat status {};
  stat(file.c_str(), &status);
  const std::scoped_lock lock(guard);
  auto& numbers = builds[file.lexically_normal()];
  const std::size_t number = numbers.emplace(status.st_ino, numbers.size()).first->second;
  std::filesystem::path folder = file.parent_path();
  for (std::size_t k = 0; k < number; ++k) folder /= ".";
  return folder / file.filename();
}

PluginDescriptor load_descriptor(const std::filesystem::path& file) {
  // A library that was linked with -Ofast turns on flush-to-zero when it is loaded.
  std::fenv_t arithmetic{};
  std::fegetenv(&arithmetic);
  void* handle = dlopen(name_of_build(file).c_str(), RTLD_NOW | RTLD_LOCAL);
  std::fesetenv(&arithmetic);
  if (handle == nullptr) throw std::runtime_error(dlerror());
  const std::shared_ptr<void> library(handle, dlclose);
  void* entry = dlsym(handle, "incell_plugin");
  if (entry == nullptr) {
    throw std::runtime_error(
        "it has no entry symbol incell_plugin; end its source with INCELL_PLUGIN(YourModel)");
  }
  const IncellPlugin* plugin = nullptr;
  try {
    plugin = reinterpret_cast<const IncellPlugin* (*)()>(entry)();
  } catch (...) {
    throw std::runtime_error("incell_plugin() threw an exception: " + describe_current_exception());
  }
  PluginDescriptor table = read_descriptor(plugin);
  table.file = file.string();
  table.library = library;
  return table;
}

}  // namespace

std::string try_in_child(const std::filesystem::path& file) {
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

std::string try_in_new_process(const std::filesystem::path& file) {
  return output_of_this_program(trial_option, file.c_str());
}

void screen_plugins_by(std::string (*screen)(const std::filesystem::path&)) {
  hosts_screen = screen;
}

Plugin::Plugin(const std::filesystem::path& file) {
  try {
    file_ = std::filesystem::absolute(file);
    check_library_file(file_);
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

Plugin Plugin::sized_for(const std::vector<double>& parameters) const {
  const std::vector<ParameterInfo>& declared = declaration().parameters;
  const auto sizing = std::ranges::find(declared, true, &ParameterInfo::sets_size);
  if (sizing == declared.end()) return *this;
  const auto value = static_cast<std::int32_t>(parameters.at(sizing - declared.begin()));
  return with_table(descriptor_->entries.resized(value),
                    fmt::format("with {} = {}", sizing->name, value));
}

Plugin Plugin::on_flat_bed() const {
  const auto flat = descriptor_->entries.on_flat_bed;
  return flat != nullptr ? with_table(flat(), "on a flat bed") : *this;
}

Plugin Plugin::with_table(const IncellPlugin* table, const std::string& form) const {
  try {
    PluginDescriptor read = read_descriptor(table);
    if (read.declaration.parameters.size() != declaration().parameters.size()) {
      throw std::runtime_error("its parameters differ");
    }
    read.file = descriptor_->file;
    read.library = descriptor_->library;
    Plugin other = *this;
    other.descriptor_ = std::make_shared<const PluginDescriptor>(std::move(read));
    return other;
  } catch (...) {
    throw Error(ExitStatus::bad_plugin,
                fmt::format("{}: cannot load this plugin {}: {}", descriptor_->file, form,
                            describe_current_exception()));
  }
}

std::shared_ptr<const Abilities> Plugin::create(const std::vector<double>& parameters, int path,
                                                bool parameters_vary) const {
  auto model = std::make_shared<Abilities>(sized_for(parameters).descriptor_, parameters, path,
                                           parameters_vary);
  if (data_) give_data(*model, *data_), model->find_all(parameters_vary);
  return model;
}

std::shared_ptr<PluginSystem> Plugin::make_system(const std::vector<double>& parameters, int path,
                                                  LocalParameters local) const {
  if (parameters.size() != declaration().parameters.size() || path < 0 ||
      path >= std::ssize(declaration().paths)) {
    throw std::invalid_argument("the parameters or the path do not fit the model's declaration");
  }
  auto abilities = create(parameters, path, static_cast<bool>(local));
  return std::make_shared<PluginSystem>(std::move(abilities), std::move(local));
}

std::shared_ptr<const Viscosity> Plugin::make_viscosity(
    const std::vector<double>& parameters) const {
  if (!declaration().has_viscosity) return nullptr;
  return std::make_shared<PluginViscosity>(create(parameters, 0, false));
}

Model Plugin::make_model(const std::vector<double>& parameters, int path, LocalParameters local,
                         std::shared_ptr<const Viscosity> viscosity) const {
  const std::shared_ptr<PluginSystem> system = make_system(parameters, path, std::move(local));
  if (!viscosity && declaration().paths[path].is_viscous) viscosity = make_viscosity(parameters);
  if (!viscosity) return assemble_model(system);
  return with_viscous_shocks(assemble_model(system), assemble_model(make_system(parameters, path)),
                             std::move(viscosity));
}

}  // namespace incell::engine
