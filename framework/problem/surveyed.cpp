#include "problem/surveyed.hpp"

#include <fmt/format.h>

#include "numerics/row_buffer.hpp"
#include "problem/states.hpp"
#include "problem/table_initial.hpp"

namespace incell::engine {
namespace {

/// Straight lines between the points, and constant beyond them.
GivenValue joined_points(int variable, std::vector<double> x, std::vector<double> values,
                         const Place& place) {
  const TableFunction::Description about{
      .name = "surveyed", .place = place, .outside = Outside::hold};
  const FormulaNames names{
      .x = true,
      .tables = {std::make_shared<TableFunction>(about, std::move(x), std::move(values))}};
  return {variable, Formula("surveyed(x)", names, place), place};
}

}  // namespace

std::span<const Station> stations_of(const RunDescription& run) {
  const ModelData* data = run.model.plugin.data();
  return data != nullptr ? data->stations : std::span<const Station>();
}

void require_stations_cover(const RunDescription& run) {
  const std::span<const Station> stations = stations_of(run);
  if (stations.empty()) return;
  const double slack = round_off_in_x(run.mesh);
  const bool starts_late = stations.front().x > run.mesh.x_min + slack;
  if (!starts_late && stations.back().x >= run.mesh.x_max - slack) return;
  const ModelData& data = *run.model.plugin.data();
  throw table_error(
      data.file, data.lines[(starts_late ? stations.front() : stations.back()).row], 0,
      fmt::format(
          "the {} run from x = {} to {}, but the mesh from {} to {}; add rows, or change mesh.{}",
          data.info.name, stations.front().x, stations.back().x, run.mesh.x_min, run.mesh.x_max,
          starts_late ? "x_min" : "x_max"));
}

void add_surveyed(const RunDescription& run, GivenValues& state) {
  const std::span<const Station> stations = stations_of(run);
  for (int k = 0; k < run.declaration().unknowns && !stations.empty(); ++k) {
    if (!run.declaration().variables[k].steady) continue;
    if (const GivenValue* given = state.find(k)) {
      throw given->place.error(
          fmt::format("comes from model.{}; remove it", run.model.plugin.data()->info.name));
    }
    std::vector<double> x, values;
    for (const Station& station : stations) x.push_back(station.x), values.push_back(station.u[k]);
    state.values.push_back(joined_points(k, std::move(x), std::move(values), state.place));
  }
  std::ranges::sort(state.values, {}, &GivenValue::variable);
}

std::shared_ptr<const InitialData> surveyed_table(const RunDescription& run,
                                                  const std::shared_ptr<const System>& system) {
  const DataTable& table = *run.initial.table;
  const Declaration& model = run.declaration();
  const std::vector<int>& set = model.sets[table.set];
  const bool has_cells = table.rows() == run.mesh.cells && are_cell_centres(table.x, run.mesh);
  if (!has_cells) table_on_mesh(run.initial.table, system, run.mesh);  // It must cover the mesh.

  RunDescription as_states = run;
  GivenValues state{{}, run.initial.place};
  for (int column = 0; column < table.width; ++column) {
    if (model.variables[set[column]].steady) continue;
    std::vector<double> values(table.x.size());
    for (Index i = 0; i < table.rows(); ++i) values[i] = table.values[i * table.width + column];
    state.values.push_back(joined_points(set[column], table.x, std::move(values), state.place));
  }
  add_surveyed(run, state);
  as_states.initial = {{}, {state}, nullptr, run.initial.place};
  std::shared_ptr<const InitialData> joined = states_on_mesh(as_states, system);
  if (!has_cells) return joined;

  const auto cells = std::make_shared<DataTable>(table);
  RowBuffer means(table.width, table.rows());
  joined->fill(0, table.rows(), means);
  for (int column = 0; column < table.width; ++column) {
    for (Index i = 0; i < table.rows() && model.variables[set[column]].steady; ++i) {
      cells->values[i * table.width + column] = means[set[column]][i];
    }
  }
  return table_on_mesh(cells, system, run.mesh);
}

}  // namespace incell::engine
