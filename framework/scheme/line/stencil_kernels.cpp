#include "scheme/line/stencil_kernels.hpp"

#include <bit>
#include <limits>

#include "incell/detail/compiler.hpp"
#include "scheme/line/compiled.hpp"
#include "scheme/line/differences.hpp"
#include "scheme/line/kernels.hpp"
#include "scheme/line/predictor_kernels.hpp"

namespace incell::engine {
namespace {

template <int degree>
void polynomials_loop(Index count, const double* u, double* terms) {
  INCELL_INDEPENDENT
  for (Index j = 0; j < count; ++j) {
    const Differences near(u + j);
    auto a = plain_polynomial<degree>(near);
    if constexpr (degree == 2) {
      fit_parabola(near.third_left(), near.third_right(), a);
    } else {
      fit_quartic(near.fourth() - Differences(u + j - 1).fourth(),
                  Differences(u + j + 1).fourth() - near.fourth(), a);
      terms[term_place(0, 3) + j] = a[3], terms[term_place(0, 4) + j] = a[4];
    }
    terms[term_place(0, 0) + j] = u[j] + a[0];
    terms[term_place(0, 1) + j] = a[1], terms[term_place(0, 2) + j] = a[2];
  }
}

void seconds_loop(Index count, const double* u, double factor, double* sum) {
#pragma omp simd
  for (Index j = 0; j < count; ++j) sum[j] += factor * std::abs(Differences(u + j).second());
}

void thirds_loop(Index count, const double* u, double factor, double* sum) {
#pragma omp simd
  for (Index j = 0; j < count; ++j) sum[j] += factor * Differences(u + j).thirds();
}

void stands_out_loop(Index count, const double* values, double contrast, double noise,
                     double* marks) {
#pragma omp simd
  for (Index j = 0; j < count; ++j) {
    const double* v = values + j;
    const double least = lesser(lesser(lesser(v[-2], v[2]), lesser(v[-1], v[1])), v[0]);
    marks[j] = greater(greater(v[-1], v[1]), v[0]) > contrast * least + noise ? 1.0 : 0.0;
  }
}

void slacks_loop(Index count, const double* fullness, double least, double most, double* slack) {
#pragma omp simd
  for (Index j = 0; j < count; ++j) {
    slack[j] = stencil_noise + fullness[j] * (least + lesser(slack[j], most));
  }
}

/// A sine of n cells has third differences of -4 sin^2(pi / n) times the first ones. This is the
/// part of a third difference that a sine of five cells or more could have.
double wavy_part(double third, double first) {
  constexpr double five_cells = 1.4;
  return minmod(third, -five_cells * first);
}

void waviness_loop(Index count, const double* u, double factor, double* sum) {
#pragma omp simd
  for (Index j = 0; j < count; ++j) {
    const Differences near(u + j);
    sum[j] += factor * (std::abs(wavy_part(near.third_left(), near.left)) +
                        std::abs(wavy_part(near.third_right(), near.right)));
  }
}

template <bool spares_waves>
void roughness_loop(Index count, const double* u, double scale, const double* slack,
                    double* roughness, double* variation) {
#pragma omp simd
  for (Index j = 0; j < count; ++j) {
    const Differences near(u + j);
    double left = near.third_left(), right = near.third_right();
    if constexpr (spares_waves) {
      left -= wavy_part(left, near.left), right -= wavy_part(right, near.right);
    }
    const double first = near.variation(), third = std::abs(left) + std::abs(right);
    roughness[j] = greater(roughness[j], third / (first + scale * slack[j]));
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

void raise_loop(Index count, const double* values, double* weights) {
#pragma omp simd
  for (Index j = 0; j < count; ++j) {
    const double* v = values + j;
    weights[j] =
        greater(weights[j], lesser(lesser(lesser(v[-2], v[2]), lesser(v[-1], v[1])), v[0]));
  }
}

void evenness_loop(Index count, const double* u, double* evenness) {
#pragma omp simd
  for (Index j = 0; j < count; ++j) {
    evenness[j] = lesser(evenness[j], evenness_of(u[j - 1], u[j], u[j + 1]));
  }
}

void even_slopes_loop(Index count, const double* u, double alpha, const double* evenness,
                      double* slope) {
#pragma omp simd
  for (Index j = 0; j < count; ++j) {
    slope[j] = limited(u[j] - u[j - 1], u[j + 1] - u[j], 0.5 * (u[j + 1] - u[j - 1]),
                       1 + (alpha - 1) * evenness[j]);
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

bool weigh_loop(Index count, const double* weights, const double* values, double* result) {
  std::uint64_t poison = 0;
#pragma omp simd reduction(| : poison)
  for (Index j = 0; j < count; ++j) {
    const double product = weights[j] * values[j], weighted = weights[j] == 0 ? 0 : product;
    result[j] = weighted;
    poison |= std::bit_cast<std::uint64_t>(0 * weighted);
  }
  return poison << 1U == 0;  // The sign of a zero means nothing.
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

}  // namespace

StencilKernels stencil_kernels(int degree, VectorWidth width) {
  const bool is_low = degree < highest_degree;
  return {.fitted_polynomials = is_low ? Compiled<polynomials_loop<2>>::at(width)
                                       : Compiled<polynomials_loop<highest_degree>>::at(width),
          .add_seconds = Compiled<seconds_loop>::at(width),
          .add_thirds = Compiled<thirds_loop>::at(width),
          .add_waviness = Compiled<waviness_loop>::at(width),
          .mark_outstanding = Compiled<stands_out_loop>::at(width),
          .slacks = Compiled<slacks_loop>::at(width),
          .roughness = Compiled<roughness_loop<false>>::at(width),
          .roughness_beyond_waves = Compiled<roughness_loop<true>>::at(width),
          .thinness = Compiled<thinness_loop>::at(width),
          .weights = Compiled<weights_loop>::at(width),
          .raise = Compiled<raise_loop>::at(width),
          .evenness = Compiled<evenness_loop>::at(width),
          .slopes = Compiled<even_slopes_loop>::at(width),
          .blend = Compiled<blend_loop>::at(width),
          .weigh = Compiled<weigh_loop>::at(width),
          .pass_on = Compiled<pass_on_loop>::at(width),
          .shortfall = Compiled<shortfall_loop>::at(width)};
}

}  // namespace incell::engine
