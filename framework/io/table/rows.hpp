#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "io/table/layout.hpp"

namespace incell::engine {

struct CellPlace {
  std::int64_t line = 0;
  std::size_t column = 0;  ///< from 0
};

/// The rows of numbers in a data table, and the checks that every such table gets.
class TableRows {
 public:
  TableRows(TableLines& lines, const TableLayout& layout) : lines_(lines), layout_(layout) {}

  /// Makes `line`, which the lines gave last, the present row. It must outlast the row. If it
  /// has no more cells than `may_end_at`, the others are empty.
  void split(std::string& line, std::size_t may_end_at = 0);
  std::int64_t line() const { return line_; }
  std::string_view cell(std::size_t column) const { return cells_[column]; }
  const std::vector<std::string_view>& cells() const { return cells_; }
  /// Finite, and with the same decimal mark as all before it.
  double number(std::size_t column, std::string_view remedy = {});

  /// Whether the arguments, from those lines, descend. They must be sorted either way, and one may
  /// stand in two rows; `remedy` is for a table whose arguments are not so.
  bool descend(const std::vector<double>& arguments, const std::vector<std::int64_t>& lines,
               std::size_t column, std::string_view remedy) const;
  /// For the end of the table: refuses one whose commas may all stand between thousands.
  void refuse_ambiguous_commas() const;

  CellPlace here(std::size_t column) const { return {line_, column}; }
  Error error(const CellPlace& at, std::string_view cause) const;

 private:
  TableLines& lines_;
  const TableLayout& layout_;
  std::vector<std::string_view> cells_;
  std::int64_t line_ = 0;
  char decimal_mark_ = 0;
  CellPlace first_mark_;
  bool marks_may_group_ = true;
};

}  // namespace incell::engine
