// The formulas of the edge solvers that need no model. The plugins' vector loops and the engine
// both use them.
//
// With I the path integral, and slow <= 0 <= fast the extreme speeds, the HLL fluctuations are
//
//   minus = slow (fast d - I) / (fast - slow),    plus = I - minus.
//
// Plain HLL has d = right - left, and smears every jump. Here d is only the part of the jump that
// moves: d = R (R^2 + e^2)^-1 I, for a mean matrix R and a small speed e. So a jump with I = 0
// stays, and a steady unknown is never diffused.
#pragma once

#include "incell/vector.hpp"

namespace incell::detail {

/// Speeds below this part of fast - slow cannot be told from zero where roots are double.
inline constexpr double standing_part = 1e-7;

/// R (R^2 + e^2)^-1 b, as the real part of (R - i e)^-1 b. The imaginary shift keeps the pivots
/// away from zero, so no rows need to be exchanged.
template <int N>
Vector<N> damped_solve(const Matrix<N>& r, double e, const Vector<N>& b) {
  Matrix<N> re = r, im;
  Vector<N> x = b, y;
  INCELL_UNROLL
  for (int k = 0; k < N; ++k) im[k][k] = -e;
  for_each_row<N>([&](int k) {
    const double norm = 1 / (square(re[k][k]) + square(im[k][k]));
    const double c = re[k][k] * norm, d = -im[k][k] * norm;
    const Vector<N> row_re = c * re[k] - d * im[k], row_im = c * im[k] + d * re[k];
    const double row_x = c * x[k] - d * y[k], row_y = c * y[k] + d * x[k];
    re[k] = row_re, im[k] = row_im, x[k] = row_x, y[k] = row_y;
    INCELL_UNROLL
    for (int i = 0; i < N; ++i) {
      if (i <= k) continue;
      const double f = re[i][k], g = im[i][k];
      re[i] = re[i] - (f * row_re - g * row_im), im[i] = im[i] - (f * row_im + g * row_re);
      x[i] -= f * row_x - g * row_y, y[i] -= f * row_y + g * row_x;
    }
  });
  INCELL_UNROLL
  for (int done = 1; done < N; ++done) {
    const int k = N - done;
    INCELL_UNROLL
    for (int i = 0; i < N; ++i) {
      if (i >= k) continue;
      x[i] -= re[i][k] * x[k] - im[i][k] * y[k], y[i] -= re[i][k] * y[k] + im[i][k] * x[k];
    }
  }
  return x;
}

/// The e of HLL. Waves slower than it lose their viscosity, so it stays well below both extreme
/// speeds.
inline double standing_speed(double slow, double fast) {
  return max(0.01 * min(-slow, fast), standing_part * (fast - slow));
}

/// The two jumps of HLL, at the speeds slow and fast. They add up to d.
template <class State>
std::pair<State, State> hll_jumps(const State& d, const State& integral, double slow, double fast) {
  const double inverse = 1 / (fast - slow);
  return {inverse * (fast * d - integral), inverse * (integral - slow * d)};
}

/// Whether more waves run right, and fewer left, in the right state than in the left one: a sonic
/// point lies in an expansion between them. Speeds within `noise` of zero run neither way.
template <class Speeds>
bool is_transonic(const Speeds& left, const Speeds& right, int count, double noise) {
  double gained = 0, lost = 0;
  INCELL_UNROLL
  for (int k = 0; k < count; ++k) {
    gained += (right[k] > noise ? 1.0 : 0.0) - (left[k] > noise ? 1.0 : 0.0);
    lost += (left[k] < -noise ? 1.0 : 0.0) - (right[k] < -noise ? 1.0 : 0.0);
  }
  return min(gained, lost) > 0;
}

/// Harten and Hyman's entropy fix: a transonic expansion parts into two jumps that move with the
/// characteristic speeds on its two sides. Every other wave keeps the viscosity |speed|.
inline double fixed_viscosity(double speed, double before, double after) {
  const double chord = (speed * (before + after) - 2 * (before * after)) / (after - before);
  return max(min(-before, after) > 0 ? chord : 0, std::abs(speed));
}

}  // namespace incell::detail
