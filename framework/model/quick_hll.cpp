#include "model/quick_hll.hpp"

#include <limits>

#include "incell/detail/edge_rules.hpp"
#include "numerics/damped_solve.hpp"
#include "numerics/speed_bounds.hpp"

namespace incell::engine {

struct QuickHll::End {
  State speeds;  ///< in ascending order: all of them, or two bounds
  State product;
};

QuickHll::QuickHll(const System& system, const PathIntegral& path)
    : system_(system),
      path_(path),
      moving_(all_up_to(system.size()) & ~system.steady()),
      takes_bounds_(system.size() > largest_small_system && !system.declares_speeds()),
      has_own_path_(system.provides(Part::path) || system.provides(Part::path_integral) ||
                    !system.has_remainder()) {}

QuickHll::End QuickHll::end_at(const State& u, const State& jump) const {
  if (takes_bounds_) {
    const Matrix a = system_.matrix(u);
    const auto [slow, fast] = speed_bounds(system_.steady() == 0 ? a : part(a, moving_));
    return {{slow, fast}, a * jump};
  }
  End end{system_.speeds(u), State(u.size())};
  if (!has_own_path_) system_.product(1, as_rows(u), as_rows(jump), as_rows(end.product));
  return end;
}

// Where Simpson's rule and the midpoint rule agree to six digits, the first has about twelve.
State QuickHll::integral(const State& left, const State& right, const State& at_ends,
                         const State& at_middle) const {
  constexpr double agreement = 1e-6;
  const State correction = 1.0 / 6 * (at_ends - 2 * at_middle);
  const State sizes = magnitudes(magnitudes(left, right), system_.scales());
  double doubt = 0, height = 0;
  for (int k = 0; k < sizes.size(); ++k) {
    if (sizes[k] == 0) continue;
    doubt = std::max(doubt, std::abs(correction[k]) / sizes[k]);
    height = std::max(height, std::abs(at_middle[k]) / sizes[k]);
  }
  if (has_own_path_ || !(doubt <= agreement * height) ||
      part(left, system_.steady()) != part(right, system_.steady())) {
    return path_.integral(left, right);
  }
  State result = at_middle + correction;
  if (system_.has_flux()) system_.conserve(left, right, result);
  return result;
}

bool QuickHll::solve(const State& left, const State& right, State& minus, State& plus) const {
  if (!system_.keeps_rules(left) || !system_.keeps_rules(right)) return false;
  const int size = left.size();
  const State jump = right - left;
  End before = end_at(left, jump), after = end_at(right, jump);
  const int last = before.speeds.size() - 1;
  const double slow = std::min({before.speeds[0], after.speeds[0], 0.0});
  const double fast = std::max({before.speeds[last], after.speeds[last], 0.0});
  if (!is_finite(before.speeds + after.speeds) || slow == fast) return false;
  const Matrix mean = system_.matrix(0.5 * (left + right));
  State image = mean * jump;
  const State total = integral(left, right, before.product + after.product, image);

  // As in the SDK: the bounds keep d = 0 where the integral is zero.
  for (int k = 0; k < size; ++k) {
    const auto [low, high] = std::minmax({total[k] / 2, 2 * total[k]});
    image[k] = std::min(std::max(image[k], low), high);
  }
  const double damping = detail::standing_speed(slow, fast);
  State d =
      system_.steady() == 0
          ? damped_solve(mean, damping, image)
          : whole(damped_solve(part(mean, moving_), damping, part(image, moving_)), moving_, size);

  // A standing expansion must not stay. Only a large standing part is worth the eigenvalues.
  constexpr double slight = 1e-4;
  const State whole_jump = whole(part(jump, moving_), moving_, size);
  bool may_expand = !takes_bounds_;
  for (int k = 0; k < size && !may_expand; ++k) {
    const double scale = std::abs(left[k]) + std::abs(right[k]) + system_.scales()[k];
    may_expand = std::abs(whole_jump[k] - d[k]) > std::abs(whole_jump[k]) / 2 + slight * scale;
  }
  if (may_expand && takes_bounds_) {
    before.speeds = system_.speeds(left), after.speeds = system_.speeds(right);
  }
  const double noise = detail::standing_part * (fast - slow);
  if (may_expand && detail::is_transonic(before.speeds, after.speeds, size, noise)) d = whole_jump;

  const auto [left_jump, right_jump] = detail::hll_jumps(d, total, slow, fast);
  minus = slow * left_jump;
  plus = total - minus;
  return is_finite(plus) && (slow == 0 || system_.keeps_rules(left + left_jump)) &&
         (fast == 0 || system_.keeps_rules(right - right_jump));
}

Coverage QuickHll::fluctuations(Index count, ConstRows left, ConstRows right, Rows minus,
                                Rows plus) const {
  const int size = system_.size();
  Coverage coverage = Coverage::all;
  for (Index j = 0; j < count; ++j) {
    const State first = left.get(j, size), last = right.get(j, size);
    State leftward(size), rightward(size);
    if (first != last && !solve(first, last, leftward, rightward)) {
      leftward[0] = std::numeric_limits<double>::quiet_NaN(), coverage = Coverage::some;
    }
    minus.set(j, leftward), plus.set(j, rightward);
  }
  return coverage;
}

}  // namespace incell::engine
