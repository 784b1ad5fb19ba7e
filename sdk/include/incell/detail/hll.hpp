// The HLL fluctuations at one edge. With I the path integral, and slow <= 0 <= fast the extreme
// speeds,
//
//   minus = slow (fast d - I) / (fast - slow),    plus = I - minus.
//
// Plain HLL has d = right - left, and smears every jump. Here d is only the part of the jump that
// moves: d = R (R^2 + e^2)^-1 I, for a mean matrix R and a small speed e. So a jump with I = 0
// stays, and a steady unknown is never diffused.
#pragma once

#include "incell/detail/quadrature.hpp"

namespace incell::detail {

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
  for (int k = N - 1; k > 0; --k) {
    INCELL_UNROLL
    for (int i = 0; i < N; ++i) {
      if (i >= k) continue;
      x[i] -= re[i][k] * x[k] - im[i][k] * y[k], y[i] -= re[i][k] * y[k] + im[i][k] * x[k];
    }
  }
  return x;
}

template <class M>
StateOf<M> moving_jump(const M& model, const StateOf<M>& left, const StateOf<M>& right,
                       const StateOf<M>& integral, double slow, double fast) {
  MatrixOf<M> mean;
  StateOf<M> image = integral;
  if constexpr (has_roe_matrix<M>) {
    mean = model.roe_matrix(left, right);
  } else {
    // Across a strong jump this R does not take the jump to I. Solving for R (right - left) keeps
    // the robustness of plain HLL there, and the bounds keep d = 0 where I = 0.
    mean = matrix(model, 0.5 * (left + right));
    const StateOf<M> linear = mean * (right - left);
    INCELL_UNROLL
    for (int k = 0; k < M::unknown_count; ++k) {
      const double half = 0.5 * integral[k], twice = 2 * integral[k];
      image[k] = min(max(linear[k], min(half, twice)), max(half, twice));
    }
  }
  // Waves slower than e lose their viscosity, so e must stay well below both extreme speeds.
  const double e = max(0.01 * min(-slow, fast), 1e-7 * (fast - slow));
  return Moving<M>::whole(damped_solve(Moving<M>::part(mean), e, Moving<M>::part(image)));
}

/// Declines the edge, with NaN, if its integral is not accurate or its middle states are not
/// admissible.
template <class M>
Fluctuations<M::unknown_count> hll(const M& model, const StateOf<M>& left,
                                   const StateOf<M>& right) {
  using State = StateOf<M>;
  const auto before = speeds(model, left), after = speeds(model, right);
  const double slow = min(min(smallest(before), smallest(after)), 0);
  const double fast = max(max(largest(before), largest(after)), 0) + poison_in(before + after);
  const auto integral = path_integral(model, left, right);
  double poison = integral.poison;

  const State jump = Moving<M>::whole(Moving<M>::part(right - left));
  State d = moving_jump(model, left, right, integral.value, slow, fast);
  if constexpr (knows_eigenvalues<M>) {
    // A standing expansion has I = 0 too, but must not stay.
    d = choose(is_transonic(before, after, 1e-7 * (fast - slow)), jump, d);
  } else {
    // Without all the speeds, a large standing jump cannot be told from such an expansion.
    const State sizes = magnitudes(left) + magnitudes(right) + model.scales;
    const State excess = magnitudes(jump - d) - 0.5 * magnitudes(jump) - 1e-4 * sizes;
    poison += poison_unless(largest(excess) <= 0);
  }

  const double inverse = 1 / (fast - slow);
  const State left_jump = inverse * (fast * d - integral.value);
  const State right_jump = inverse * (integral.value - slow * d);
  poison += poison_unless_admissible(model, left + (slow < 0 ? 1.0 : 0.0) * left_jump);
  poison += poison_unless_admissible(model, right - (fast > 0 ? 1.0 : 0.0) * right_jump);

  State minus = slow * left_jump;
  const State plus = integral.value - minus;
  minus[0] += poison + poison_in(plus);
  const bool is_flat = sum(magnitudes(right - left)) == 0;
  return {choose(is_flat, State{}, minus), choose(is_flat, State{}, plus)};
}

}  // namespace incell::detail
