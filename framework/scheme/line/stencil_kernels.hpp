// The loops that judge or read a cell's neighbours, or mix two reconstructions.
#pragma once

#include <cstring>

#include <limits>

#include "base/vector_width.hpp"
#include "numerics/state.hpp"

namespace incell::engine {

/// The cells on each side of a cell that its weight depends on.
inline constexpr Index stencil_reach = 2;
/// The part of an unknown's scale that may be round-off.
inline constexpr double stencil_noise = 1e-13;

/// Whether the values are all the same. The work on a steady unknown is left out where it is.
inline bool is_uniform(Index count, const double* values) {
  const auto bytes = static_cast<std::size_t>(count - 1) * sizeof(double);
  return std::memcmp(values, values + 1, bytes) == 0;
}

// Unlike std::min and std::max, these become single vector instructions.
inline double lesser(double a, double b) { return a < b ? a : b; }
inline double greater(double a, double b) { return a > b ? a : b; }

/// For an unknown that cannot be negative: falls from 1 to 0 as its least value in three cells
/// falls from a half to a quarter of its largest.
inline double evenness_of(double before, double own, double after) {
  const double least = lesser(lesser(before, after), own);
  const double most =
      greater(greater(before, after), greater(own, std::numeric_limits<double>::min()));
  return greater(4 * least / most - 1, 0);
}

/// Each kernel works on one unknown.
struct StencilKernels {
  /// The predictor's terms at t = 0: a polynomial fitted to the one that is two degrees higher and
  /// has the averages of a centred stencil. That cuts the error of linear waves by one or two
  /// powers of ten. A jump in one of the two outermost cells does not lower the order, nor disturb
  /// constant data.
  void (*fitted_polynomials)(Index count, const double* u, double* terms);
  /// sum += factor * |second difference|
  void (*add_seconds)(Index count, const double* u, double factor, double* sum);
  /// The same for the two third differences.
  void (*add_thirds)(Index count, const double* u, double factor, double* sum);
  /// The same for the parts of them that a sine wave of five cells or more could have.
  decltype(add_thirds) add_waviness;
  /// 1 where a value or its neighbour is over `noise` plus `contrast` times one within its reach.
  void (*mark_outstanding)(Index count, const double* values, double contrast, double noise,
                           double* marks);
  /// slack = noise + fullness * (least + min(slack, most))
  void (*slacks)(Index count, const double* fullness, double least, double most, double* slack);
  /// Raises `roughness` to the third differences over the sum of the first and scale * slack.
  /// Adds the first differences to `variation`.
  void (*roughness)(Index count, const double* u, double scale, const double* slack,
                    double* roughness, double* variation);
  /// The same, without the part of the third differences that a short sine wave would have.
  decltype(roughness) roughness_beyond_waves;
  /// For an unknown that cannot be negative. Raises `roughness` to `factor` times its variation
  /// over its least value, and lowers `fullness` to that value over `scale`.
  void (*thinness)(Index count, const double* u, double factor, double scale, double* fullness,
                   double* roughness);
  /// 1 up to `smooth`, 0 from `rough` on or without variation, and linear between.
  void (*weights)(Index count, const double* roughness, const double* variation, double smooth,
                  double rough, double* weights);
  /// Raises each weight to the least of the values within its reach.
  void (*raise)(Index count, const double* values, double* weights);
  /// Lowers `evenness` to `evenness_of` each cell and its neighbours.
  void (*evenness)(Index count, const double* u, double* evenness);
  /// The slope of `limited`, with 1 + (alpha - 1) * evenness in place of alpha.
  void (*slopes)(Index count, const double* u, double alpha, const double* evenness, double* slope);
  /// high = low + weight * (high - low), and exactly one of them where the weight is 0 or 1.
  void (*blend)(Index count, const double* weights, const double* low, double* high);
  /// result = weight * value, and 0 where the weight is, whatever the value.
  /// Tells whether all results are finite.
  bool (*weigh)(Index count, const double* weights, const double* values, double* result);
  /// The mean of east[j] and west[j + 1] is added to minus[j] and taken from plus[j].
  void (*pass_on)(Index count, const double* east, const double* west, double* minus, double* plus);
  /// The sum of (1 - weight), which is zero only if all are 1.
  double (*shortfall)(Index count, const double* weights);
};

StencilKernels stencil_kernels(int degree, VectorWidth width);

}  // namespace incell::engine
