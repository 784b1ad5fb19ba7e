#include "scheme/line/uneven_kernels.hpp"

#include "scheme/line/compiled.hpp"
#include "scheme/line/kernels.hpp"
#include "scheme/line/stencil_kernels.hpp"
#include "scheme/line/wave_kernels.hpp"

namespace incell::engine {
namespace {

template <bool is_steep>
void uneven_slopes_loop(const CellShapes* shapes, Index first, Index count, const double* u,
                        double alpha, double sparing, const double* evenness, double* slope) {
  const double* to_left = shapes->row(CellShapes::left_factors, first);
  const double* to_right = shapes->row(CellShapes::right_factors, first);
  const double* across = shapes->row(CellShapes::centred_factors, first);
  const double* offset = shapes->row(CellShapes::offsets, first);
#pragma omp simd
  for (Index j = 0; j < count; ++j) {
    const double behind = u[j] - u[j - 1], ahead = u[j + 1] - u[j];
    const double left = to_left[j] * behind, right = to_right[j] * ahead;
    if constexpr (is_steep) {
      const double share = (alpha - 1) * evenness[j];
      // Beside a narrow cell, a steep slope would pass that neighbour's mean before the face.
      const double room =
          lesser(std::abs(behind) / (0.5 + offset[j]), std::abs(ahead) / (0.5 - offset[j]));
      const double before = to_right[j - 1] * behind - to_left[j - 1] * (u[j - 1] - u[j - 2]);
      const double after = to_right[j + 1] * (u[j + 2] - u[j + 1]) - to_left[j + 1] * ahead;
      const double curvature = minmod(right - left, minmod(before, after));
      const double bound = greater(lesser((1 + share) * std::abs(minmod(left, right)), room),
                                   curvature_allowance * sparing * share * std::abs(curvature));
      slope[j] = lesser(greater(across[j] * (u[j + 1] - u[j - 1]), -bound), bound);
    } else {
      slope[j] = minmod(left, right);
    }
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
      .weigh = Compiled<uneven_weigh_loop>::at(chosen_vector_width())};
  return kernels;
}

}  // namespace incell::engine
