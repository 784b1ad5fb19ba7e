#pragma once

#include <vector>

#include "scheme/grid.hpp"

namespace incell::engine {

/// Cell averages lower each peak of a floor. This warns when that changes the flow over one.
class CrestWatch {
 public:
  explicit CrestWatch(const Discretisation& discretisation);

  /// Looks at the grid's present cells. All ranks call it.
  void look(Grid& grid, double time, Warnings& warnings) const;

 private:
  struct Crest {
    int unknown = 0;
    double x = 0, height = 0;  ///< in the data
    bool is_dry = false;       ///< in the data, at the start
    Index cell = 0;            ///< the highest near it
    double loss = 0;           ///< by how much that cell is lower
    bool is_breached = false;  ///< whether the loss alone covers it at the start
  };

  void find_peaks(int unknown);
  void place_on_mesh(Crest& crest) const;
  /// The change of a layer over the crest's cell if that were raised to the crest, relative to
  /// `sizes`.
  double displacement(const Crest& crest, const State& u, const State& sizes) const;

  const Discretisation& discretisation_;
  std::vector<Crest> crests_;
  std::vector<Range> cells_;
};

}  // namespace incell::engine
