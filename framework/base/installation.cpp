#include "base/installation.hpp"

namespace incell::engine {
namespace {

std::filesystem::path prefix() {
  return std::filesystem::read_symlink("/proc/self/exe").parent_path().parent_path();
}

}  // namespace

std::string_view version() { return INCELL_VERSION; }
std::filesystem::path installed_plugin_folder() { return prefix() / INCELL_PLUGIN_DIR; }
std::filesystem::path installed_data_folder() { return prefix() / INCELL_DATA_DIR; }

}  // namespace incell::engine
