#pragma once

#include <array>
#include <span>

#include "numerics/state.hpp"

namespace incell::engine {

/// A stretch of x, in cells, with the average state over it.
struct CellPiece {
  double west = 0, east = 0;
  State mean;

  double width() const { return east - west; }
  double centre() const { return (west + east) / 2; }
};

/// A state that is a cubic in x.
struct Cubic {
  static constexpr int degree = 3;
  /// The whole cells beside the origin that may count in a fit.
  static constexpr Index cells = 6;

  /// The least-squares fit to the averages. The weights fall to zero with a piece's width and
  /// distance, so the fit is continuous in the origin's place among the cells.
  static Cubic fitted(double origin, std::span<const CellPiece> pieces);

  State mean(double from, double to) const;

  double origin = 0;
  std::array<State, degree + 1> terms;  ///< the coefficients of (x - origin)^p
};

}  // namespace incell::engine
