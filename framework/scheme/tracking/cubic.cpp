#include "scheme/tracking/cubic.hpp"

namespace incell::engine {

Cubic Cubic::fitted(double origin, std::span<const Stretch> stretches) {
  constexpr int size = degree + 1;
  // About one of the states, so that a constant stays one to the bit.
  const State& level = stretches.back().mean;
  Cubic fit{origin, {}};
  fit.terms.fill(State(level.size()));
  std::array<std::array<double, size>, size> normal{};
  for (const Stretch& stretch : stretches) {
    const double x = stretch.centre() - origin, spread = stretch.width() * stretch.width() / 12;
    const double nearness = std::max(0.0, 1 - x * x / (fit_reach * fit_reach));
    const std::array powers{1.0, x, x * x + spread, x * (x * x + 3 * spread)};
    const State offset = stretch.mean - level;
    for (int p = 0; p < size; ++p) {
      const double weight = stretch.width() * nearness * nearness * powers[p];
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

Cubic Cubic::about(double x) const {
  Cubic moved{x, terms};
  for (int low = 0; low < degree; ++low) {
    for (int p = degree - 1; p >= low; --p) moved.terms[p].add(x - origin, moved.terms[p + 1]);
  }
  return moved;
}

}  // namespace incell::engine
