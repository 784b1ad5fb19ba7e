#include "scheme/cell_shapes.hpp"

#include "scheme/line/line.hpp"

namespace incell::engine {

CellShapes::CellShapes(const Mesh& mesh, bool periodic)
    : mesh_(mesh), periodic_(periodic), narrowest_(mesh.width(mesh.narrowest_cell()) / mesh.dx()) {
  if (mesh.is_plain()) return;
  const Index count = mesh.cells + 2 * margin;
  for (std::vector<double>& values : rows_) values.resize(static_cast<std::size_t>(count));
  for (Index j = 0; j < count; ++j) {
    const auto [cell, is_mirrored] = original(j - margin);
    const double west = mesh.x(cell, 0), east = mesh.x(cell, 1), sign = is_mirrored ? -1 : 1;
    const double volume = mesh.relative_volume(cell);
    const double offset = mesh.centroid_shift(cell, 0, 1);
    rows_[widths][j] = mesh.width(cell) / mesh.dx();
    rows_[inverse_widths][j] = mesh.dx() / mesh.width(cell);
    rows_[west_shares][j] = mesh.area(is_mirrored ? east : west) / volume;
    rows_[east_shares][j] = mesh.area(is_mirrored ? west : east) / volume;
    rows_[widenings][j] = rows_[east_shares][j] - rows_[west_shares][j];
    rows_[offsets][j] = sign * offset;
    if (are_radial()) {
      rows_[curvatures][j] =
          sign * static_cast<int>(mesh.symmetry) * mesh.dx() / mesh.x(cell, 0.5 + offset);
    }
  }
  const auto gap_after = [&](Index j) {
    return rows_[widths][j] * (0.5 - rows_[offsets][j]) +
           rows_[widths][j + 1] * (0.5 + rows_[offsets][j + 1]);
  };
  const auto rate = [&](Index j) { return (rows_[west_shares][j] + rows_[east_shares][j]) / 2; };
  for (Index j = 1; j + 1 < count; ++j) {
    const double width = rows_[widths][j], left = gap_after(j - 1), right = gap_after(j);
    rows_[left_factors][j] = width / left;
    rows_[right_factors][j] = width / right;
    rows_[centred_factors][j] = width / (left + right);
    rows_[paces][j] = std::max({rate(j - 1), rate(j), rate(j + 1)});
  }
}

std::pair<Index, bool> CellShapes::original(Index cell) const {
  if (periodic_) return {wrapped(cell, mesh_.cells), false};
  const Index folded = wrapped(cell, 2 * mesh_.cells);
  if (folded < mesh_.cells) return {folded, false};
  return {2 * mesh_.cells - 1 - folded, true};
}

void CellShapes::scale(Row name, Index first, Index count, int variables, Rows values) const {
  if (are_plain()) return;
  const double* factor = row(name, first);
  for (int k = 0; k < variables; ++k) {
    double* value = values[k];
#pragma omp simd
    for (Index j = 0; j < count; ++j) value[j] *= factor[j];
  }
}

}  // namespace incell::engine
