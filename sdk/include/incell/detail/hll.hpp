// The HLL fluctuations of a model at one edge. The formulas are in edge_rules.hpp.
#pragma once

#include "incell/detail/edge_rules.hpp"
#include "incell/detail/quadrature.hpp"

namespace incell::detail {

template <class M>
StateOf<M> moving_jump(const MatrixOf<M>& mean, const StateOf<M>& left, const StateOf<M>& right,
                       const StateOf<M>& integral, double slow, double fast) {
  StateOf<M> image = integral;
  if constexpr (!has_roe_matrix<M>) {
    // Across a strong jump this R does not take the jump to I. Solving for R (right - left) keeps
    // the robustness of plain HLL there, and the bounds keep d = 0 where I = 0.
    const StateOf<M> linear = mean * (right - left);
    INCELL_UNROLL
    for (int k = 0; k < M::unknown_count; ++k) {
      const double half = 0.5 * integral[k], twice = 2 * integral[k];
      image[k] = min(max(linear[k], min(half, twice)), max(half, twice));
    }
  }
  return Moving<M>::whole(
      damped_solve(Moving<M>::part(mean), standing_speed(slow, fast), Moving<M>::part(image)));
}

/// Declines the edge, with NaN, if its integral is not accurate or its middle states are not
/// admissible. `before` and `after` are the speeds at its two states, and `mean` is the Roe matrix,
/// or else A between them.
template <class M, int N>
Fluctuations<M::unknown_count> hll(const M& model, const StateOf<M>& left, const StateOf<M>& right,
                                   const Vector<N>& before, const Vector<N>& after,
                                   const MatrixOf<M>& mean) {
  using State = StateOf<M>;
  const double slow = min(min(smallest(before), smallest(after)), 0);
  const double fast = max(max(largest(before), largest(after)), 0) + poison_in(before + after);
  const auto integral = path_integral(model, left, right);
  double poison = integral.poison;

  const State jump = Moving<M>::whole(Moving<M>::part(right - left));
  State d = moving_jump<M>(mean, left, right, integral.value, slow, fast);
  if constexpr (knows_eigenvalues<M>) {
    // A standing expansion has I = 0 too, but must not stay.
    d = choose(is_transonic(before, after, N, standing_part * (fast - slow)), jump, d);
  } else {
    // Without all the speeds, a large standing jump cannot be told from such an expansion.
    const State sizes = magnitudes(left) + magnitudes(right) + model.scales;
    const State excess = magnitudes(jump - d) - 0.5 * magnitudes(jump) - 1e-4 * sizes;
    poison += poison_unless(largest(excess) <= 0);
  }

  const auto [left_jump, right_jump] = hll_jumps(d, integral.value, slow, fast);
  poison += poison_unless_admissible(model, left + (slow < 0 ? 1.0 : 0.0) * left_jump);
  poison += poison_unless_admissible(model, right - (fast > 0 ? 1.0 : 0.0) * right_jump);

  State minus = slow * left_jump;
  const State plus = integral.value - minus;
  minus[0] += poison + poison_in(plus);
  const bool is_flat = sum(magnitudes(right - left)) == 0;
  return {choose(is_flat, State{}, minus), choose(is_flat, State{}, plus)};
}

template <class M>
Fluctuations<M::unknown_count> hll(const M& model, const StateOf<M>& left,
                                   const StateOf<M>& right) {
  const auto before = speeds(model, left), after = speeds(model, right);
  if constexpr (has_roe_matrix<M>) {
    return hll(model, left, right, before, after, model.roe_matrix(left, right));
  } else {
    return hll(model, left, right, before, after, matrix(model, 0.5 * (left + right)));
  }
}

}  // namespace incell::detail
