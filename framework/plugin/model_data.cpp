#include "plugin/model_data.hpp"

#include <fmt/format.h>

#include "base/error.hpp"
#include "base/nearest.hpp"
#include "plugin/plugin_system.hpp"

namespace incell::engine {
namespace {

std::vector<Station> stations_of(const Abilities& model, Index rows) {
  std::vector<Station> stations;
  for (Index count = model.station ? 1 : 0; std::ssize(stations) < count;) {
    IncellStation given{};
    State u(model.declaration().unknowns);
    model.call(model.station, std::ssize(stations), &given, u.data());
    if ((count = given.count) <= 0) break;
    if (!is_finite(u) || !std::isfinite(given.x) || given.row < 0 || given.row >= rows ||
        (!stations.empty() && given.x <= stations.back().x)) {
      model.fail("station", "stations must be finite, ascend in x, and name rows of the data");
    }
    Station& station =
        stations.emplace_back(Station{given.x, u, given.row, {}, {given.banks[0], given.banks[1]}});
    for (Index k = 0; k < given.point_count; ++k) {
      station.outline.push_back({given.outline[2 * k], given.outline[2 * k + 1]});
    }
  }
  return stations;
}

}  // namespace

std::string DataFileInfo::columns_in_words() const {
  std::vector<std::string> needed, optional;
  for (const Column& column : columns)
    (column.is_optional ? optional : needed).push_back(column.name);
  return listed(needed) + (optional.empty() ? "" : ", and optionally " + listed(optional));
}

std::optional<DataFileInfo> data_file_of(const Plugin& plugin) {
  const auto system = plugin.make_system(plugin.default_parameters(), 0);
  const Abilities& model = system->abilities();
  if (!model.data_file) return std::nullopt;
  IncellDataFile given{};
  model.call(model.data_file, &given);
  if (!model.read_data || given.name == nullptr || given.column_count < 2 ||
      given.column_count > INCELL_MAX_DATA_COLUMNS ||
      (given.columns[0].flags | given.columns[1].flags) != 0) {
    model.fail(
        "data_file",
        "it needs the ability read_data, a name, and two first columns that are not optional");
  }
  const auto text = [](const char* letters) { return letters != nullptr ? letters : ""; };
  DataFileInfo info{given.name, text(given.text), {}};
  for (int k = 0; k < given.column_count; ++k) {
    const IncellVariable& column = given.columns[k];
    info.columns.push_back(
        {text(column.name), text(column.units), (column.flags & INCELL_COLUMN_OPTIONAL) != 0});
  }
  return info;
}

void give_data(const Abilities& model, const ModelData& data) {
  std::vector<const double*> columns;
  columns.reserve(data.columns.size());
  for (const std::vector<double>& column : data.columns) columns.push_back(column.data());
  std::int64_t row = -1;
  std::int32_t column = -1;
  try {
    model.call(model.read_data, std::ssize(data.lines), columns.data(), &row, &column);
  } catch (const Error&) {
    if (row < 0 || row >= std::ssize(data.lines)) throw;
    const bool names_column = column >= 0 && column < std::ssize(columns);
    throw Error(
        ExitStatus::bad_input,
        fmt::format("{}, line {}: {}{}", data.file.string(), data.lines[row],
                    names_column ? data.info.columns[column].name + ": " : "", model.last_error()));
  }
}

Plugin with_data(const Plugin& plugin, ModelData data, const std::vector<double>& parameters) {
  const auto shared = std::make_shared<ModelData>(std::move(data));
  Plugin result = plugin;
  result.set_data(shared);
  shared->stations =
      stations_of(result.make_system(parameters, 0)->abilities(), std::ssize(shared->lines));
  return result;
}

}  // namespace incell::engine
