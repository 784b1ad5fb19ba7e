#pragma once

#include <numbers>
#include <span>

#include "numerics/state.hpp"

namespace incell::engine {

/// A stretch of x, with the average state over it.
struct Stretch {
  double west = 0, east = 0;
  State mean;

  double width() const { return east - west; }
  double centre() const { return (west + east) / 2; }
  /// The two points of Gauss's rule, which is exact for a cubic.
  std::array<double, 2> gauss_points() const {
    const double offset = width() / 2 * std::numbers::inv_sqrt3;
    return {centre() - offset, centre() + offset};
  }
};

/// A state that is a cubic in x.
struct Cubic {
  static constexpr int degree = 3;
  /// A stretch counts in a fit while its centre is nearer than this to the origin.
  static constexpr double fit_reach = 5.5;

  /// The least-squares fit to the averages. The weights fall to zero with a stretch's width and
  /// distance, so the fit is continuous in the origin's place among the cells.
  static Cubic fitted(double origin, std::span<const Stretch> stretches);

  State at(double x) const {
    State u = terms[degree];
    for (int p = degree - 1; p >= 0; --p) u = State(terms[p]).add(x - origin, u);
    return u;
  }
  State mean(const Stretch& over) const {
    const auto [a, b] = over.gauss_points();
    return 0.5 * (at(a) + at(b));
  }
  /// The same function, about another origin.
  Cubic about(double x) const;

  double origin = 0;
  std::array<State, degree + 1> terms;  ///< the coefficients of (x - origin)^p
};

}  // namespace incell::engine
