#pragma once

#include "scheme/discretisation.hpp"

namespace incell::engine {

/// Measures between places, which count cells from the left edge of the cell `origin`. Lengths are
/// those of CellShapes, so among equal cells they are the differences of the places.
class Ruler {
 public:
  Ruler(const Discretisation& discretisation, Index origin)
      : mesh_(discretisation.mesh), shapes_(discretisation.shapes), origin_(origin) {}

  /// Negative if `to` lies on the left.
  double length(double from, double to) const {
    return shapes_.are_plain() ? to - from : uneven_length(from, to);
  }
  /// The mean area between two places, and that times the length.
  double area(double from, double to) const {
    const auto x = [&](double place) { return mesh_.x(cell_at(place), place - std::floor(place)); };
    return shapes_.are_radial() ? mesh_.mean_area(x(from), x(to)) : 1;
  }
  double volume(double from, double to) const { return length(from, to) * area(from, to); }
  /// The place at that signed length from another.
  double moved(double place, double length) const {
    return shapes_.are_plain() ? place + length : moved_unevenly(place, length);
  }
  /// Of the cell that holds a place, or begins at it.
  double width(double place) const { return shapes_.width(cell_at(place)); }
  double cell_volume(double place) const { return shapes_.volume(cell_at(place)); }
  double pace(double place) const { return shapes_.pace(cell_at(place)); }

  /// The mean between two places of the cell u[0], which begins at `cell`, of a parabola that has
  /// the cell's mean and joins those of its neighbours. It reads two cells on each side.
  double mean_of_part(const double* u, double cell, double from, double to) const;

 private:
  Index cell_at(double place) const { return origin_ + static_cast<Index>(std::floor(place)); }
  double uneven_length(double from, double to) const;
  double moved_unevenly(double place, double length) const;

  const Mesh& mesh_;
  const CellShapes& shapes_;
  Index origin_;
};

/// The parabola that has the means of three cells, where x counts widths of the middle one from its
/// centre. The cells beside it have these widths, and differ from it by these amounts.
template <class Value>
struct ThreeCellParabola {
  ThreeCellParabola(double west, const Value& left, double east, const Value& right)
      : square(3 / (1 + west + east) * (1 / (1 + east) * right - 1 / (1 + west) * left)),
        linear(2 / (1 + east) * right - (1 + 2 * east) / 3 * square) {}

  Value square, linear;  ///< the coefficients of x^2 and x
};

}  // namespace incell::engine
