#pragma once

#include <incell/plugin.hpp>
#include <span>

namespace common {

/// The state (h, q, b) of a cell in which a bank rises out of the water. Its mean depth would stand
/// above the lake, so it is filled only to the lake's level. It keeps its bed and its velocity.
inline incell::Vector<3> filled_to_lake(incell::Vector<3> mean,
                                        std::span<const incell::Vector<3>> samples) {
  double lake = incell::infinity, bank = -incell::infinity;
  for (const auto [h, q, b] : samples) {
    if (h > 0) lake = incell::min(lake, h + b);
    if (h == 0) bank = incell::max(bank, b);
  }
  const double h = incell::max(lake - mean[2], 0);
  if (bank <= lake || h >= mean[0]) return mean;
  return {h, mean[1] * (h / mean[0]), mean[2]};
}

}  // namespace common
