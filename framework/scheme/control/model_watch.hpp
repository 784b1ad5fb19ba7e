#pragma once

#include "scheme/grid.hpp"

namespace incell::engine {

/// Adds the first warning that the model has for any cell, unless the run has one of that kind. All
/// ranks call it.
void watch_model(const Discretisation& discretisation, Grid& grid, const Communicator& communicator,
                 double time, Warnings& warnings);

}  // namespace incell::engine
