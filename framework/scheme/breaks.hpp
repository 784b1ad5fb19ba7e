// The jumps that a run starts with.
#pragma once

#include <vector>

#include "scheme/history.hpp"
#include "scheme/setting.hpp"

namespace incell::engine {

/// A fresh front at each declared break, and at each boundary that the initial data do not fit.
std::vector<Front> initial_fronts(const Setting& setting);

/// The speed of the fastest wave that these fronts send out; it can far exceed any in the data.
/// Throws Error (run_failed) if a vacuum opens at one of them.
double fastest_wave(const Setting& setting, const std::vector<Front>& fronts);

}  // namespace incell::engine
