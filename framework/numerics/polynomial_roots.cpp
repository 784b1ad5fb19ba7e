#include "numerics/polynomial_roots.hpp"

namespace incell::engine {
namespace {

/// The coefficients of a longer polynomial leave its roots too few digits.
constexpr int highest_degree = 12;
/// From the highest power down; the first is one.
using Coefficients = std::array<double, highest_degree + 1>;

struct Derivatives {
  double value = 1, first = 0, half_second = 0;
};

Derivatives evaluate(const Coefficients& c, int degree, double x) {
  Derivatives p;
  for (int k = 1; k <= degree; ++k) {
    p = {p.value * x + c[k], p.first * x + p.value, p.half_second * x + p.first};
  }
  return p;
}

/// By Newton's identities, from the traces of the powers of b. `terms` gets the sum of the
/// magnitudes of the terms in the trace of b^2.
Coefficients characteristic_polynomial(const Matrix& b, double& terms) {
  const int n = b.size();
  Coefficients traces{}, c{1};
  Matrix power = b, next(n);
  for (int m = 1; 2 * m <= n; ++m, power = next) {
    for (int i = 0; i < n; ++i) {
      for (int k = 0; k < n; ++k) {
        double sum = 0;
        for (int j = 0; j < n && 2 * m < n; ++j) sum += power[i][j] * b[j][k];
        next[i][k] = sum;
        traces[2 * m] += power[i][k] * power[k][i];
        if (2 * m < n) traces[2 * m + 1] += sum * power[k][i];
        if (m == 1) terms += std::abs(b[i][k] * b[k][i]);
      }
    }
  }
  for (int k = 2; k <= n; ++k) {
    for (int i = 2; i <= k; ++i) c[k] -= c[k - i] * traces[i];
    c[k] /= k;
  }
  return c;
}

/// Laguerre's method descends to the largest root from any x above it, if all are real.
bool largest_root(const Coefficients& c, int degree, double tolerance, double& x) {
  constexpr int most_iterations = 8;  // Only a repeated root needs more.
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    const Derivatives p = evaluate(c, degree, x);
    const double spread = (degree - 1) * p.first * p.first - 2 * degree * p.value * p.half_second;
    const double step =
        degree * p.value / (p.first + std::copysign(std::sqrt((degree - 1) * spread), p.first));
    x -= step;
    if (!(std::abs(step) > tolerance)) return std::isfinite(x);
  }
  return false;
}

}  // namespace

bool separate_eigenvalues(Matrix a, double* values) {
  // Both are parts of the radius. The convergence is cubic, and a step of Newton's follows.
  constexpr double last_step = 1e-4, allowed_error = 1e-13;
  constexpr double round_off = 1e-16;
  const int n = a.size();
  if (n > highest_degree) return false;
  double mean = 0, terms = 0;
  for (int k = 0; k < n; ++k) mean += a[k][k] / n;
  for (int k = 0; k < n; ++k) a[k][k] -= mean;
  const Coefficients c = characteristic_polynomial(a, terms);
  const double radius = std::sqrt(-2 * c[2]);
  if (!(radius > 0)) return false;
  // What round-off leaves in a value of the polynomial, if the traces cancel as that of b^2 does.
  double noise = round_off;
  for (int k = 0; k < n; ++k) noise *= std::sqrt(terms / 2);

  Coefficients rest = c;
  double x = radius;
  for (int degree = n; degree > 0; --degree) {
    if (!largest_root(rest, degree, last_step * radius, x)) return false;
    const Derivatives p = evaluate(c, n, x);
    const double step = p.value / p.first;
    x -= step;
    const double error = (noise + std::abs(p.half_second) * step * step) / std::abs(p.first);
    if (!(error < allowed_error * radius) || (degree < n && !(x + mean < values[degree])))
      return false;
    values[degree - 1] = x + mean;
    for (int k = 1; k < degree; ++k) rest[k] += x * rest[k - 1];
  }
  return true;
}

}  // namespace incell::engine
