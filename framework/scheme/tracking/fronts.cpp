#include "scheme/tracking/fronts.hpp"

#include <limits>

#include "model/riemann_solution.hpp"

namespace incell::engine {

State moving_speeds(const Discretisation& discretisation, const State& u) {
  State values = discretisation.eigenvalues(u);
  if (discretisation.steady.empty()) return values;
  double* end = values.end();
  for (std::size_t s = 0; s < discretisation.steady.size(); ++s) {
    double* zero = std::min_element(values.begin(), end,
                                    [](double a, double b) { return std::abs(a) < std::abs(b); });
    end = std::copy(zero + 1, end, zero);
  }
  return State::gathered(values.data(), 1, static_cast<int>(end - values.begin()));
}

void level_steady(const Discretisation& discretisation, State& left, State& right,
                  const std::array<double, 2>& fastest) {
  if (discretisation.steady_strength(left, right) == 0) return;
  const State level = 0.5 * (left + right);
  if (fastest[0] == 0 && fastest[1] == 0) {
    left = discretisation.with_steady_replaced(left, level);
    right = discretisation.with_steady_replaced(right, level);
    return;
  }
  // Beside a vacuum, levelling would make a state out of nothing.
  const auto is_like = [&](const State& u, double speed) {
    constexpr double most_change = 2;
    const double new_speed = discretisation.fastest(u);
    return new_speed <= most_change * speed && speed <= most_change * new_speed;
  };
  const State new_left = discretisation.with_steady_of(left, level);
  const State new_right = discretisation.with_steady_of(right, level);
  if (is_like(new_left, fastest[0]) && is_like(new_right, fastest[1])) {
    left = new_left, right = new_right;
  }
}

bool carries_steady_jump(const Discretisation& discretisation, const Front& front) {
  if (!front.fresh && (front.kind != WaveKind::contact || front.speed != 0)) return false;
  return std::any_of(discretisation.steady.begin(), discretisation.steady.end(),
                     [&](int k) { return front.left[k] != front.right[k]; });
}

double importance(const Discretisation& discretisation, const Front& front) {
  // A step in a steady unknown never comes back once it is lost; a shock is found again.
  constexpr double above_any_strength = 1e3;
  if (front.is_kink()) return -1 / (1 + front.bend);
  return discretisation.strength(front.left, front.right) +
         (carries_steady_jump(discretisation, front) ? above_any_strength : 0);
}

void recapture(std::vector<Front>& fronts, std::size_t index) {
  const Front& front = fronts[index];
  const auto sharing_cell = [&](std::size_t other) {
    return other < fronts.size() && fronts[other].cell == front.cell ? &fronts[other] : nullptr;
  };
  Front* before = sharing_cell(index - 1);
  Front* after = sharing_cell(index + 1);
  const double from = before != nullptr ? before->fraction : 0;
  const double to = after != nullptr ? after->fraction : 1;
  // Between fronts at one point, stay with the side that has a width.
  const double right_share =
      to > from ? (to - front.fraction) / (to - from) : (after != nullptr ? 0 : 1);
  const State merged =
      right_share == 1 ? front.right : State(front.left).add(right_share, front.right - front.left);
  if (before != nullptr) before->right = merged;
  if (after != nullptr) after->left = merged;
  fronts.erase(fronts.begin() + static_cast<std::ptrdiff_t>(index));
}

std::vector<Front> recapture_weakest(const Discretisation& discretisation,
                                     std::vector<Front>& fronts, std::size_t limit,
                                     Fallbacks& fallbacks) {
  if (fronts.size() <= limit) return {};
  std::vector<std::pair<double, std::size_t>> ranked;
  ranked.reserve(fronts.size());
  for (std::size_t i = 0; i < fronts.size(); ++i) {
    ranked.emplace_back(importance(discretisation, fronts[i]), i);
  }
  std::sort(ranked.begin(), ranked.end());
  // The two edges of a fan are equally important, and go together.
  constexpr double tie = 1e-9;
  std::size_t count = fronts.size() - limit;
  while (count < ranked.size() && fronts[ranked[count].second].is_kink() &&
         ranked[count].first - ranked[count - 1].first < tie) {
    ++count;
  }
  ranked.resize(count);
  std::vector<bool> doomed(fronts.size());
  for (const auto& entry : ranked) doomed[entry.second] = true;

  // Each recapture happens near the end of the new list, so the whole takes linear time.
  std::vector<Front> kept;
  for (std::size_t i = 0; i < fronts.size(); ++i) {
    kept.push_back(fronts[i]);
    if (i > 0 && doomed[i - 1]) recapture(kept, kept.size() - 2);
  }
  if (doomed.back()) recapture(kept, kept.size() - 1);
  std::vector<Front> jumps;
  for (const auto& entry : ranked) {
    if (!fronts[entry.second].is_kink()) jumps.push_back(fronts[entry.second]);
  }
  if (!jumps.empty()) fallbacks[fallback::front_limit] += std::ssize(jumps);
  fronts = std::move(kept);
  return jumps;
}

bool sends_waves(const Discretisation& discretisation, Side side) {
  const BoundaryKind kind = discretisation.problem.boundary(side).kind;
  return kind == BoundaryKind::wall || kind == BoundaryKind::given ||
         kind == BoundaryKind::incident;
}

std::optional<Front> boundary_front(const Discretisation& discretisation, Side side, Index cell,
                                    const State& inside, double time) {
  if (discretisation.problem.boundary(side).kind == BoundaryKind::open) return std::nullopt;
  const bool left = side == Side::left;
  const State state = discretisation.at_end(side, inside, time);
  if (discretisation.strength(state, inside) < strength::least_tracked) return std::nullopt;
  return Front{.id = -1,
               .cell = cell,
               .fraction = left ? 0.0 : 1.0,
               .fresh = true,
               .left = left ? state : inside,
               .right = left ? inside : state};
}

}  // namespace incell::engine
