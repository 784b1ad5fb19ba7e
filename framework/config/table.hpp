// A state along x, read from a table as people save one. docs/tables.md lists the forms.
#pragma once

#include <filesystem>
#include <vector>

#include "model/interfaces.hpp"

namespace incell::engine {

/// At least one row. Each is finite and admissible; x never falls, and repeats at most once.
struct Table {
  int set = 0;  ///< which of Declaration::sets the values are
  int width = 0;
  std::vector<double> x;
  std::vector<double> values;  ///< row after row
  /// Changes with the numbers, and not with the way the file spells them.
  std::uint64_t digest = 0;
  std::filesystem::path file;
  std::int64_t lowest_line = 0, highest_line = 0;  ///< where the first and the last row stand
  std::size_t x_column = 0;                        ///< from 1

  Index rows() const { return std::ssize(values) / width; }
  State row(Index i) const { return ConstRows{&values[i * width], 1}.get(0, width); }
};

/// Throws Error (bad_input) with line, column and cause.
Table read_table(const std::filesystem::path& file, const System& system);

}  // namespace incell::engine
