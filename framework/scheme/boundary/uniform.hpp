#pragma once

#include "scheme/boundary/condition.hpp"

namespace incell::engine {

/// The end of a channel that goes on in uniform flow: on the slope that is given, or else on that
/// of the last cells. Throws Error (bad_input) if friction needs a slope and there is none.
std::unique_ptr<BoundaryCondition> make_uniform_condition(const Discretisation& discretisation,
                                                          Side side);

}  // namespace incell::engine
