// The writers of report.html and solution.nc. Both refer to the run that they are given.
#pragma once

#include <memory>

#include "simulation/observer.hpp"

namespace incell::engine {

std::unique_ptr<Observer> make_report_observer(const RunDescription& run);
/// The same for a network with reaches.
std::unique_ptr<Observer> make_network_report(const RunDescription& run);

std::unique_ptr<Observer> make_map_observer(const RunDescription& run);  ///< in two dimensions
/// Throws Error (output_failed) if the NetCDF module cannot be loaded.
std::unique_ptr<Observer> make_netcdf_observer(const RunDescription& run);

/// Makes the journal of the first `frames` again from an earlier solution.nc. Returns why that
/// file cannot be read, or nothing.
std::string unpack_netcdf_journal(const RunDescription& run, int frames);

}  // namespace incell::engine
