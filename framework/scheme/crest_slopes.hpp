#pragma once

#include <vector>

#include "scheme/grid.hpp"

namespace incell::engine {

/// Where a steady unknown peaks near an edge, the limiter cuts the peak off and leaves a plateau
/// two cells wide. Critical flow on a plateau settles only as 1 / t, and is wrong at first order.
/// So a cell beside such an edge gets the slope that takes it to the initial data there.
/// These are in ascending order of their cells. All ranks call it.
std::vector<CrestSlope> find_crest_slopes(const Discretisation& discretisation, const Grid& grid,
                                          const Communicator& communicator);

/// A limited slope, raised to the crest's as far as the limiter's alpha exceeds 1.
inline double steepened(double slope, const CrestSlope& crest, double alpha) {
  return std::abs(crest.slope) > std::abs(slope) ? slope + (alpha - 1) * (crest.slope - slope)
                                                 : slope;
}

}  // namespace incell::engine
