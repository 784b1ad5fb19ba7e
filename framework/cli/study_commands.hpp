#pragma once

#include "base/error.hpp"
#include "cli/arguments.hpp"

namespace incell::engine {

/// `paths` is the text of --paths. If it is empty, the schemes are compared.
ExitStatus run_compare(const RunArguments& arguments, const std::string& paths);

/// `cells` is the text of --cells.
ExitStatus run_converge(const RunArguments& arguments, const std::string& cells);

}  // namespace incell::engine
