#include "numerics/dense.hpp"

#include <algorithm>
#include <cmath>

namespace incell::engine {
namespace {

void add_multiple(int count, double factor, const double* from, double* to) {
  if (factor == 0) return;
#pragma omp simd simdlen(4)
  for (int i = 0; i < count; ++i) to[i] += factor * from[i];
}

}  // namespace

void multiply_dense(const std::vector<double>& a, int size, const double* x, double* result) {
  std::fill_n(result, size, 0.0);
  for (int k = 0; k < size; ++k) add_multiple(size, x[k], a.data() + k * size, result);
}

DenseLu::DenseLu(std::vector<double> a, const std::vector<double>& scales)
    : size_(static_cast<int>(scales.size())), lu_(std::move(a)), swaps_(scales.size()) {
  const auto column = [&](int k) { return lu_.data() + k * size_; };
  std::vector<double> row_sizes(scales.size());
  for (int k = 0; k < size_; ++k) {
    for (int i = 0; i < size_; ++i) {
      row_sizes[i] = std::max(row_sizes[i], std::abs(column(k)[i]) * scales[k]);
    }
  }
  for (int k = 0; k < size_; ++k) {
    double* own = column(k);
    int best = k;
    for (int i = k + 1; i < size_; ++i) {
      if (std::abs(own[i]) * row_sizes[best] > std::abs(own[best]) * row_sizes[i]) best = i;
    }
    const double inverse = 1 / own[best];
    if (!std::isfinite(inverse + own[best])) {
      sign_ = 0;
      return;
    }
    swaps_[k] = best;
    if ((inverse < 0) != (best != k)) sign_ = -sign_;
    // Earlier columns keep their order, since `solve` swaps as it goes.
    std::swap(row_sizes[k], row_sizes[best]);
    for (int later = k; later < size_; ++later) std::swap(column(later)[k], column(later)[best]);
    own[k] = inverse;
    for (int i = k + 1; i < size_; ++i) own[i] *= inverse;
    for (int later = k + 1; later < size_; ++later) {
      add_multiple(size_ - k - 1, -column(later)[k], own + k + 1, column(later) + k + 1);
    }
  }
}

void DenseLu::solve(double* b) const {
  for (int k = 0; k < size_; ++k) {
    std::swap(b[k], b[swaps_[k]]);
    add_multiple(size_ - k - 1, -b[k], lu_.data() + k * size_ + k + 1, b + k + 1);
  }
  for (int k = size_ - 1; k >= 0; --k) {
    b[k] *= lu_[k * size_ + k];
    add_multiple(k, -b[k], lu_.data() + k * size_, b);
  }
}

}  // namespace incell::engine
