// The loops that find rough cells, and limit the waves in them.
#pragma once

#include "base/vector_width.hpp"
#include "numerics/state.hpp"

namespace incell::engine {

/// At a smooth extremum the centred slope is below the second difference, and may be this many
/// times the least of three. After Colella and Sekora (2008).
inline constexpr double curvature_allowance = 1.25;

/// Beyond this many moving fields, eigenvalues have no closed form, and the split of a jump into
/// waves by polynomials in A loses its digits.
inline constexpr int most_split_fields = 4;

/// How far five cells are from smooth, from 0 to 1.
double roughness_of(const double* u);

struct WaveKernels {
  /// Whether `roughness_of` may be above zero in any of the cells.
  bool (*may_be_rough)(Index count, const double* u);
  /// Raises `roughness` to that of each cell.
  void (*roughness)(Index count, const double* u, double* roughness);
  /// The slope of `limited`, with 1 + (alpha - 1) * evenness in place of alpha. A smooth extremum
  /// keeps its centred slope, in the same share.
  void (*sparing_slopes)(Index count, const double* u, double alpha, const double* evenness,
                         double* slope);
  /// Splits jumps d into waves, for M moving fields. `speeds` are the ascending eigenvalues, of
  /// which `standing` more are zero. Row m M + k of `powers` is component k of A^m d, and row
  /// p M + k of `waves` becomes that of wave p. M more rows get what fields of one speed carry.
  void (*split)(Index count, ConstRows speeds, int standing, ConstRows powers, Rows waves);
  /// slope[j] += `limited` of wave[j] and wave[j + 1]
  void (*add_limited)(Index count, const double* wave, double alpha, double* slope);
};

WaveKernels wave_kernels(int fields, VectorWidth width);

}  // namespace incell::engine
