// Two columns of a data table, read as people save them. docs/functions.md lists the forms.
#pragma once

#include <filesystem>

#include "io/table/dates.hpp"
#include "io/table/layout.hpp"
#include "problem/table_function.hpp"

namespace incell::engine {

/// The keys of an entry of [tables], and time.start. A text is empty if its key is not given.
struct SeriesRequest {
  std::filesystem::path file;
  ColumnChoices columns = ColumnChoices(2);
  std::string dates = {}, zone = {}, origin = {}, start = {};
  /// The words and numbers that mean no reading.
  std::optional<std::vector<std::string>> missing = {};
  bool sort = false;
};

/// At least one row, in ascending order. Dates have become seconds since `zero`.
struct Series {
  std::vector<double> arguments, values;
  std::array<std::string, 2> units;
  std::vector<TableFunction::EmptyRow> empty_rows;
  std::optional<Stamp> zero;
};

/// Throws Error (bad_input) with line, column and cause.
Series read_series(const SeriesRequest& request);

}  // namespace incell::engine
