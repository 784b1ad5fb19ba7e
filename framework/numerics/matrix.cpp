#include "numerics/matrix.hpp"

#include <numeric>

namespace incell::engine {
namespace {

double largest_of(const double* values, int count) {
  double result = 0, poison = 0;
  for (int k = 0; k < count; ++k) {
    result = std::max(result, std::abs(values[k]));
    poison += 0 * values[k];
  }
  return result + poison;
}

}  // namespace

double largest(const State& u) { return largest_of(u.data(), u.size()); }
double largest(const Matrix& a) { return largest_of(a.data(), a.size() * a.size()); }
bool is_finite(const Matrix& a) { return std::isfinite(largest(a)); }

State magnitudes(const State& a, const State& b) {
  State result(a.size());
  for (int k = 0; k < a.size(); ++k) result[k] = std::max(std::abs(a[k]), std::abs(b[k]));
  return result;
}

State times(State a, const State& b) {
  for (int k = 0; k < a.size(); ++k) a[k] *= b[k];
  return a;
}

State over(State a, const State& b) {
  for (int k = 0; k < a.size(); ++k) a[k] /= b[k];
  return a;
}

Matrix scaled(const Matrix& a, const State& scales) {
  Matrix result = a;
  for (int i = 0; i < a.size(); ++i) {
    const double inverse = 1 / scales[i];
    for (int k = 0; k < a.size(); ++k) {
      if (k != i) result[i][k] *= scales[k] * inverse;
    }
  }
  return result;
}

Matrix part(const Matrix& a, Mask set, double shift) {
  Matrix result(std::popcount(set));
  double* entry = result.data();
  for (Mask rows = set; rows != 0; rows &= rows - 1) {
    const double* row = a[std::countr_zero(rows)];
    for (Mask rest = set; rest != 0; rest &= rest - 1) *entry++ = row[std::countr_zero(rest)];
  }
  for (int k = 0; k < result.size(); ++k) result[k][k] -= shift;
  return result;
}

State part(const State& u, Mask set) {
  State result(std::popcount(set));
  for (int k = 0; set != 0; set &= set - 1) result[k++] = u[std::countr_zero(set)];
  return result;
}

State whole(const State& values, Mask set, int size) {
  State result(size);
  for (int k = 0; set != 0; set &= set - 1) result[std::countr_zero(set)] = values[k++];
  return result;
}

Elimination::Elimination(const Matrix& a, double least_pivot, int most_rank) : lu_(a) {
  const int size = a.size();
  std::iota(rows_.begin(), rows_.begin() + size, 0);
  columns_ = rows_;
  for (; rank_ < std::min(size, most_rank); ++rank_) {
    const int step = rank_;
    int row = -1, column = -1;
    double best = least_pivot;
    for (int i = step; i < size; ++i) {
      for (int k = step; k < size; ++k) {
        if (std::abs(lu_[i][k]) > best) best = std::abs(lu_[i][k]), row = i, column = k;
      }
    }
    if (row < 0) return;
    for (int k = 0; k < size; ++k) std::swap(lu_[step][k], lu_[row][k]);
    for (int i = 0; i < size; ++i) std::swap(lu_[i][step], lu_[i][column]);
    std::swap(rows_[step], rows_[row]);
    std::swap(columns_[step], columns_[column]);
    for (int i = step + 1; i < size; ++i) {
      const double factor = lu_[i][step] /= lu_[step][step];
      for (int k = step + 1; k < size; ++k) lu_[i][k] -= factor * lu_[step][k];
    }
  }
}

State Elimination::substitute(State y) const {
  State x(y.size());
  for (int i = y.size() - 1; i >= 0; --i) {
    if (i < rank_) {
      for (int k = i + 1; k < y.size(); ++k) y[i] -= lu_[i][k] * y[k];
      y[i] /= lu_[i][i];
    }
    x[columns_[i]] = y[i];
  }
  return x;
}

State Elimination::solve(const State& b) const {
  State y(lu_.size());
  for (int i = 0; i < rank_; ++i) {
    y[i] = b[rows_[i]];
    for (int k = 0; k < i; ++k) y[i] -= lu_[i][k] * y[k];
  }
  return substitute(y);
}

State Elimination::null_vector(int which) const {
  State y(lu_.size());
  y[rank_ + which] = 1;
  return substitute(y);
}

}  // namespace incell::engine
