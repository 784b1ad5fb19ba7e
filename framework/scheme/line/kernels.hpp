// The engine's own loops over blocks. The model's share of a step is in its plugin.
#pragma once

#include "base/vector_width.hpp"
#include "numerics/state.hpp"

namespace incell::engine {

/// The median of a, b and zero.
inline double minmod(double a, double b) {
  const double low = a < b ? a : b, high = a < b ? b : a;
  const double capped = high < 0 ? high : 0;
  return low > capped ? low : capped;
}

/// The paper's limiter, of the differences to the left and to the right.
inline double limited(double left, double right, double centred, double alpha) {
  return minmod(alpha * minmod(left, right), centred);
}

/// Each kernel takes the number of variables and of entries first.
struct Kernels {
  Index lanes;
  /// The limited change across each cell; reads entries -1 to count.
  void (*slopes)(int variables, Index count, ConstRows u, double alpha, Rows slope);
  /// west, east = u - factor * change -/+ slope / 2
  void (*predict)(int variables, Index count, ConstRows u, ConstRows slope, ConstRows change,
                  double factor, Rows west, Rows east);
  /// west, east -= factor * change
  void (*shift)(int variables, Index count, ConstRows change, double factor, Rows west, Rows east);
  /// next = u - ratio * (plus + inner + minus)
  void (*update)(int variables, Index count, ConstRows u, ConstRows plus, ConstRows inner,
                 ConstRows minus, double ratio, Rows next);
  /// result = a + factor * (b - c)
  void (*combine)(int variables, Index count, ConstRows a, double factor, ConstRows b, ConstRows c,
                  Rows result);
  /// sum += factor * term
  void (*add)(int variables, Index count, double factor, ConstRows term, Rows sum);
  /// The largest value, or infinity if any is NaN.
  double (*largest)(Index count, const double* values);
  /// The largest |u|.
  double (*magnitude)(Index count, const double* u);
};

const Kernels& kernels_for(VectorWidth width);

}  // namespace incell::engine
