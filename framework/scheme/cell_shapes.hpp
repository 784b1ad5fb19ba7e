#pragma once

#include <vector>

#include "problem/mesh.hpp"

namespace incell::engine {

/// What the scheme needs of cells that differ in width or in area. Lengths are in units of the mean
/// width, Mesh::dx, by which Step::ratio divides too. So equal cells have a width of exactly 1.
///
/// Beyond the ends lie the cells of the other end if the domain is periodic, or else mirror images.
class CellShapes {
 public:
  CellShapes(const Mesh& mesh, bool periodic);

  /// Whether all cells are alike. There are no rows then.
  bool are_plain() const { return rows_[0].empty(); }
  bool are_radial() const { return mesh_.symmetry != Symmetry::planar; }

  /// The cell of the mesh that a cell stands for, and whether as its mirror image.
  std::pair<Index, bool> original(Index cell) const;
  double width(Index cell) const { return are_plain() ? 1 : at(widths, cell); }
  double volume(Index cell) const {
    return are_radial() ? mesh_.relative_volume(original(cell).first) : width(cell);
  }
  double narrowest() const { return narrowest_; }
  /// From the centre of a cell to that of its neighbour on that side, in widths of the cell.
  double distance(Index cell, Index way) const { return (1 + width(cell + way) / width(cell)) / 2; }
  /// A speed in that cell, times this, bounds the step as it would among equal cells. Its waves
  /// enter the neighbours too, so the narrowest of the three counts.
  double pace(Index cell) const { return are_plain() ? 1 : at(paces, cell); }

  /// The fastest speed in some edges, each times the pace of the cell that follows it. `fastest(j,
  /// n)` looks at n edges from the j-th, and mostly finds nothing.
  template <class Fastest>
  double paced(Index first, Index count, const Fastest& fastest) const {
    const double speed = fastest(0, count);
    if (are_plain() || speed == 0) return speed;
    double most = 0;
    for (Index j = 0; j < count; ++j) most = std::max(most, fastest(j, 1) * pace(first + j));
    return most;
  }

  enum Row {
    widths,
    inverse_widths,
    paces,
    /// The cell's width over the distance between centroids: to the left, to the right, and from
    /// one neighbour to the other. They turn differences into changes across the cell.
    left_factors,
    right_factors,
    centred_factors,
    west_shares,  ///< the area of that face over the cell's volume
    east_shares,
    widenings,   ///< the second less the first
    offsets,     ///< of the centroid from the centre, in widths
    curvatures,  ///< area' / area at the centroid
    row_count
  };
  /// From that cell on. A row reaches `margin` cells beyond each end.
  const double* row(Row name, Index cell) const { return rows_[name].data() + margin + cell; }
  static constexpr Index margin = 192;

  /// Multiplies the entries of some cells by a row.
  void scale(Row name, Index first, Index count, int variables, Rows values) const;

 private:
  double at(Row name, Index cell) const {
    return *row(name, cell >= -margin && cell < mesh_.cells + margin ? cell : original(cell).first);
  }

  Mesh mesh_;
  bool periodic_;
  double narrowest_;
  std::array<std::vector<double>, row_count> rows_;
};

}  // namespace incell::engine
