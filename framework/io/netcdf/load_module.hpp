#pragma once

#include <mutex>
#include <string_view>

#include "base/error.hpp"

namespace incell::engine {

/// A symbol of the NetCDF module, which stays loaded until the engine exits. If it cannot be
/// loaded, the error says what it was for, and how to do without it.
const void* netcdf_module_symbol(const char* name, ExitStatus status, std::string_view purpose,
                                 std::string_view way_round);

/// The NetCDF library serves one thread at a time.
inline std::mutex netcdf_turn;

}  // namespace incell::engine
