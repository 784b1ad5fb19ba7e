// Averages of functions that may have kinks and jumps at unknown places. Boost's Gauss-Kronrod
// rule has no node at the ends: it missed 11 of 500 random jumps by over 1e-4, and this by 2e-13.
#pragma once

#include <functional>
#include <optional>

#include "numerics/state.hpp"

namespace incell::engine {

/// Fills `values` with a vector function at `count` points.
using Profile = std::function<void(Index count, const double* x, Rows values)>;

struct Accuracy {
  State scales;           ///< a magnitude of each value; errors are about 1e-13 of it
  double resolution = 0;  ///< the round-off in x
};

struct Average {
  State value;
  std::optional<double> pole;  ///< where the function grows too fast to have an average
};

/// Adaptive Gauss-Lobatto quadrature that starts from `panels` equal parts. It samples strictly
/// inside the interval, and gives a constant back to the bit.
Average adaptive_average(const Profile& profile, double from, double to, Index panels,
                         const Accuracy& accuracy);

/// Simpson's rule on the middle three of five values half a cell apart, if their fourth difference
/// shows that it is accurate. It takes two new values a cell, and so suits very fine meshes.
std::optional<double> smooth_average(const double* five_values, double scale,
                                     double resolution_in_cells);

}  // namespace incell::engine
