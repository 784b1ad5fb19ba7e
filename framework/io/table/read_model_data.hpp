// The file of data that a model asks for, read as people save a table.
#pragma once

#include "plugin/model_data.hpp"

namespace incell::engine {

/// Throws Error (bad_input) with line, column and cause.
ModelData read_model_data(const std::filesystem::path& file, const DataFileInfo& info);

}  // namespace incell::engine
