#include "io/table/read_model_data.hpp"

#include <fmt/format.h>
#include <strings.h>

#include <limits>

#include "base/checksum.hpp"
#include "base/nearest.hpp"
#include "base/place.hpp"
#include "io/table/cells.hpp"
#include "io/table/rows.hpp"
#include "problem/units.hpp"

namespace incell::engine {
namespace {

/// Where each of the model's columns stands in the file.
std::vector<std::optional<std::size_t>> find_data_columns(const TableLines& lines,
                                                          const TableLayout& layout,
                                                          const DataFileInfo& info) {
  std::vector<std::optional<std::size_t>> places(info.columns.size());
  std::optional<std::size_t> stranger;
  for (std::size_t c = 0; c < layout.names.size(); ++c) {
    const auto column = std::ranges::find_if(info.columns, [&](const DataFileInfo::Column& one) {
      return strcasecmp(one.name.c_str(), layout.names[c].c_str()) == 0;
    });
    if (column == info.columns.end()) {
      if (!layout.names[c].empty()) stranger = c;
      continue;
    }
    std::optional<std::size_t>& place = places[column - info.columns.begin()];
    if (place) {
      throw lines.error(layout.pattern_line, c + 1,
                        fmt::format("column {} has this name too; remove one", *place + 1));
    }
    place = c;
  }
  for (std::size_t k = 0; k < places.size(); ++k) {
    const DataFileInfo::Column& column = info.columns[k];
    // An optional column under another spelling must not be passed over.
    const std::string guess = suggestion(column.name, layout.names);
    if (places[k] || (column.is_optional && (!stranger || guess.empty()))) continue;
    throw lines.error(layout.pattern_line, 0,
                      fmt::format("no column is called {}{}; the columns are {}",
                                  in_quotes(column.name), guess, info.columns_in_words()));
  }
  return places;
}

/// The layout knows the units of the two columns that it was asked for.
void refuse_other_units(TableLines& lines, const DataFileInfo& info, std::string_view remedy) {
  for (const DataFileInfo::Column& column : info.columns) {
    if (column.is_optional || column.units.empty()) continue;
    lines.rewind(1);
    const TableLayout layout =
        read_layout(lines, {{info.columns[0].name}, {column.name}}, {}, remedy);
    if (!units_differ(layout.units[1], column.units)) continue;
    throw lines.error(layout.pattern_line, layout.value + 1,
                      fmt::format("{} is in {}, but the model takes it in {}; convert the column",
                                  column.name, layout.units[1], column.units));
  }
  lines.rewind(1);
}

}  // namespace

ModelData read_model_data(const std::filesystem::path& file, const DataFileInfo& info) {
  TableLines lines(file);
  const std::string remedy = "name the columns " + info.columns_in_words() + " in a header";
  refuse_other_units(lines, info, remedy);
  const TableLayout layout =
      read_layout(lines, {{info.columns[0].name}, {info.columns[1].name}}, {}, remedy);
  const std::vector<std::optional<std::size_t>> places = find_data_columns(lines, layout, info);
  std::size_t needed_cells = 0;
  for (std::size_t k = 0; k < places.size(); ++k) {
    if (!info.columns[k].is_optional)
      needed_cells = std::max(needed_cells, places[k].value_or(0) + 1);
  }

  ModelData data{info, file, std::vector<std::vector<double>>(places.size()), {}, 0, {}};
  TableRows rows(lines, layout);
  for (std::string line; lines.next(line);) {
    if (holds_no_data(line)) continue;
    // A row may leave out the optional cells at its end.
    std::vector<std::string_view> cells;
    split_cells(line, layout.separator, layout.names.size() - 1, cells);
    rows.split(line, cells.size() >= needed_cells ? layout.names.size() : 0);
    data.lines.push_back(rows.line());
    for (std::size_t k = 0; k < places.size(); ++k) {
      const std::optional<std::size_t> place = places[k];
      const bool has_value =
          place && !(info.columns[k].is_optional && is_no_reading(rows.cell(*place)));
      data.columns[k].push_back(has_value ? rows.number(*place)
                                          : std::numeric_limits<double>::quiet_NaN());
    }
  }
  rows.refuse_ambiguous_commas();
  for (const std::vector<double>& column : data.columns) {
    data.digest = checksum(bytes_of<double>(column), static_cast<std::uint32_t>(data.digest));
  }
  return data;
}

}  // namespace incell::engine
