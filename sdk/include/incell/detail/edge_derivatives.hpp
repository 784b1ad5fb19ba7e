// The matrix of a model that gives only its flux, at the edge of its admissible states. Central
// differences have no room there, and a state such as a cold, fast gas needs all its digits.
#pragma once

#include "incell/detail/loop.hpp"
#include "incell/detail/physics.hpp"

namespace incell::detail {

/// The derivative of the flux in unknown k, from the side of `reach`. One-sided differences over
/// ever shorter steps are extrapolated to zero, and each row takes the estimate that has settled
/// best. That finds the scale on which the flux bends, which may be far below the unknown's size.
template <class M>
void extrapolate_derivative(const M& model, const StateOf<M>& u, const StateOf<M>& flux, int k,
                            double reach, StateOf<M>& best, StateOf<M>& least_error) {
  constexpr int most_halvings = 36, highest_order = 6;
  constexpr double round_off = 0x1p-51;
  StateOf<M> table[highest_order];
  int known = 0;
  for (int halving = 0; halving < most_halvings; ++halving, reach /= 2) {
    StateOf<M> moved = u;
    moved[k] += reach;
    const double step = moved[k] - u[k];
    if (step == 0) return;
    StateOf<M> estimate;
    const bool has_room = is_admissible(model, moved);
    if (has_room) estimate = (1 / step) * (model.flux(moved) - flux);
    if (!has_room || poison_in(estimate) != 0) {
      known = 0;
      continue;
    }
    const StateOf<M> noise = round_off / std::abs(step) * magnitudes(flux);
    for (int order = 0; order < known; ++order) {
      const StateOf<M> coarse = std::exchange(table[order], estimate);
      estimate = estimate + 1.0 / ((2 << order) - 1) * (estimate - coarse);
      for (int i = 0; i < M::unknown_count; ++i) {
        const double error = std::abs(estimate[i] - coarse[i]) + noise[i];
        if (error < least_error[i]) best[i] = estimate[i], least_error[i] = error;
      }
    }
    if (known < highest_order) table[known++] = estimate;
    if (largest(least_error - noise) <= 0) return;
  }
}

/// Most formulas do so beyond the edge, and central differences then give the better digits.
template <int N>
bool goes_on_smoothly(const Vector<N>& below, const Vector<N>& at, const Vector<N>& above) {
  constexpr double most_bend = 0.05, round_off = 0x1p-46;
  for (int i = 0; i < N; ++i) {
    const double bend = std::abs(above[i] - 2 * at[i] + below[i]);
    if (!(bend <= most_bend * std::abs(above[i] - below[i]) + round_off * std::abs(at[i])))
      return false;
  }
  return true;
}

/// A(u), with more care than the vector loops can take.
template <class M>
MatrixOf<M> careful_matrix(const M& model, const StateOf<M>& u) {
  MatrixOf<M> a = matrix(model, u);
  if constexpr (!has_matrix<M> && has_admissible<M>) {
    if (!is_admissible(model, u)) return a;
    for (int k = 0; k < M::unknown_count; ++k) {
      // An unknown that is only bounded by zero has had steps in proportion to itself.
      const double scale = max(model.scales[k], std::abs(u[k]));
      const double size = u[k] != 0 ? std::abs(u[k]) : (scale > 0 ? scale : largest(magnitudes(u)));
      const double reach = size > 0 ? std::ldexp(1.0, std::ilogb(size) - 6) : 0x1p-6;
      StateOf<M> above = u, below = u;
      above[k] += reach, below[k] -= reach;
      const bool room_above = is_admissible(model, above), room_below = is_admissible(model, below);
      if (room_above && room_below) continue;
      const StateOf<M> flux = model.flux(u);
      if (goes_on_smoothly(model.flux(below), flux, model.flux(above))) continue;

      StateOf<M> column, error, remainder_column;
      for (int i = 0; i < M::unknown_count; ++i) error[i] = infinity;
      if (!room_below) extrapolate_derivative(model, u, flux, k, reach, column, error);
      if (!room_above) extrapolate_derivative(model, u, flux, k, -reach, column, error);
      if constexpr (has_nonconservative<M>) {
        const MatrixOf<M> b = model.nonconservative(u);
        for (int i = 0; i < M::unknown_count; ++i) remainder_column[i] = b[i][k];
      }
      for (int i = 0; i < M::unknown_count; ++i) {
        if (error[i] < infinity) a[i][k] = column[i] + remainder_column[i];
      }
    }
  }
  return a;
}

/// Whether a model's speeds come from differences of its flux, and may be spoilt at such an edge.
template <class M>
concept has_differenced_speeds =
    !has_matrix<M> && has_admissible<M> && !has_eigenvalues<M> && !has_roe_waves<M>;

/// Takes a second look at the few states that a vector loop has refused.
template <class M>
void mend_speeds([[maybe_unused]] const M& model, [[maybe_unused]] Index count,
                 [[maybe_unused]] IncellOutput states, [[maybe_unused]] double* fastest) {
  if constexpr (has_differenced_speeds<M> && !has_speed_bound<M>) {
    for (Index j = 0; j < count; ++j) {
      if (!std::isnan(fastest[j])) continue;
      const StateOf<M> u = load<M::unknown_count>(states, j);
      fastest[j] = fastest_of(model, u, speeds_of<M>(careful_matrix(model, u)));
    }
  }
}

}  // namespace incell::detail
