#include "scheme/line/kernels.hpp"

#include <limits>

#include "scheme/line/compiled.hpp"

namespace incell::engine {
namespace {

void slopes_loop(int variables, Index count, ConstRows rows, double alpha, Rows slopes) {
  for (int k = 0; k < variables; ++k) {
    const double* u = rows[k];
    double* slope = slopes[k];
    if (alpha == 1) {
#pragma omp simd
      for (Index j = 0; j < count; ++j) slope[j] = minmod(u[j] - u[j - 1], u[j + 1] - u[j]);
    } else {
#pragma omp simd
      for (Index j = 0; j < count; ++j) {
        slope[j] = limited(u[j] - u[j - 1], u[j + 1] - u[j], 0.5 * (u[j + 1] - u[j - 1]), alpha);
      }
    }
  }
}

void predict_loop(int variables, Index count, ConstRows rows, ConstRows slopes, ConstRows changes,
                  double factor, Rows wests, Rows easts) {
  for (int k = 0; k < variables; ++k) {
    const double *u = rows[k], *slope = slopes[k], *change = changes[k];
    double *west = wests[k], *east = easts[k];
#pragma omp simd
    for (Index j = 0; j < count; ++j) {
      const double half = u[j] - factor * change[j], reach = 0.5 * slope[j];
      west[j] = half - reach;
      east[j] = half + reach;
    }
  }
}

void shift_loop(int variables, Index count, ConstRows changes, double factor, Rows wests,
                Rows easts) {
  for (int k = 0; k < variables; ++k) {
    const double* change = changes[k];
    double *west = wests[k], *east = easts[k];
#pragma omp simd
    for (Index j = 0; j < count; ++j) {
      const double step = factor * change[j];
      west[j] -= step;
      east[j] -= step;
    }
  }
}

void update_loop(int variables, Index count, ConstRows rows, ConstRows pluses, ConstRows inners,
                 ConstRows minuses, double ratio, Rows nexts) {
  for (int k = 0; k < variables; ++k) {
    const double *u = rows[k], *plus = pluses[k], *inner = inners[k], *minus = minuses[k];
    double* next = nexts[k];
    // The two edges are added first, so that a mirrored problem rounds in the same way.
#pragma omp simd
    for (Index j = 0; j < count; ++j) next[j] = u[j] - ratio * ((plus[j] + minus[j]) + inner[j]);
  }
}

void combine_loop(int variables, Index count, ConstRows as, double factor, ConstRows bs,
                  ConstRows cs, Rows results) {
  for (int k = 0; k < variables; ++k) {
    const double *a = as[k], *b = bs[k], *c = cs[k];
    double* result = results[k];
#pragma omp simd
    for (Index j = 0; j < count; ++j) result[j] = a[j] + factor * (b[j] - c[j]);
  }
}

void add_loop(int variables, Index count, double factor, ConstRows terms, Rows sums) {
  for (int k = 0; k < variables; ++k) {
    const double* term = terms[k];
    double* sum = sums[k];
#pragma omp simd
    for (Index j = 0; j < count; ++j) sum[j] += factor * term[j];
  }
}

double largest_loop(Index count, const double* values) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  double result = 0;
#pragma omp simd reduction(max : result)
  for (Index j = 0; j < count; ++j) {
    const double value = values[j] < infinity ? values[j] : infinity;
    result = result > value ? result : value;
  }
  return result;
}

double magnitude_loop(Index count, const double* u) {
  double size = 0;
#pragma omp simd reduction(max : size)
  for (Index j = 0; j < count; ++j) size = size > std::abs(u[j]) ? size : std::abs(u[j]);
  return size;
}

Kernels compiled_for(VectorWidth width) {
  return {.lanes = Index{2} << static_cast<int>(width),
          .slopes = Compiled<slopes_loop>::at(width),
          .predict = Compiled<predict_loop>::at(width),
          .shift = Compiled<shift_loop>::at(width),
          .update = Compiled<update_loop>::at(width),
          .combine = Compiled<combine_loop>::at(width),
          .add = Compiled<add_loop>::at(width),
          .largest = Compiled<largest_loop>::at(width),
          .magnitude = Compiled<magnitude_loop>::at(width)};
}

}  // namespace

const Kernels& kernels_for(VectorWidth width) {
  static const std::array all{compiled_for(VectorWidth::baseline), compiled_for(VectorWidth::avx2),
                              compiled_for(VectorWidth::avx512)};
  return all[static_cast<std::size_t>(width)];
}

}  // namespace incell::engine
