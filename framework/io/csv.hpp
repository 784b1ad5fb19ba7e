#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

#include "simulation/observer.hpp"

namespace incell::engine {

/// Text as one cell of a table, in a form that a spreadsheet does not take for a formula.
std::string csv_cell(std::string_view text);

/// A row for each cell: its coordinates and all variables, in the fewest digits that keep every
/// bit.
void write_csv(const std::filesystem::path& file, const Snapshot& now);

/// The same for any columns. `read` passes their values to its argument, in the order of the cells.
void write_csv(const std::filesystem::path& file, const Domain& domain,
               const std::vector<VariableInfo>& variables,
               const std::function<void(const Snapshot::Visitor&)>& read);

/// Writes the frames and final.csv.
std::unique_ptr<Observer> make_csv_observer(const std::filesystem::path& folder);

}  // namespace incell::engine
