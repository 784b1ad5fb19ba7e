#pragma once

#include <vector>

#include "numerics/state.hpp"

namespace incell::engine {

/// A band matrix that needs no exchange of rows, as that of an implicit step of diffusion.
class BandMatrix {
 public:
  /// Makes it the identity, with room for `reach` diagonals on each side.
  void reset(Index size, Index reach);
  double& operator()(Index row, Index column) {
    return entries_[row * 2 * reach_ + reach_ + column];
  }

  void factorise();
  /// Replaces b with the solution.
  void solve(std::vector<double>& b);

 private:
  Index last_within_reach(Index row) const { return std::min(row + reach_, size_ - 1); }

  Index size_ = 0, reach_ = 0;
  std::vector<double> entries_;
};

}  // namespace incell::engine
