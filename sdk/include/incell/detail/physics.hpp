// The pointwise functions that every model has: the author's own, or made from those given.
#pragma once

#include "incell/detail/members.hpp"
#include "incell/spectrum.hpp"

namespace incell::detail {

template <class M>
bool is_admissible([[maybe_unused]] const M& model, [[maybe_unused]] const StateOf<M>& u) {
  if constexpr (has_admissible<M>) return model.admissible(u).holds;
  return true;
}

/// Zero if all is well, and otherwise NaN. The vector loops add such numbers where other code would
/// combine booleans, which g++ often fails to vectorise.
inline double poison_unless(bool is_sound) { return is_sound ? 0 : not_a_number; }

template <class M>
double poison_unless_admissible(const M& model, const StateOf<M>& u) {
  return poison_unless(is_admissible(model, u));
}

/// NaN unless all the values are finite.
template <int N>
double poison_in(const Vector<N>& values) {
  return 0 * sum(values);
}

/// The derivative of the flux in unknown k, by central differences of fourth order: 12 digits.
/// Where those have no room, drown in round-off, or reach past a corner or a pole at the edge of
/// the admissible states, a one-sided difference gives 8.
template <class M>
StateOf<M> flux_derivative(const M& model, const StateOf<M>& u, const StateOf<M>& flux, int k) {
  const auto with = [&](double value) {
    StateOf<M> moved = u;
    moved[k] = value;
    return moved;
  };
  // An unknown that cannot pass through zero takes steps in proportion to itself.
  const StateOf<M> mirrored = with(-std::abs(u[k]));
  const bool passes_zero = poison_unless_admissible(model, mirrored) +
                               poison_in(model.flux(with(0)) + model.flux(mirrored)) ==
                           0;
  // g++ cannot vectorise a choice that is the same for every cell, so this one depends on u.
  const double own_scale = model.scales[k] + 0 * u[k];
  const double guessed = own_scale > 0 ? own_scale : largest(magnitudes(u));
  constexpr double least_scale = 1e-150;  // The squares of smaller numbers lose digits.
  const double scale = guessed > least_scale ? guessed : 1;
  const double room = max(std::abs(u[k]), passes_zero ? scale : 0);
  const double step = room * 0x1p-11;
  const StateOf<M> high = with(u[k] + 2 * step), low = with(u[k] - 2 * step);
  const StateOf<M> near = model.flux(with(u[k] + step)) - model.flux(with(u[k] - step));
  const StateOf<M> above = model.flux(high), below = model.flux(low);
  const double inverse = 1 / (12 * step);
  const StateOf<M> central = inverse * (8 * near - (above - below));

  const double no_room_above = poison_in(above) + poison_unless_admissible(model, high);
  const double no_room = no_room_above + poison_unless_admissible(model, low);
  const double nudge = max(room, scale) * 0x1p-26;
  const double beside = u[k] + (no_room_above == 0 ? nudge : -nudge), steep = 1 / (beside - u[k]);
  const StateOf<M> chord = steep * (model.flux(with(beside)) - flux);
  // A flux that shrinks with the unknown keeps its digits. One that does not has lost them.
  const double round_off = step < nudge ? 0x1p-46 * inverse : 0;
  // The two estimates for a smooth flux differ by far less than this, times its variation.
  const double smooth = (no_room == 0 ? infinity : 0x1p-7 + 48 * nudge * inverse) * inverse;
  StateOf<M> result;
  INCELL_UNROLL
  for (int i = 0; i < M::unknown_count; ++i) {
    const double fine = central[i] + 0 * central[i], rough = chord[i];
    const double gap = std::abs(rough - fine), size = std::abs(flux[i]);
    const double variation = std::abs(above[i] - flux[i]) + std::abs(below[i] - flux[i]);
    const double excess = gap - (smooth * variation + 0x1p-42 * std::abs(steep) * size);
    const double margin = excess > 0 ? 0 : gap - round_off * size;
    result[i] = (0 * rough == 0 ? margin : 1) > 0 ? fine : rough;
  }
  return result;
}

template <class M>
MatrixOf<M> matrix(const M& model, const StateOf<M>& u) {
  if constexpr (has_matrix<M>) {
    return model.matrix(u);
  } else {
    const StateOf<M> flux = model.flux(u);
    MatrixOf<M> a;
    if constexpr (has_nonconservative<M>) a = model.nonconservative(u);
    INCELL_UNROLL
    for (int k = 0; k < M::unknown_count; ++k) {
      const StateOf<M> column = flux_derivative(model, u, flux, k);
      INCELL_UNROLL
      for (int i = 0; i < M::unknown_count; ++i) a[i][k] += column[i];
    }
    return a;
  }
}

/// Whether some of A(u) du is not the differential of a declared flux.
template <class M>
concept has_remainder = !has_flux<M> || has_nonconservative<M>;

/// The matrix of that remainder.
template <has_remainder M>
MatrixOf<M> remainder(const M& model, const StateOf<M>& u) {
  if constexpr (has_flux<M>) {
    return model.nonconservative(u);
  } else {
    return model.matrix(u);
  }
}

template <class M>
StateOf<M> smooth_integral(const M& model, const StateOf<M>& from, const StateOf<M>& to) {
  if constexpr (has_smooth_integral<M>) {
    return model.smooth_integral(from, to);
  } else if constexpr (!has_remainder<M>) {
    return model.flux(to) - model.flux(from);
  } else {
    const StateOf<M> rest = remainder(model, 0.5 * (from + to)) * (to - from);
    if constexpr (has_flux<M>) return model.flux(to) - model.flux(from) + rest;
    return rest;
  }
}

/// The unknowns that are not steady. Only their part of a matrix has eigenvalues other than zero.
template <class M>
struct Moving {
  static constexpr int count = [] {
    int total = 0;
    for (const Variable& unknown : M::unknowns) total += unknown.motion == Motion::moving ? 1 : 0;
    return total;
  }();
  static_assert(count > 0, "InCell: some unknown must not be steady");

  static constexpr Array<int, count> places = [] {
    Array<int, count> found;
    for (int k = 0, next = 0; k < M::unknown_count; ++k) {
      if (M::unknowns[k].motion == Motion::moving) found[next++] = k;
    }
    return found;
  }();

  static Vector<count> part(const StateOf<M>& u) {
    Vector<count> result;
    INCELL_UNROLL
    for (int k = 0; k < count; ++k) result[k] = u[places[k]];
    return result;
  }
  static Matrix<count> part(const MatrixOf<M>& a) {
    Matrix<count> result;
    INCELL_UNROLL
    for (int k = 0; k < count; ++k) result[k] = part(a[places[k]]);
    return result;
  }
  /// With zeros for the steady unknowns.
  static StateOf<M> whole(const Vector<count>& values) {
    StateOf<M> result;
    INCELL_UNROLL
    for (int k = 0; k < count; ++k) result[places[k]] = values[k];
    return result;
  }
};

template <class M>
concept knows_eigenvalues =
    has_eigenvalues<M> || has_roe_waves<M> || Moving<M>::count <= largest_closed_spectrum;

/// In no particular order.
template <knows_eigenvalues M>
StateOf<M> eigenvalues(const M& model, const StateOf<M>& u) {
  if constexpr (has_eigenvalues<M>) {
    return model.eigenvalues(u);
  } else if constexpr (has_roe_waves<M>) {
    return model.roe_waves(u, u).speeds;
  } else {
    return Moving<M>::whole(real_eigenvalues(Moving<M>::part(matrix(model, u))));
  }
}

/// All the eigenvalues if they are known, or else two speeds that enclose them.
template <class M>
auto speeds(const M& model, const StateOf<M>& u) {
  if constexpr (knows_eigenvalues<M>) {
    return eigenvalues(model, u);
  } else {
    return eigenvalue_bounds(Moving<M>::part(matrix(model, u)));
  }
}

/// The same, of a model that gives no speeds of its own, from its matrix.
template <class M>
auto speeds_of(const MatrixOf<M>& a) {
  if constexpr (knows_eigenvalues<M>) {
    return Moving<M>::whole(real_eigenvalues(Moving<M>::part(a)));
  } else {
    return eigenvalue_bounds(Moving<M>::part(a));
  }
}

/// The largest of the speeds at u, or NaN if u is inadmissible.
template <class M, int N>
double fastest_of(const M& model, const StateOf<M>& u, const Vector<N>& values) {
  return largest(magnitudes(values)) +
         (0 * (sum(u) + sum(values)) + poison_unless_admissible(model, u));
}

/// Sorts the values, and their companions with them. Equal values keep their order.
template <int N, class... Companion>
void sort(Vector<N>& values, Companion&... companions) {
  INCELL_UNROLL
  for (int pass = 0; pass < N; ++pass) {
    INCELL_UNROLL
    for (int k = pass % 2; k + 1 < N; k += 2) {
      const double first = values[k], second = values[k + 1];
      const bool crossed = second < first;
      values[k] = crossed ? second : first;
      values[k + 1] = crossed ? first : second;
      ((crossed ? std::swap(companions[k], companions[k + 1]) : void()), ...);
    }
  }
}

}  // namespace incell::detail
