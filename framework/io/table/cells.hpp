// The cells of one line of a table, and the numbers in them.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace incell::engine {

/// In a header, two blanks or more, so that a name may hold one.
inline constexpr char wide_gap = '\f';

std::string_view trim_cell(std::string_view text);

/// A space as the separator stands for any run of spaces and tabs.
/// The cells, trimmed and without their quotes; they point into `line`. From cell `last_cell` on,
/// counted from 0, a `#` after a blank starts a comment. False if a quote is left open.
bool split_cells(std::string_view line, char separator, std::size_t last_cell,
                 std::vector<std::string_view>& cells);

/// The cells of a header, each with its units, and without the empty ones at its end.
std::vector<std::string> header_cells(std::string_view line, char separator);
/// What stands in a header cell's last brackets.
std::string_view column_units(std::string_view cell);
/// A header cell without its units, as in "h [m]" or "h (m)".
std::string_view column_name(std::string_view cell);

/// Whether the line is a comment, or holds nothing but separators.
bool holds_no_data(std::string_view line);
/// Empty, dashes, or a word such as NaN.
bool is_no_reading(std::string_view cell);

struct TableNumber {
  double value = 0;             ///< may be infinite or NaN
  char decimal_mark = 0;        ///< '.', ',' or none
  bool may_be_grouped = false;  ///< like 1,250, whose mark may stand between thousands
};

/// Reads 1.5, 1,5, +1.5e3, Fortran's 1.5D+03 and 1.5-100, and the typographic minus.
std::optional<TableNumber> parse_table_number(std::string_view cell);

/// Why the cell is no finite number, with the remedy.
std::string describe_bad_number(std::string_view cell);

}  // namespace incell::engine
