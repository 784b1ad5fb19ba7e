#pragma once

#include <filesystem>
#include <string>

#include "problem/plane/raster.hpp"

namespace incell::engine {

/// Whether the file begins as ESRI ASCII, TIFF or NetCDF, or is named as a raster.
bool is_raster_file(const std::filesystem::path& file);

/// `variable` chooses one in a NetCDF file. Throws Error (bad_input) with the file and the cause.
Pixels read_raster(const std::filesystem::path& file, const std::string& variable);

}  // namespace incell::engine
