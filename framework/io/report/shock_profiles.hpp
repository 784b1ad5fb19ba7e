#pragma once

#include "io/json.hpp"
#include "simulation/snapshot.hpp"

namespace incell::engine {

/// The viscous profiles of the strongest tracked shocks, from left to right; null if there are
/// none.
Json shock_profiles(const Snapshot& now);

}  // namespace incell::engine
