// The paper's reconstruction: one shock, rebuilt in a cell from its two neighbours at every step.
#pragma once

#include <optional>
#include <vector>

#include "numerics/row_buffer.hpp"
#include "scheme/discretisation.hpp"

namespace incell::engine {

struct Mark {
  Index cell = 0;
  double fraction = 0;  ///< the paper's d
  double speed = 0;
  double weight = 0;  ///< of two marks side by side, the heavier stays
  State left, right;
  double width = 1;  ///< of the cell, as CellShapes has it

  /// The dt / dx at which the shock reaches an edge of its cell.
  double ratio_to_edge() const;
};

class Marker {
 public:
  /// How many cells beyond its range `find` reads.
  static constexpr Index reach = 3;

  explicit Marker(const Discretisation& discretisation);

  /// The marked cells of a range, in order. `u` starts at the range's first cell.
  const std::vector<Mark>& find(const Range& range, ConstRows u);

 private:
  std::optional<Mark> rebuild(Index cell, ConstRows u);
  const Wave* strongest_shock(const State& left, const State& right);

  const Discretisation& discretisation_;
  std::vector<State> indicators_;  ///< the conserved combinations, or else the unknowns
  std::vector<double> values_;
  std::vector<char> stands_out_;
  std::vector<Wave> waves_;
  std::vector<Mark> candidates_, marks_;
};

}  // namespace incell::engine
