#pragma once

#include <string>
#include <vector>

#include "simulation/snapshot.hpp"

namespace incell::engine {

/// The account of one conserved combination. What leaves is negative.
struct Balance {
  struct Term {
    std::string name;
    double value = 0;
  };

  std::string name;  ///< such as "h" or "u+v"
  double start = 0, end = 0;
  std::vector<Term> entered;  ///< through each boundary, and from sources

  /// What the other entries do not explain: round-off.
  double residual() const;
  /// The start, the end, all that entered, and the residual.
  std::vector<Term> terms() const;
};

/// The integral of each unknown over the domain.
State totals_of(const Snapshot& now);

/// One for each combination that the model declares. It reads the whole mesh.
std::vector<Balance> balances(const Snapshot& now);

}  // namespace incell::engine
