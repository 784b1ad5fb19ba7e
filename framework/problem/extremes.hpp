// The points at which the steady unknowns may control the flow: crests, throats and surveyed
// sections.
#pragma once

#include "problem/run_description.hpp"

namespace incell::engine {

/// In ascending order of x. They come from the model's stations, from the initial data, or from the
/// states beside an initial table of cell averages, if the table has their steady unknowns.
std::vector<Extreme> find_extremes(const RunDescription& run, const Problem& problem);

}  // namespace incell::engine
