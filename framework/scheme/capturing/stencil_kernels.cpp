#include "scheme/capturing/stencil_kernels.hpp"

#include <limits>

#include "scheme/capturing/compiled.hpp"
#include "scheme/capturing/predictor_kernels.hpp"

namespace incell::engine {
namespace {

double lesser(double a, double b) { return a < b ? a : b; }
double greater(double a, double b) { return a > b ? a : b; }

/// The differences on a stencil of five cells. Sums pair a term with its mirror image.
struct Differences {
  explicit Differences(const double* u)
      : far_left(u[-1] - u[-2]), left(u[0] - u[-1]), right(u[1] - u[0]), far_right(u[2] - u[1]) {}

  double second() const { return right - left; }
  double third_left() const { return second() - (left - far_left); }
  double third_right() const { return (far_right - right) - second(); }
  double variation() const {
    return (std::abs(far_left) + std::abs(far_right)) + (std::abs(left) + std::abs(right));
  }

  double far_left, left, right, far_right;
};

template <int degree>
void polynomials_loop(Index count, const double* u, double* terms) {
#pragma omp simd
  for (Index j = 0; j < count; ++j) {
    const double left = u[j] - u[j - 1], right = u[j + 1] - u[j], second = right - left;
    if constexpr (degree == 2) {
      terms[term_place(0, 0) + j] = u[j] - (1.0 / 24) * second;
      terms[term_place(0, 1) + j] = 0.25 * (left + right);
      terms[term_place(0, 2) + j] = 0.125 * second;
    } else {
      const double low = Differences(u + j).third_left(), high = Differences(u + j).third_right();
      const double third = low + high, fourth = high - low;
      terms[term_place(0, 0) + j] = u[j] + ((3.0 / 640) * fourth - (1.0 / 24) * second);
      terms[term_place(0, 1) + j] = 0.25 * (left + right) - (5.0 / 96) * third;
      terms[term_place(0, 2) + j] = 0.125 * second - (1.0 / 64) * fourth;
      terms[term_place(0, 3) + j] = (1.0 / 96) * third;
      terms[term_place(0, 4) + j] = (1.0 / 384) * fourth;
    }
  }
}

void roughness_loop(Index count, const double* u, double noise, double slack,
                    const double* fullness, double* roughness, double* variation) {
#pragma omp simd
  for (Index j = 0; j < count; ++j) {
    const double first = Differences(u + j).variation();
    const double third =
        std::abs(Differences(u + j).third_left()) + std::abs(Differences(u + j).third_right());
    roughness[j] = greater(roughness[j], third / (first + (noise + slack * fullness[j])));
    variation[j] += first;
  }
}

void thinness_loop(Index count, const double* u, double factor, double scale, double* fullness,
                   double* roughness) {
  const double inverse = 1 / scale, tiny = std::numeric_limits<double>::min();
#pragma omp simd
  for (Index j = 0; j < count; ++j) {
    const double outer = lesser(lesser(u[j - 2], u[j + 2]), lesser(u[j - 1], u[j + 1]));
    const double least = greater(lesser(outer, u[j]), tiny);
    roughness[j] = greater(roughness[j], factor * Differences(u + j).variation() / least);
    fullness[j] = lesser(fullness[j], least * inverse);
  }
}

void weights_loop(Index count, const double* roughness, const double* variation, double smooth,
                  double rough, double* weights) {
  const double inverse = 1 / (rough - smooth);
#pragma omp simd
  for (Index j = 0; j < count; ++j) {
    const double weight = lesser(greater((rough - roughness[j]) * inverse, 0), 1);
    weights[j] = variation[j] > 0 ? weight : 0;
  }
}

void blend_loop(Index count, const double* weights, const double* lows, double* highs) {
#pragma omp simd
  for (Index j = 0; j < count; ++j) {
    const double weight = weights[j], low = lows[j], high = highs[j];
    const double mixed = low + weight * (high - low), upper = weight == 1 ? high : mixed;
    highs[j] = weight == 0 ? low : upper;
  }
}

void weigh_loop(Index count, const double* weights, const double* values, double* result) {
#pragma omp simd
  for (Index j = 0; j < count; ++j) {
    const double product = weights[j] * values[j];
    result[j] = weights[j] == 0 ? 0 : product;
  }
}

void pass_on_loop(Index count, const double* east, const double* west, double* minus,
                  double* plus) {
#pragma omp simd
  for (Index j = 0; j < count; ++j) {
    const double excess = 0.5 * (east[j] + west[j + 1]);
    minus[j] += excess, plus[j] -= excess;
  }
}

double shortfall_loop(Index count, const double* weights) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (Index j = 0; j < count; ++j) sum += 1 - weights[j];
  return sum;
}

bool finite_loop(Index count, const double* values) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (Index j = 0; j < count; ++j) sum += 0 * values[j];
  return sum == 0;
}

}  // namespace

StencilKernels stencil_kernels(int degree, VectorWidth width) {
  return {.polynomials = degree == 2 ? Compiled<polynomials_loop<2>>::at(width)
                                     : Compiled<polynomials_loop<highest_degree>>::at(width),
          .roughness = Compiled<roughness_loop>::at(width),
          .thinness = Compiled<thinness_loop>::at(width),
          .weights = Compiled<weights_loop>::at(width),
          .blend = Compiled<blend_loop>::at(width),
          .weigh = Compiled<weigh_loop>::at(width),
          .pass_on = Compiled<pass_on_loop>::at(width),
          .shortfall = Compiled<shortfall_loop>::at(width),
          .are_finite = Compiled<finite_loop>::at(width)};
}

}  // namespace incell::engine
