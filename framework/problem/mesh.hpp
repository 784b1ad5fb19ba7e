#pragma once

#include <array>
#include <memory>
#include <vector>

#include "numerics/state.hpp"

namespace incell::engine {

enum class Side { left, right };
inline constexpr std::array both_sides{Side::left, Side::right};

inline std::size_t index_of(Side side) { return static_cast<std::size_t>(side); }
inline const char* name_of(Side side) { return side == Side::left ? "left" : "right"; }
/// The direction from that end into the domain.
inline int inward_at(Side side) { return side == Side::left ? 1 : -1; }

/// Its value is the power of the radius x in the area through which the flow passes.
enum class Symmetry { planar, cylindrical, spherical };

class Spacing;

/// The cells of a line. Copies are cheap. Cells beyond an end have the width of the last.
struct Mesh {
  double x_min = 0, x_max = 1;
  Index cells = 1;
  /// The cells + 1 ascending edges, or null if the cells are equal.
  std::shared_ptr<const std::vector<double>> edges = {};
  Symmetry symmetry = Symmetry::planar;
  std::shared_ptr<const Spacing> spacing = {};  ///< if the edges came from one
  /// Initial data are searched at a fixed number of points. A short reach of a large network gets
  /// this part of them.
  double share_of_search = 1;

  static Mesh from_edges(std::vector<double> edges, Symmetry symmetry = Symmetry::planar);

  bool has_equal_cells() const { return !edges; }
  /// Whether all cells have one volume.
  bool is_plain() const { return !edges && symmetry == Symmetry::planar; }

  /// The mean width.
  double dx() const { return (x_max - x_min) / static_cast<double>(cells); }
  double width(Index cell) const {
    if (!edges) return dx();
    const double* edge = edges->data() + std::clamp<Index>(cell, 0, cells - 1);
    return edge[1] - edge[0];
  }
  Index narrowest_cell() const;

  /// The point at `fraction` of a cell's width from its left edge.
  double x(Index cell, double fraction) const {
    if (edges) return x_among_edges(cell, fraction);
    return x_min +
           (x_max - x_min) * ((static_cast<double>(cell) + fraction) / static_cast<double>(cells));
  }
  double centre(Index cell) const { return x(cell, 0.5); }
  /// The place of a point is its cell plus its fraction.
  double place(double x) const;
  double x_at(double place) const {
    return x(static_cast<Index>(place), place - std::trunc(place));
  }

  /// Of the surface at x: 1, the circumference, or the sphere's.
  double area(double x) const;
  /// The mean of `area` between two points.
  double mean_area(double from, double to) const;
  /// How far the centroid of a part of a cell lies beyond its middle, in widths of the cell.
  double centroid_shift(Index cell, double from, double to) const;
  double volume(Index cell) const { return width(cell) * mean_area(x(cell, 0), x(cell, 1)); }
  /// In units of `dx`, and so exactly 1 on a plain mesh.
  double relative_volume(Index cell) const { return is_plain() ? 1 : volume(cell) / dx(); }

  double end(Side side) const { return side == Side::left ? x_min : x_max; }
  Index end_cell(Side side) const { return side == Side::left ? 0 : cells - 1; }
  double end_width(Side side) const { return width(end_cell(side)); }

 private:
  double x_among_edges(Index cell, double fraction) const;
};

/// A point, such as a jump in the initial data, at Mesh::x(cell, fraction), with fraction in [0,
/// 1).
struct Break {
  Index cell = 0;
  double fraction = 0;
};

/// The distance below which two points of the domain cannot be told apart.
double round_off_in_x(const Mesh& mesh);

/// The cell and fraction of x, which is first moved into the domain. A point within round-off of an
/// edge lies on it, and x_max is fraction 0 of the cell past the last.
Break locate(const Mesh& mesh, double x);

}  // namespace incell::engine
