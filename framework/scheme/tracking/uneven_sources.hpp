#pragma once

#include <vector>

#include "scheme/discretisation.hpp"
#include "scheme/tracking/front.hpp"

namespace incell::engine {

/// Fronts take the source near them as a straight line in x. This captures those round which it is
/// none, as at a tributary, since only the grid gives each cell its own share.
void capture_at_uneven_sources(const Discretisation& discretisation, double time,
                               std::vector<Front>& fronts);

}  // namespace incell::engine
