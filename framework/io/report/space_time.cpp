#include "io/report/space_time.hpp"

#include "io/report/curve.hpp"
#include "numerics/row_buffer.hpp"

namespace incell::engine {
namespace {

constexpr Index most_columns = 400;
constexpr std::size_t most_paths = 300;

// [lowest, highest, text], with a character from '?' to '~' for each value, or '>' for none.
Json shaded_row(const double* values, Index count) {
  double low = std::numeric_limits<double>::max(), high = -low;
  for (Index j = 0; j < count; ++j) {
    if (std::isfinite(values[j])) low = std::min(low, values[j]), high = std::max(high, values[j]);
  }
  if (low > high) low = high = 0;
  std::string text;
  for (Index j = 0; j < count; ++j) {
    const double part = high > low ? (values[j] - low) / (high - low) : 0;
    text += static_cast<char>(std::isfinite(values[j] * part) ? '?' + 0.5 + 63 * part : '>');
  }
  return {rounded(low, 12), rounded(high, 12), text};
}

// The oldest fronts, so that one sample keeps the same as the next.
Json sightings(const std::vector<Front>& fronts) {
  std::vector<const Front*> shown;
  for (const Front& front : fronts) {
    if (!front.fresh) shown.push_back(&front);
  }
  if (shown.size() > most_paths) {
    std::ranges::nth_element(shown, shown.begin() + most_paths, {}, &Front::id);
    shown.resize(most_paths);
  }
  Json entries = Json::array();
  for (const Front* front : shown) {
    const double position = static_cast<double>(front->cell) + front->fraction;
    entries.push_back({front->id, std::round(position * 1e3) / 1e3, rounded(front->speed, 5),
                       static_cast<int>(front->kind)});
  }
  return entries;
}

}  // namespace

Json space_time_sample(const Snapshot& now, const PageView& view) {
  const Mesh& mesh = now.problem().mesh;
  const Index cells = mesh.cells;
  const Index columns = mesh.has_equal_cells() ? std::min(cells, most_columns) : most_columns;
  const int variables = static_cast<int>(now.declaration().variables.size());
  const auto cell_of = [&](Index column) {
    return locate(mesh, Mesh{mesh.x_min, mesh.x_max, columns}.centre(column)).cell;
  };
  RowBuffer values(view.rows(), columns);
  if (cells <= Snapshot::chunk_length) {
    RowBuffer all(variables, cells);
    now.read(0, cells, all);
    for (Index j = 0; j < columns; ++j) {
      const Index cell = cell_of(j);
      for (int k = 0; k < variables; ++k) values[k][j] = all[k][cell];
    }

  } else {
    for (Index j = 0; j < columns; ++j) now.read(cell_of(j), 1, values.from(j));
  }
  view.add_diagnostics(columns, values);
  view.hide_dry_levels(columns, values);
  Json rows = Json::array();
  for (int k = 0; k < view.rows(); ++k) rows.push_back(shaded_row(values[k], columns));
  return {{"time", now.solver_state().time},
          {"fronts", sightings(now.solver_state().fronts)},
          {"rows", std::move(rows)}};
}

}  // namespace incell::engine
