#pragma once

#include <optional>
#include <vector>

#include "scheme/discretisation.hpp"
#include "scheme/tracking/front.hpp"

namespace incell::engine {

/// An extreme of the steady unknowns, such as the crest of a weir, at the edge that stands for it.
struct Throat {
  Index edge = 0;     ///< the cell on its right
  double offset = 0;  ///< from the edge to the extreme, in widths of the cell that holds it
  State u;            ///< only its steady unknowns count
  /// The narrowest of the cells near it, if they miss much of it. Otherwise empty.
  State shown = {};

  bool is_hidden() const { return shown.size() > 0; }
};

/// The throats of a problem, and what they need to know of its model.
struct ThroatList {
  /// A balance variable that rises with a level, as the surface of a layer does.
  struct Surface {
    int variable, level;
  };

  explicit ThroatList(const Discretisation& discretisation);

  /// The sum of the entries that are `carried`.
  double total(const State& u) const;

  std::vector<int> carried;  ///< the unknowns that are conserved and can run out
  std::optional<Surface> surface;
  bool has_stations = false;    ///< whether the throats are the model's stations
  std::vector<Throat> throats;  ///< in ascending order of their edges
  /// A station's unknowns may only name a shape, and a limiter cannot tell when a slope in them
  /// takes a face to a far narrower one. In these cells, of the steady unknowns only levels have
  /// slopes.
  std::vector<Index> abrupt_cells;
};

/// Captures the fronts near a hidden throat, since only the grid passes through it.
void capture_at_throats(const Discretisation& discretisation, std::vector<Front>& fronts);

}  // namespace incell::engine
