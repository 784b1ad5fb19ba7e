#pragma once

#include "io/run_file/resolved.hpp"

namespace incell::engine {

/// The settings of a run that has a network, given those that it would have as a line.
std::vector<ResolvedEntry> with_network_entries(const RunDescription& run,
                                                std::vector<ResolvedEntry> of_line);

/// The value of one of output.gauges, in a network with reaches.
std::string resolved_gauge_on_reach(const RunDescription& run, const Gauge& gauge);

}  // namespace incell::engine
