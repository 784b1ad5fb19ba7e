// The loops of orders 3 and 5 that read a cell's neighbours, or mix its two reconstructions.
#pragma once

#include "base/vector_width.hpp"
#include "numerics/state.hpp"

namespace incell::engine {

/// The cells on each side of a cell that its polynomial and its weight depend on.
inline constexpr Index stencil_reach = 2;

/// Each kernel works on one unknown.
struct StencilKernels {
  /// The polynomial with the averages of a centred stencil, as the predictor's terms at t = 0.
  void (*polynomials)(Index count, const double* u, double* terms);
  /// Raises `roughness` to the third differences over the first, where the first count as at least
  /// noise + slack * fullness. Adds the first differences to `variation`.
  void (*roughness)(Index count, const double* u, double noise, double slack,
                    const double* fullness, double* roughness, double* variation);
  /// For an unknown that cannot be negative. Raises `roughness` to `factor` times its variation
  /// over its least value, and lowers `fullness` to that value over `scale`.
  void (*thinness)(Index count, const double* u, double factor, double scale, double* fullness,
                   double* roughness);
  /// 1 up to `smooth`, 0 from `rough` on or without variation, and linear between.
  void (*weights)(Index count, const double* roughness, const double* variation, double smooth,
                  double rough, double* weights);
  /// high = low + weight * (high - low), and exactly one of them where the weight is 0 or 1.
  void (*blend)(Index count, const double* weights, const double* low, double* high);
  /// result = weight * value, and 0 where the weight is, whatever the value.
  void (*weigh)(Index count, const double* weights, const double* values, double* result);
  /// The mean of east[j] and west[j + 1] is added to minus[j] and taken from plus[j].
  void (*pass_on)(Index count, const double* east, const double* west, double* minus, double* plus);
  /// The sum of (1 - weight), which is zero only if all are 1.
  double (*shortfall)(Index count, const double* weights);
  /// Whether all the values are finite.
  bool (*are_finite)(Index count, const double* values);
};

StencilKernels stencil_kernels(int degree, VectorWidth width);

}  // namespace incell::engine
