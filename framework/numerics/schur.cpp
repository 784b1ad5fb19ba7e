#include "numerics/schur.hpp"

#define EIGEN_DONT_VECTORIZE  // It compiles faster, and gives the same bits on every processor.
#include <Eigen/Eigenvalues>
#include <numeric>

#include "numerics/speed_bounds.hpp"

namespace incell::engine {
namespace {

using Dense = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, 0, max_unknowns, max_unknowns>;

double sum_of_squares(const Matrix& a) {
  return std::inner_product(a.data(), a.data() + a.size() * a.size(), a.data(), 0.0);
}

// In a long chain of unknowns, such as moments, a slight imbalance at each link multiplies up, and
// Osborne's local test never sees it. So each unknown in turn takes the unit that makes its
// strongest link to the earlier ones symmetric.
State symmetrise_chains(Matrix& a) {
  const int size = a.size();
  State ones(size), logarithms(size);
  std::fill(ones.begin(), ones.end(), 1);
  State units = ones;
  for (int i = 1; i < size && size > largest_small_system; ++i) {
    double strongest = 0;
    for (int k = 0; k < i; ++k) {
      const double link = std::abs(a[i][k] * a[k][i]);
      if (!(link > strongest)) continue;
      strongest = link;
      logarithms[i] = logarithms[k] + std::log2(std::abs(a[i][k] / a[k][i])) / 2;
    }
    units[i] = std::exp2(std::round(logarithms[i]));
  }
  if (units == ones) return ones;
  const Matrix evened = scaled(a, units);
  if (!(sum_of_squares(evened) < sum_of_squares(a))) return ones;
  a = evened;
  return units;
}

// Osborne's balancing undoes the units of the unknowns. It gives the new unit of each.
State balance_rows_and_columns(Matrix& a) {
  State units = symmetrise_chains(a);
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
      units[i] *= factor;
      changed = true;
    }
  }
  return units;
}

bool read_eigenvalues(const Eigen::RealSchur<Dense>& schur, double largest_entry, double* values) {
  if (schur.info() != Eigen::Success) return false;
  // Round-off can split a double root into a complex pair with half of the digits.
  constexpr double half_the_digits = 1e-6;
  const double noise = half_the_digits * largest_entry;
  const Dense& t = schur.matrixT();
  for (int k = 0; k < t.rows(); ++k) {
    values[k] = t(k, k);
    if (k == 0 || t(k, k - 1) == 0) continue;
    const double half = (t(k - 1, k - 1) - t(k, k)) / 2;
    if (half * half + t(k, k - 1) * t(k - 1, k) < -noise * noise) return false;
    values[k - 1] = values[k] = t(k, k) + half;
  }
  return true;
}

}  // namespace

bool schur_eigenvalues(Matrix a, double* values) {
  balance_rows_and_columns(a);
  const int size = a.size();
  Dense dense = Dense::Zero(size, size);
  std::copy_n(a.data(), size * size, dense.data());  // The transpose has the same eigenvalues.
  if (!read_eigenvalues(Eigen::RealSchur<Dense>(dense, false), largest(a), values)) return false;
  std::sort(values, values + size);
  return true;
}

bool schur_eigensystem(Matrix a, double* values, State* vectors) {
  const State units = balance_rows_and_columns(a);
  const int size = a.size();
  Dense dense = Dense::Zero(size, size);
  for (int i = 0; i < size; ++i) {
    for (int k = 0; k < size; ++k) dense(i, k) = a[i][k];
  }
  const Eigen::RealSchur<Dense> schur(dense, true);
  if (!read_eigenvalues(schur, largest(a), values)) return false;
  const Dense &t = schur.matrixT(), &basis = schur.matrixU();
  constexpr double round_off = 1e-13;
  const double same = round_off * largest(a);
  for (int field = 0; field < size; ++field) {
    // Back substitution in the triangle. A repeated eigenvalue takes nothing of its twin's vector.
    State y(size), &vector = vectors[field] = State(size);
    for (int k = field; k >= 0; --k) {
      const double gap = values[field] - values[k];
      const double weight = k == field ? 1 : (std::abs(gap) > same ? y[k] / gap : 0);
      for (int i = 0; i < k; ++i) y[i] += t(i, k) * weight;
      for (int i = 0; i < size; ++i) vector[i] += basis(i, k) * weight;
    }
    vector = times(vector, units);
    vector *= 1 / std::sqrt(dot(vector, vector));
    if (!is_finite(vector)) return false;
  }
  return true;
}

}  // namespace incell::engine
