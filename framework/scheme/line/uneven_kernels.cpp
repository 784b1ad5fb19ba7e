#include "scheme/line/uneven_kernels.hpp"

#include "scheme/line/compiled.hpp"
#include "scheme/line/kernels.hpp"
#include "scheme/line/stencil_kernels.hpp"
#include "scheme/line/wave_kernels.hpp"

namespace incell::engine {
namespace {

/// The paper's limiter, for the differences behind a cell and ahead of it.
struct UnevenLimiter {
  UnevenLimiter(const CellShapes& shapes, Index first)
      : to_left(shapes.row(CellShapes::left_factors, first)),
        to_right(shapes.row(CellShapes::right_factors, first)),
        across(shapes.row(CellShapes::centred_factors, first)),
        offset(shapes.row(CellShapes::offsets, first)) {}

  double least(Index j, double behind, double ahead) const {
    return minmod(to_left[j] * behind, to_right[j] * ahead);
  }
  double second(Index j, double behind, double ahead) const {
    return to_right[j] * ahead - to_left[j] * behind;
  }
  /// Beside a narrow cell, a steep slope would pass that neighbour's mean before the face.
  double bound(Index j, double behind, double ahead, double alpha) const {
    const double room =
        lesser(std::abs(behind) / (0.5 + offset[j]), std::abs(ahead) / (0.5 - offset[j]));
    return lesser(alpha * std::abs(least(j, behind, ahead)), room);
  }
  double centred(Index j, double behind, double ahead, double most) const {
    return lesser(greater(across[j] * (behind + ahead), -most), most);
  }

  const double *to_left, *to_right, *across, *offset;
};

template <bool is_steep>
void uneven_slopes_loop(const CellShapes* shapes, Index first, Index count, const double* u,
                        double alpha, double sparing, const double* evenness, double* slope) {
  const UnevenLimiter limiter(*shapes, first);
#pragma omp simd
  for (Index j = 0; j < count; ++j) {
    const double behind = u[j] - u[j - 1], ahead = u[j + 1] - u[j];
    if constexpr (is_steep) {
      const double share = (alpha - 1) * evenness[j];
      const double curvature = minmod(limiter.second(j, behind, ahead),
                                      minmod(limiter.second(j - 1, u[j - 1] - u[j - 2], behind),
                                             limiter.second(j + 1, ahead, u[j + 2] - u[j + 1])));
      const double bound = greater(limiter.bound(j, behind, ahead, 1 + share),
                                   curvature_allowance * sparing * share * std::abs(curvature));
      slope[j] = limiter.centred(j, behind, ahead, bound);
    } else {
      slope[j] = limiter.least(j, behind, ahead);
    }
  }
}

void uneven_limited_loop(const CellShapes* shapes, Index first, Index count, const double* wave,
                         double alpha, double* slope) {
  const UnevenLimiter limiter(*shapes, first);
#pragma omp simd
  for (Index j = 0; j < count; ++j) {
    slope[j] +=
        limiter.centred(j, wave[j], wave[j + 1], limiter.bound(j, wave[j], wave[j + 1], alpha));
  }
}

void uneven_weigh_loop(const CellShapes* shapes, Index first, Index count, const double* plus,
                       const double* inner, const double* minus, double* net) {
  const double* west = shapes->row(CellShapes::west_shares, first);
  const double* east = shapes->row(CellShapes::east_shares, first);
#pragma omp simd
  for (Index j = 0; j < count; ++j)
    net[j] = (west[j] * plus[j] + east[j] * minus[j]) + 0.5 * (west[j] + east[j]) * inner[j];
}

}  // namespace

const UnevenKernels& uneven_kernels() {
  static const UnevenKernels kernels{
      .slopes = Compiled<uneven_slopes_loop<true>>::at(chosen_vector_width()),
      .minmod_slopes = Compiled<uneven_slopes_loop<false>>::at(chosen_vector_width()),
      .add_limited = Compiled<uneven_limited_loop>::at(chosen_vector_width()),
      .weigh = Compiled<uneven_weigh_loop>::at(chosen_vector_width())};
  return kernels;
}

}  // namespace incell::engine
