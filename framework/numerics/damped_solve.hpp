#pragma once

#include "numerics/matrix.hpp"

namespace incell::engine {

/// R (R^2 + e^2)^-1 b, as in incell/detail/edge_rules.hpp but for any size. It passes over zeros,
/// so a banded matrix costs little more than reading it.
State damped_solve(Matrix r, double e, State b);

}  // namespace incell::engine
