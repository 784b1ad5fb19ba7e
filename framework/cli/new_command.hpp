#pragma once

#include <string>

namespace incell::engine {

/// Writes a working plugin project in ./NAME, whole or not at all. It never overwrites.
void run_new(const std::string& name);

}  // namespace incell::engine
