#pragma once

#include <vector>

#include "scheme/discretisation.hpp"

namespace incell::engine {

/// Splits a slight jump in the unknowns that can move into waves of the given speeds, which are the
/// eigenvalues of those fields in rising order. It needs no eigenvectors: wave p is L_p(A) du, with
/// Lagrange's polynomials on the speeds, so the waves add up to du and carry A du.
/// Nearly equal speeds share a wave. False if the waves are far larger than the jump.
bool split_slight_jump(const Discretisation& discretisation, const State& left, const State& right,
                       const State& speeds, std::vector<Wave>& waves);

}  // namespace incell::engine
