#include "numerics/lobatto_nodes.hpp"

#include <cmath>
#include <numbers>

namespace incell::engine {
namespace {

/// The Legendre polynomials up to that degree.
std::vector<double> legendre_values(int degree, double x) {
  std::vector<double> p{1, x};
  for (int n = 1; n < degree; ++n) p.push_back(((2 * n + 1) * x * p[n] - n * p[n - 1]) / (n + 1));
  return p;
}

}  // namespace

LobattoNodes::LobattoNodes(int degree) {
  constexpr int newton_steps = 8;
  const int size = degree + 1;
  std::vector<std::vector<double>> p;
  for (int j = 0; j < size; ++j) {
    double x = -std::cos(std::numbers::pi * j / degree);
    for (int step = 0; step < newton_steps; ++step) {
      const std::vector<double> at = legendre_values(degree, x);
      x -= (x * at[degree] - at[degree - 1]) / (size * at[degree]);
    }
    t.push_back((x + 1) / 2);
    p.push_back(legendre_values(size, x));
    barycentric_.push_back(1 / p[j][degree]);
  }

  derivative.resize(t.size() * t.size());
  integral.resize(t.size() * t.size());
  for (int i = 0; i < size; ++i) {
    const double weight = barycentric_[i] * barycentric_[i] / (degree * size);
    for (int j = 0; j < size; ++j) {
      if (j != i) {
        derivative[i * size + j] = barycentric_[i] / barycentric_[j] / (t[j] - t[i]);
        derivative[j * size + j] -= derivative[i * size + j];
      }
      // The series of the polynomial that is one at node i. Its last term integrates to zero at
      // every node.
      double sum = 2 * t[j];
      for (int n = 1; n < degree; ++n) sum += p[i][n] * (p[j][n + 1] - p[j][n - 1]);
      integral[i * size + j] = j == 0 ? 0 : weight * sum / 2;
    }
  }
}

double LobattoNodes::interpolate(const double* values, double at) const {
  double sum = 0, total = 0;
  for (int j = 0; j < count(); ++j) {
    if (at == t[j]) return values[j];
    const double weight = barycentric_[j] / (at - t[j]);
    sum += weight * values[j], total += weight;
  }
  return sum / total;
}

}  // namespace incell::engine
