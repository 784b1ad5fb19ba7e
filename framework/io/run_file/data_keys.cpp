#include "io/run_file/data_keys.hpp"

#include <fmt/format.h>

#include "io/run_file/definitions.hpp"
#include "io/table/read_model_data.hpp"

namespace incell::engine {

std::string data_key(const Plugin& plugin) {
  return data_file_of(plugin).value_or(DataFileInfo{}).name;
}

void read_data_file(const Node& table, const std::filesystem::path& folder, ModelChoice& model) {
  const std::optional<DataFileInfo> info = data_file_of(model.plugin);
  if (!info) return;
  const Node& file = table.require(
      info->name,
      fmt::format("\"{}.csv\", a table with the columns {}", info->name, info->columns_in_words()));
  const std::filesystem::path path = read_path(file, folder);
  try {
    model.plugin = with_data(model.plugin, read_model_data(path, *info), model.parameters);
  } catch (const Error& error) {
    throw Error(error.status(), file.error(error.what()).what());
  }
}

}  // namespace incell::engine
