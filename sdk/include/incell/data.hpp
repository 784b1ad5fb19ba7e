// Data that a model takes from a file, and the geometry that it makes of them.
#pragma once

#include <cstdint>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "incell/abi.h"
#include "incell/vector.hpp"

namespace incell {

/// A file of numbers in named columns, which a run file gives as model.NAME.
struct DataFile {
  struct Column {
    const char *name = nullptr, *units = nullptr;
    /// It may be left out, and its cells may be empty. Those are NaN.
    bool is_optional = false;
  };

  const char *name = nullptr, *text = nullptr;
  Column columns[INCELL_MAX_DATA_COLUMNS] = {};
};

/// The file's columns, in the order of their declaration. They have at least one row, and last as
/// long as the call of `read`.
using Columns = std::span<const std::span<const double>>;

/// What `read` throws. The engine adds the file and the line. Rows and columns count from 0.
struct BadRow : std::runtime_error {
  BadRow(std::size_t its_row, int its_column, const std::string& cause)
      : std::runtime_error(cause), row(its_row), column(its_column) {}
  std::size_t row;
  int column;
};

/// A place at which the data give the steady unknowns. These are linear from one to the next.
template <int N>
struct Station {
  double x = 0;
  Vector<N> state;      ///< only its steady unknowns count
  std::size_t row = 0;  ///< of the data, for messages
  /// For pages: the ground across the domain as (offset, level), and the levels of its two banks.
  std::vector<Vector<2>> outline = {};
  Vector<2> banks = {};
};

/// Why the results at a state are in doubt, such as that it lies beyond the data. Both are
/// literals: a key that scripts can test for, and full sentences. Null if all is well.
struct Warning {
  const char *kind = nullptr, *text = nullptr;
};

}  // namespace incell
