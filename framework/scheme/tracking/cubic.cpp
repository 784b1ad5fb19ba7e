#include "scheme/tracking/cubic.hpp"

#include <numbers>

namespace incell::engine {

Cubic Cubic::fitted(double origin, std::span<const CellPiece> pieces) {
  constexpr int size = degree + 1;
  constexpr double fit_reach = cells - 0.5;
  // About one of the states, so that a constant stays one to the bit.
  const State& level = pieces.back().mean;
  Cubic fit{origin, {}};
  fit.terms.fill(State(level.size()));
  std::array<std::array<double, size>, size> normal{};
  for (const CellPiece& piece : pieces) {
    const double x = piece.centre() - origin, spread = piece.width() * piece.width() / 12;
    const double nearness = std::max(0.0, 1 - x * x / (fit_reach * fit_reach));
    const std::array powers{1.0, x, x * x + spread, x * (x * x + 3 * spread)};
    const State offset = piece.mean - level;
    for (int p = 0; p < size; ++p) {
      const double weight = piece.width() * nearness * nearness * powers[p];
      fit.terms[p].add(weight, offset);
      for (int q = 0; q < size; ++q) normal[p][q] += weight * powers[q];
    }
  }
  // The normal equations are positive definite, and need no pivoting.
  for (int p = 0; p < size; ++p) {
    for (int row = 0; row < size; ++row) {
      if (row == p) continue;
      const double factor = -normal[row][p] / normal[p][p];
      for (int q = p; q < size; ++q) normal[row][q] += factor * normal[p][q];
      fit.terms[row].add(factor, fit.terms[p]);
    }
  }
  for (int p = 0; p < size; ++p) fit.terms[p] *= 1 / normal[p][p];
  fit.terms[0] += level;
  return fit;
}

// Gauss's rule is exact for a cubic.
State Cubic::mean(double from, double to) const {
  const auto at = [&](double x) {
    State u = terms[degree];
    for (int p = degree - 1; p >= 0; --p) u = State(terms[p]).add(x - origin, u);
    return u;
  };
  const double middle = (from + to) / 2, offset = (to - from) / 2 * std::numbers::inv_sqrt3;
  return 0.5 * (at(middle - offset) + at(middle + offset));
}

}  // namespace incell::engine
