#pragma once

#include <exception>
#include <vector>

#include "numerics/row_buffer.hpp"
#include "scheme/grid.hpp"

namespace incell::engine {

/// The extremes over time of each variable, in each of one rank's cells.
class Envelope {
 public:
  /// Variable k has the rows 3k to 3k + 2: its minimum, its maximum, and the time of the maximum.
  static constexpr int rows_per_variable = 3;
  /// In a plane, one more has the time of arrival.
  static int rows_for(const Declaration& declaration) {
    return rows_per_variable * static_cast<int>(declaration.variables.size()) +
           (declaration.dimensions == 2 ? 1 : 0);
  }
  /// The name, meaning and units of each row.
  static std::vector<VariableInfo> columns(const Declaration& declaration);

  /// The work on the rows of any cells. `derived` is work space.
  static void clear(const Declaration& declaration, Index count, Rows extremes);
  static void include(const System& system, double time, Index count, ConstRows cells, Rows derived,
                      Rows extremes);

  /// Nothing is included yet.
  Envelope(const System& system, const Grid& grid);

  /// Takes in the grid's present state. Returns what the model threw, if anything.
  std::exception_ptr include(double time, int threads);

  /// The rows that start at a cell of this rank.
  Rows at(Index cell) { return rows_.from(cell - grid_.own().first); }

 private:
  const System& system_;
  const Grid& grid_;
  RowBuffer rows_;
  std::vector<RowBuffer> derived_;  ///< for each thread
};

}  // namespace incell::engine
