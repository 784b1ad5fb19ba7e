#include "numerics/schur.hpp"

#define EIGEN_DONT_VECTORIZE  // It compiles faster, and gives the same bits on every processor.
#include <Eigen/Eigenvalues>

namespace incell::engine {
namespace {

// Osborne's balancing undoes the units of the unknowns.
void balance_rows_and_columns(Matrix& a) {
  bool changed = true;
  for (int pass = 0; changed && pass < 50; ++pass) {
    changed = false;
    for (int i = 0; i < a.size(); ++i) {
      double row = 0, column = 0;
      for (int k = 0; k < a.size(); ++k) {
        if (k != i) row += std::abs(a[i][k]), column += std::abs(a[k][i]);
      }
      if (row == 0 || column == 0 || (row < 4 * column && column < 4 * row)) continue;
      const double factor = std::ldexp(1.0, (std::ilogb(row) - std::ilogb(column)) / 2);
      for (int k = 0; k < a.size(); ++k) {
        if (k != i) a[i][k] /= factor, a[k][i] *= factor;
      }
      changed = true;
    }
  }
}

}  // namespace

bool schur_eigenvalues(Matrix a, double* values) {
  using Dense =
      Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, 0, max_unknowns, max_unknowns>;
  balance_rows_and_columns(a);
  const int size = a.size();
  Dense dense = Dense::Zero(size, size);
  std::copy_n(a.data(), size * size, dense.data());  // The transpose has the same eigenvalues.
  const Eigen::RealSchur<Dense> schur(dense, false);
  if (schur.info() != Eigen::Success) return false;

  // Round-off can split a double root into a complex pair with half of the digits.
  constexpr double half_the_digits = 1e-6;
  const double noise = half_the_digits * largest(a);
  const Dense& t = schur.matrixT();
  for (int k = 0; k < size; ++k) {
    values[k] = t(k, k);
    if (k == 0 || t(k, k - 1) == 0) continue;
    const double half = (t(k - 1, k - 1) - t(k, k)) / 2;
    if (half * half + t(k, k - 1) * t(k - 1, k) < -noise * noise) return false;
    values[k - 1] = values[k] = t(k, k) + half;
  }
  std::sort(values, values + size);
  return true;
}

}  // namespace incell::engine
