#include "numerics/banded.hpp"

namespace incell::engine {

void BandMatrix::reset(Index size, Index reach) {
  size_ = size, reach_ = reach;
  entries_.assign(static_cast<std::size_t>(size * (2 * reach + 1)), 0);
  for (Index row = 0; row < size; ++row) (*this)(row, row) = 1;
}

// The diagonal keeps the inverses of the pivots.
void BandMatrix::factorise() {
  BandMatrix& a = *this;
  for (Index p = 0; p < size_; ++p) {
    a(p, p) = 1 / a(p, p);
    for (Index row = p + 1; row <= last_within_reach(p); ++row) {
      const double factor = a(row, p) *= a(p, p);
      for (Index column = p + 1; column <= last_within_reach(p); ++column)
        a(row, column) -= factor * a(p, column);
    }
  }
}

void BandMatrix::solve(std::vector<double>& b) {
  BandMatrix& a = *this;
  for (Index p = 0; p < size_; ++p) {
    for (Index row = p + 1; row <= last_within_reach(p); ++row) b[row] -= a(row, p) * b[p];
  }
  for (Index p = size_ - 1; p >= 0; --p) {
    for (Index column = p + 1; column <= last_within_reach(p); ++column)
      b[p] -= a(p, column) * b[column];
    b[p] *= a(p, p);
  }
}

}  // namespace incell::engine
