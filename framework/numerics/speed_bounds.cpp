#include "numerics/speed_bounds.hpp"

#include <limits>

namespace incell::engine {

std::pair<double, double> speed_bounds(Matrix a) {
  const int size = a.size();
  double mean = 0;
  for (int k = 0; k < size; ++k) mean += a[k][k];
  mean /= size;
  for (int k = 0; k < size; ++k) a[k][k] -= mean;

  Matrix square(size);
  for (int i = 0; i < size; ++i) {
    double* row = square[i];
    for (int j = 0; j < size; ++j) {
      const double factor = a[i][j], *other = a[j];
      if (factor == 0) continue;
#pragma omp simd
      for (int k = 0; k < size; ++k) row[k] += factor * other[k];
    }
  }
  double second = 0, fourth = 0;
  for (int i = 0; i < size; ++i) {
    double sum = 0;
    for (int k = 0; k < i; ++k) sum += square[i][k] * square[k][i];
    second += square[i][i], fourth += 2 * sum + square[i][i] * square[i][i];
  }
  constexpr double round_off = 1e-12;
  if (second < -round_off * mean * mean) mean = std::numeric_limits<double>::quiet_NaN();
  // Samuelson's inequality, for the squares of the eigenvalues' distances from their mean.
  const double scatter = std::abs((size - 1) * (size * fourth - second * second));
  const double radius = std::sqrt((std::abs(second) + std::sqrt(scatter)) / size);
  return {mean - radius, mean + radius};
}

}  // namespace incell::engine
