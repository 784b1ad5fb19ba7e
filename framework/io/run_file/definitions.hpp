// The names that a run file defines for its formulas.
#pragma once

#include "io/run_file/node.hpp"
#include "problem/run_description.hpp"

namespace incell::engine {

/// Refuses a key that formulas cannot use as a new name.
void require_free_name(const Node& node, const RunDescription& run);

/// A constant may use others, in any order. It needs the run's model.
void read_constants(const Node& table, RunDescription& run);

/// All that any formula of the run may use, but x, t and the model's variables.
FormulaNames defined_names(const RunDescription& run);

/// A number, or a formula in those names.
Formula read_formula(const Node& node, const FormulaNames& names);

/// Paths start at the run file's folder, and those of --set at the working directory.
std::filesystem::path read_path(const Node& node, const std::filesystem::path& folder);

}  // namespace incell::engine
