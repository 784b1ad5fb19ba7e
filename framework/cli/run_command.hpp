#pragma once

#include "cli/arguments.hpp"

namespace incell::engine {

/// Solves a run file and writes its output folder. Returns the exit status, or throws Error.
int run_simulation(const RunArguments& arguments, bool restart);

}  // namespace incell::engine
