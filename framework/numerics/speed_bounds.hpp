#pragma once

#include <utility>

#include "numerics/matrix.hpp"

namespace incell::engine {

/// Above this size the eigenvalues cost many times the rest of a step, and bounds serve for them.
inline constexpr int largest_small_system = 8;

/// An interval round a real spectrum, from the traces of the second and fourth powers. It passes
/// over zeros, so a banded matrix costs little. NaN only if some eigenvalues are complex.
std::pair<double, double> speed_bounds(Matrix a);

}  // namespace incell::engine
