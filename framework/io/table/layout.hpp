// Where the columns of a table stand in its file, which need not have a header.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "io/table/lines.hpp"

namespace incell::engine {

/// A column by its name or by its number from 1. With neither, the default one.
struct ColumnChoice {
  std::string name = {};
  std::size_t number = 0;
};
/// The argument's, of which a date may have several, and last the value's.
using ColumnChoices = std::vector<ColumnChoice>;

struct TableLayout {
  char separator = ',';
  std::vector<std::string> names;     ///< for each cell of a row; empty without a header
  std::int64_t pattern_line = 0;      ///< the header, or else the first row
  std::vector<std::size_t> argument;  ///< its cells, from 0
  std::size_t value = 0;
  std::array<std::string, 2> units;
  std::string zone;                          ///< that the header names
  bool is_dated = false, is_listed = false;  ///< the latter if the user chose each cell of the date
  std::size_t most_rows = SIZE_MAX;

  std::string date_in(const std::vector<std::string_view>& cells) const;
};

/// Reads past titles, comments, a header and a row of units, and stops before the first row.
/// `dates` is the key of that name, and `remedy` ends the message if the columns are not found.
TableLayout read_layout(TableLines& lines, const ColumnChoices& choices, const std::string& dates,
                        std::string_view remedy);

}  // namespace incell::engine
