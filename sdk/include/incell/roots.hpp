// A root finder for exact Riemann solvers, and two roots for loops over cells.
#pragma once

#include <cmath>
#include <cstdint>
#include <type_traits>

#include "incell/vector.hpp"

namespace incell {

struct ValueAndSlope {
  double value, slope;
};

/// Where a search starts. A root smaller than `scale` is found to the round-off of `scale`, as
/// suits a velocity. A rough `slope` of the function speeds up the first secant step.
struct Guess {
  constexpr Guess(double its_x, double its_scale = 0, double its_slope = not_a_number)
      : x(its_x), scale(its_scale), slope(its_slope) {}
  double x, scale, slope;
};

namespace detail {

/// A point inside (low, high) that makes headway however wide the interval is.
inline double inside(double low, double high) {
  if (high == infinity) return low + max(3 * std::abs(low), low == 0 ? 1 : 0);
  if (low == -infinity) return high - max(3 * std::abs(high), high == 0 ? 1 : 0);
  if (low > 0 && high > 4 * low) return std::sqrt(low) * std::sqrt(high);
  if (high < 0 && low < 4 * high) return -std::sqrt(-low) * std::sqrt(-high);
  if (low == 0 || high == 0) return (low + high) / 16;
  return low + (high - low) / 2;
}

}  // namespace detail

/// The x, to round-off, at which f rises through zero between `low` and `high`; NaN if f gives NaN
/// or never changes sign. Either end may be infinite, and f is called at an end only if `guess` is
/// one. f returns a double (secant steps) or a ValueAndSlope (Newton steps). Bisection takes over
/// from steps that leave the bracket or make no headway.
template <class Function>
double find_root(const Function& f, double low, double high, Guess guess) {
  constexpr bool has_slope = std::is_same_v<decltype(f(guess.x)), ValueAndSlope>;
  // The error left after a step this small is below round-off.
  constexpr double last_step = has_slope ? 1e-11 : 1e-14;
  constexpr int trusted_steps = 12, most_steps = 600;

  double x = low <= guess.x && guess.x <= high ? guess.x : detail::inside(low, high);
  [[maybe_unused]] double previous_x = not_a_number, previous_value = not_a_number;
  bool seen_below = false, seen_above = false;
  for (int step = 0; step < most_steps; ++step) {
    ValueAndSlope here{};
    if constexpr (has_slope) {
      here = f(x);
    } else {
      here.value = f(x);
      here.slope = step == 0 ? guess.slope : (here.value - previous_value) / (x - previous_x);
    }
    if (here.value == 0) return x;
    if (std::isnan(here.value)) break;
    (here.value < 0 ? low : high) = x;
    (here.value < 0 ? seen_below : seen_above) = true;

    double next = x - here.value / here.slope;
    // A secant through a distant point says little about the slope here.
    const double size = max(std::abs(x), guess.scale);
    const bool local = has_slope || step == 0 || std::abs(x - previous_x) <= 1e-3 * size;
    if (local && std::isfinite(here.slope) && std::abs(next - x) <= last_step * size) {
      return min(max(next, low), high);
    }
    if (!(low < next && next < high) || (step >= trusted_steps && step % 2 == 0)) {
      next = detail::inside(low, high);
      if (!(low < next && next < high)) return seen_below && seen_above ? x : not_a_number;
    }
    previous_x = x, previous_value = here.value;
    x = next;
  }
  return not_a_number;
}

/// x^(-1/2) for a positive normal number, to round-off. It only multiplies and adds, and so
/// relieves a loop that is waiting for its roots and quotients.
inline double inverse_root(double x) {
  // Half of the bits, negated, has the right exponent and is within 4% of the result.
  auto y = __builtin_bit_cast(double,
                              0x5fe6eb50c7b537a9U - (__builtin_bit_cast(std::uint64_t, x) >> 1U));
  INCELL_UNROLL
  for (int step = 0; step < 4; ++step) y *= 1.5 - (0.5 * x * y) * y;
  return y;
}

/// x^(-1/3) for a positive normal number. Unlike std::cbrt, it vectorises.
inline double inverse_cube_root(double x) {
  // A third of the bits, negated, has the right exponent and is within 4% of the result.
  auto third = __builtin_bit_cast(std::uint64_t, x) >> 2U;
  third += third >> 2U, third += third >> 4U, third += third >> 8U, third += third >> 16U;
  auto y = __builtin_bit_cast(double, 0x553ef0ff289dd796U - third);
  INCELL_UNROLL
  for (int step = 0; step < 4; ++step) y += (1.0 / 3) * y * (1 - (x * y) * (y * y));
  return y;
}

}  // namespace incell
