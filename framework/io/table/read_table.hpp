// A state along x, read from a table as people save one. docs/tables.md lists the forms.
#pragma once

#include <filesystem>
#include <vector>

#include "model/interfaces.hpp"
#include "problem/data_table.hpp"

namespace incell::engine {

/// Throws Error (bad_input) with line, column and cause. If the steady unknowns come from
/// elsewhere, the table may leave them out, and its states are checked only once they have them.
DataTable read_table(const std::filesystem::path& file, const System& system,
                     bool has_steady_elsewhere = false);

}  // namespace incell::engine
