#pragma once

#include <filesystem>
#include <memory>
#include <string_view>
#include <vector>

#include "base/error.hpp"
#include "numerics/state.hpp"

namespace incell::engine {

/// At least one row. Each is finite and admissible; x never falls, and repeats at most once.
struct DataTable {
  int set = 0;  ///< which of Declaration::sets the values are
  int width = 0;
  Index columns = 0;  ///< if its rows are the cells of a plane
  std::vector<double> x;
  /// In place of x, if the rows are the averages over unequal cells.
  std::shared_ptr<const std::vector<double>> edges;
  std::vector<double> values;  ///< row after row
  /// Changes with the numbers, and not with the way the file spells them.
  std::uint64_t digest = 0;
  std::filesystem::path file;
  std::int64_t lowest_line = 0, highest_line = 0;  ///< where the first and the last row stand
  std::size_t x_column = 0;                        ///< from 1

  Index rows() const { return std::ssize(values) / width; }
  State row(Index i) const { return ConstRows{&values[i * width], 1}.get(0, width); }
};

/// A line or column of 0 is left out of the message.
Error table_error(const std::filesystem::path& file, std::int64_t line, std::size_t column,
                  std::string_view cause);

}  // namespace incell::engine
