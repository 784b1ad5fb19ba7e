#pragma once

#include <string>

#include "base/error.hpp"
#include "cli/arguments.hpp"

namespace incell::engine {

/// Runs on each mesh of `cells`, such as "250,500,1000". It fails if any of the runs does.
ExitStatus run_converge(const RunArguments& arguments, const std::string& cells);

}  // namespace incell::engine
