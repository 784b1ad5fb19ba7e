#include "scheme/line/wave_kernels.hpp"

#include "incell/detail/compiler.hpp"
#include "scheme/line/compiled.hpp"
#include "scheme/line/differences.hpp"
#include "scheme/line/kernels.hpp"
#include "scheme/line/stencil_kernels.hpp"

namespace incell::engine {
namespace {

/// Wiggles below this part of an unknown's own value are not rough.
constexpr double least_wiggle = 1e-7;
/// Third differences over first ones, from which cells are rough; fully so from twice as much. A
/// sine of n cells has at most 20 / n^2, and a jump at least 1.
constexpr double least_rough_ratio = 0.1;
/// Speeds within this part of the spread of all speeds are one.
constexpr double same_field = 1e-3;

/// The third difference across the edge after u[0], beyond the least wiggle.
double excess_third(const double* u) {
  const double third = (u[2] - u[-1]) - 3 * (u[1] - u[0]);
  return std::abs(third) - least_wiggle * (std::abs(u[0]) + std::abs(u[1]));
}

double excess_thirds(const double* u) {
  return greater(excess_third(u - 1), 0) + greater(excess_third(u), 0);
}

// Flags are gathered as bits, since a maximum would wait for the one before.
bool may_be_rough_loop(Index count, const double* u) {
  std::uint64_t any = 0;
#pragma omp simd reduction(| : any)
  for (Index j = -1; j < count; ++j) any |= excess_third(u + j) > 0 ? 1U : 0U;
  if (any == 0) return false;
  any = 0;
#pragma omp simd reduction(| : any)
  for (Index j = 0; j < count; ++j)
    any |= excess_thirds(u + j) > least_rough_ratio * Differences(u + j).variation() ? 1U : 0U;
  return any != 0;
}

void rough_cells_loop(Index count, const double* u, double* roughness) {
#pragma omp simd
  for (Index j = 0; j < count; ++j) roughness[j] = greater(roughness[j], roughness_of(u + j));
}

void sparing_slopes_loop(Index count, const double* u, double alpha, const double* evenness,
                         double* slope) {
#pragma omp simd
  for (Index j = 0; j < count; ++j) {
    const Differences near(u + j);
    const double share = (alpha - 1) * evenness[j], centred = 0.5 * (u[j + 1] - u[j - 1]);
    const double curvature =
        minmod(near.second(), minmod(near.left - near.far_left, near.far_right - near.right));
    const double bound = greater((1 + share) * std::abs(minmod(near.left, near.right)),
                                 curvature_allowance * share * std::abs(curvature));
    slope[j] = lesser(greater(centred, -bound), bound);
  }
}

// Sylvester's formula: wave p is d times the product of (A - speed q) / (speed p - speed q).
template <int fields>
void split_loop(Index count, ConstRows speeds, int standing, ConstRows powers, Rows waves) {
  const ConstRows above{speeds[standing], speeds.stride};
  INCELL_INDEPENDENT
  for (Index j = 0; j < count; ++j) {
    std::array<double, fields> speed{}, rest{};
    INCELL_UNROLL
    for (int p = 0; p < fields; ++p) {
      const double low = speeds[p][j], high = above[p][j];
      speed[p] = low < 0 ? low : high, rest[p] = powers[p][j];
    }
    const double least_gap = same_field * (speed[fields - 1] - speed[0]);
    INCELL_UNROLL
    for (int p = 0; p < fields; ++p) {
      double divisor = 1, gap = HUGE_VAL;
      INCELL_UNROLL
      for (int q = 0; q < fields; ++q) {
        if (q != p)
          divisor *= speed[p] - speed[q], gap = lesser(gap, std::abs(speed[p] - speed[q]));
      }
      const double inverse = 1 / divisor, factor = gap > least_gap ? inverse : 0;
      INCELL_UNROLL
      for (int k = 0; k < fields; ++k) {
        std::array<double, fields> term{};
        INCELL_UNROLL
        for (int m = 0; m < fields; ++m) term[m] = powers[m * fields + k][j];
        INCELL_UNROLL
        for (int q = 0; q < fields; ++q) {
          INCELL_UNROLL
          for (int m = 0; m + 1 < fields; ++m) {
            if (q != p) term[m] = term[m + 1] - speed[q] * term[m];
          }
        }
        waves[p * fields + k][j] = factor * term[0];
        rest[k] -= factor * term[0];
      }
    }
    INCELL_UNROLL
    for (int k = 0; k < fields; ++k) waves[fields * fields + k][j] = rest[k];
  }
}

void add_limited_loop(Index count, const double* wave, double alpha, double* slope) {
#pragma omp simd
  for (Index j = 0; j < count; ++j) {
    slope[j] += limited(wave[j], wave[j + 1], 0.5 * (wave[j] + wave[j + 1]), alpha);
  }
}

}  // namespace

double roughness_of(const double* u) {
  const double allowed =
      least_rough_ratio * Differences(u).variation() + std::numeric_limits<double>::min();
  return lesser(greater(excess_thirds(u) / allowed - 1, 0), 1);
}

WaveKernels wave_kernels(int fields, VectorWidth width) {
  const std::array splits{Compiled<split_loop<2>>::at(width), Compiled<split_loop<3>>::at(width),
                          Compiled<split_loop<most_split_fields>>::at(width)};
  return {.may_be_rough = Compiled<may_be_rough_loop>::at(width),
          .roughness = Compiled<rough_cells_loop>::at(width),
          .sparing_slopes = Compiled<sparing_slopes_loop>::at(width),
          .split = fields > 1 && fields <= most_split_fields ? splits[fields - 2] : nullptr,
          .add_limited = Compiled<add_limited_loop>::at(width)};
}

}  // namespace incell::engine
