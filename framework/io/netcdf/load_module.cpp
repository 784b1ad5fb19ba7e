#include "io/netcdf/load_module.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <filesystem>

#include "base/installation.hpp"

namespace incell::engine {

const void* netcdf_module_symbol(const char* name, ExitStatus status, std::string_view purpose,
                                 std::string_view way_round) {
  const std::filesystem::path file = installed_plugin_folder().parent_path() / "netcdf.so";
  void* library = dlopen(file.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (void* symbol = library != nullptr ? dlsym(library, name) : nullptr) return symbol;
  const char* message = dlerror();
  const std::string_view cause = message != nullptr ? message : "";
  const auto says = [&](const char* text) { return cause.find(text) != std::string_view::npos; };
  const bool lacks_memory = says("failed to map") || says("cannot map") || says("annot allocate");
  throw Error(status, fmt::format("cannot load {}: {}; {}, or {}", purpose, cause,
                                  lacks_memory ? "there is not enough memory for its libraries, so "
                                                 "raise the limit (ulimit -v)"
                                               : "install libnetcdf and libtiff",
                                  way_round));
}

}  // namespace incell::engine
