// Says when, where and why a run cannot go on. All ranks call these together.
#pragma once

#include "base/error.hpp"
#include "scheme/grid.hpp"

namespace incell::engine {

/// Where a step went wrong.
struct StepFailure {
  Index cell = 0;
  State state;  ///< the inadmissible one
};

Error failed_step(const Discretisation& discretisation, Grid& grid, const Step& step,
                  const StepFailure& step_failure);

Error collapsed_step(const Discretisation& discretisation, Grid& grid,
                     const Communicator& communicator, double time, double dt);

}  // namespace incell::engine
