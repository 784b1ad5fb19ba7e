#pragma once

#include <array>
#include <cmath>

#include "scheme/line/stencil_kernels.hpp"

namespace incell::engine {

/// The differences on a stencil of five cells. Sums pair a term with its mirror image.
struct Differences {
  explicit Differences(const double* u)
      : far_left(u[-1] - u[-2]), left(u[0] - u[-1]), right(u[1] - u[0]), far_right(u[2] - u[1]) {}

  double second() const { return right - left; }
  double third_left() const { return second() - (left - far_left); }
  double third_right() const { return (far_right - right) - second(); }
  double fourth() const { return third_right() - third_left(); }
  double thirds() const { return std::abs(third_left()) + std::abs(third_right()); }
  double variation() const {
    return (std::abs(far_left) + std::abs(far_right)) + (std::abs(left) + std::abs(right));
  }

  double far_left, left, right, far_right;
};

/// The polynomial with the averages of the middle `degree + 1` cells, less the middle average.
/// Its x runs from -1 to 1 across the middle cell, and its powers ascend.
template <int degree>
std::array<double, degree + 1> plain_polynomial(const Differences& near) {
  const double second = near.second();
  const double a0 = -(1.0 / 24) * second, a1 = 0.25 * (near.left + near.right), a2 = 0.125 * second;
  if constexpr (degree == 2) {
    return {a0, a1, a2};
  } else {
    const double third = near.third_left() + near.third_right(), fourth = near.fourth();
    return {a0 + (3.0 / 640) * fourth, a1 - (5.0 / 96) * third, a2 - (1.0 / 64) * fourth,
            (1.0 / 96) * third, (1.0 / 384) * fourth};
  }
}

/// The highest differences to the left and to the right, each held to a few times the other.
struct Highest {
  Highest(double left, double right) {
    constexpr double most_imbalance = 4;
    const double bound = most_imbalance * lesser(std::abs(left), std::abs(right));
    const double low = lesser(greater(left, -bound), bound);
    const double high = lesser(greater(right, -bound), bound);
    odd = low + high, even = high - low;
  }
  double odd, even;
};

/// Fits a plain parabola to the quartic that has these third differences. It keeps the values at
/// the faces, since least squares would let long waves grow.
template <class Terms>
void fit_parabola(double left, double right, Terms& a) {
  const Highest third(left, right);
  a[0] += (1.0 / 240) * third.even, a[2] -= (1.0 / 80) * third.even;
  a[1] -= (1.0 / 24) * third.odd;
}

/// Fits a plain quartic by least squares to the sextic that has these fifth differences.
template <class Terms>
void fit_quartic(double left, double right, Terms& a) {
  const Highest fifth(left, right);
  a[0] -= (53.0 / 76032) * fifth.even, a[2] += (19.0 / 7920) * fifth.even;
  a[1] += (113.0 / 10080) * fifth.odd, a[3] -= (5.0 / 1728) * fifth.odd;
  a[4] -= (13.0 / 25344) * fifth.even;
}

}  // namespace incell::engine
