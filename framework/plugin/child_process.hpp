// Boost.Process can only start another program, and forks to do so. The work here needs either a
// copy of this process or no fork at all.
#pragma once

#include <functional>
#include <string>

namespace incell::engine {

struct ChildResult {
  std::string text;    ///< what the work returned
  std::string mishap;  ///< empty, or a phrase such as "crashed (Segmentation fault)"
  bool hung = false;
};

/// Does the work in a copy of this process, so that a crash or a hang in a plugin costs nothing.
/// What the child prints is dropped. An exception is a mishap. The child has 10 s, or as many as
/// INCELL_PLUGIN_TIMEOUT says.
ChildResult run_in_child(const std::function<std::string()>& work);

/// Called by the work, this starts the child's time again.
void report_progress();

/// What this program prints when it is started again with two arguments. That takes no fork.
std::string output_of_this_program(const char* option, const char* value);

}  // namespace incell::engine
