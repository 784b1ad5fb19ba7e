#pragma once
// The readers of binary rasters. They lie in the NetCDF module, and so load only when needed.

#include <string>

#include "problem/plane/raster.hpp"

namespace incell::engine {

/// Each throws std::runtime_error with the cause, also for more than `most_pixels`.
struct RasterModule {
  Pixels (*read_tiff)(const std::string& path, double most_pixels);
  /// `variable` may be empty if the file has one variable of two dimensions.
  Pixels (*read_netcdf)(const std::string& path, const std::string& variable, double most_pixels);
};

/// The module's RasterModule. The number rises with any change to this header or to Pixels.
#define INCELL_RASTER_SYMBOL incell_raster_module_1

}  // namespace incell::engine
