#pragma once

#include "base/error.hpp"
#include "cli/arguments.hpp"

namespace incell::engine {

/// Runs each reconstruction at each order. It fails only if every one of them does.
ExitStatus run_compare(const RunArguments& arguments);

}  // namespace incell::engine
