// What `engine riemann` prints.
#pragma once

#include <string>

#include "problem/break_waves.hpp"

namespace incell::engine {

/// For each break, its states from left to right, with a line for the wave between each two.
std::string waves_text(const System& system, const std::vector<BreakWaves>& breaks);
std::string waves_json(const Model& model, const std::vector<BreakWaves>& breaks);

}  // namespace incell::engine
