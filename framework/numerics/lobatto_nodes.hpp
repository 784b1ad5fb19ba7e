#pragma once

#include <vector>

namespace incell::engine {

/// Polynomials on [0, 1], known by their values at the Legendre-Lobatto nodes.
struct LobattoNodes {
  explicit LobattoNodes(int degree);

  int count() const { return static_cast<int>(t.size()); }
  double interpolate(const double* values, double at) const;

  std::vector<double> t;
  /// For multiply_dense: from the values to those of the derivative, and of the integral from 0.
  std::vector<double> derivative, integral;

 private:
  std::vector<double> barycentric_;
};

}  // namespace incell::engine
