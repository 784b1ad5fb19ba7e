#include "scheme/in_cell/marks.hpp"

#include <limits>

namespace incell::engine {
namespace {

/// Relative jumps below this are round-off.
constexpr double least_marked_jump = 1e-12;
/// Across a cell, smooth data change as much as across the two edges next to it. A jump must
/// change this many times more.
constexpr double prominence = 2;
/// A cell with waves this many times faster than a shock's two states is no mixture of them.
constexpr double most_excess_speed = 1.5;
/// A smeared jump is marked if it stands out by this part of its scale, over the root of the cells.
constexpr double least_smeared_jump = 0.03;

double scale_of(const State& weights, const State& scales) {
  double sum = 0;
  for (int k = 0; k < weights.size(); ++k) sum += std::abs(weights[k]) * scales[k];
  return sum;
}

}  // namespace

double Mark::ratio_to_edge() const {
  if (speed == 0) return std::numeric_limits<double>::infinity();
  return width * (speed > 0 ? 1 - fraction : fraction) / std::abs(speed);
}

Marker::Marker(const Discretisation& discretisation)
    : discretisation_(discretisation), indicators_(discretisation.system.declaration().conserved) {
  if (!indicators_.empty()) return;
  for (int k = 0; k < discretisation.unknowns; ++k)
    indicators_.emplace_back(discretisation.unknowns)[k] = 1;
}

const std::vector<Mark>& Marker::find(const Range& range, ConstRows u) {
  // A mark depends on its neighbours' marks, so look one cell further on each side.
  const Index count = range.count + 2;
  stands_out_.assign(static_cast<std::size_t>(count), 0);
  for (const State& weights : indicators_) {
    values_.assign(static_cast<std::size_t>(range.count + 2 * reach), 0);
    double* w = values_.data() + reach - 1;
    for (int k = 0; k < discretisation_.unknowns; ++k) {
      if (weights[k] == 0) continue;
      for (Index j = 1 - reach; j < count + reach - 1; ++j) w[j] += weights[k] * u[k][j - 1];
    }
    const double scale = scale_of(weights, discretisation_.scales());
    const double noise = least_marked_jump * scale,
                 large = least_smeared_jump /
                         std::sqrt(static_cast<double>(discretisation_.mesh.cells)) * scale;
    for (Index j = 0; j < count; ++j) {
      const double before = std::abs(w[j - 1] - w[j - 2]), after = std::abs(w[j + 2] - w[j + 1]);
      const double across = std::abs(w[j + 1] - w[j - 1]);
      const bool is_isolated = across > prominence * (before + after) + noise;
      const bool is_smeared = across > 2 * prominence * std::min(before, after) + large;
      if (is_isolated || is_smeared) stands_out_[j] = 1;
    }
  }

  candidates_.clear();
  for (Index j = 0; j < count; ++j) {
    if (stands_out_[j] == 0) continue;
    const Index cell = range.first + j - 1;
    const bool has_neighbours =
        discretisation_.periodic || (cell > 0 && cell < discretisation_.mesh.cells - 1);
    if (!has_neighbours) continue;
    if (const auto mark = rebuild(cell, u.from(j - 1))) candidates_.push_back(*mark);
  }

  marks_.clear();
  for (std::size_t i = 0; i < candidates_.size(); ++i) {
    const Mark& mark = candidates_[i];
    const auto yields_to = [&](std::size_t other) {
      if (other >= candidates_.size()) return false;
      const Mark& rival = candidates_[other];
      if (std::abs(rival.cell - mark.cell) != 1) return false;
      if (rival.weight != mark.weight) return rival.weight > mark.weight;
      // A shock on the edge between them belongs to the cell that it enters.
      return (rival.cell > mark.cell) == (rival.speed + mark.speed > 0);
    };
    const bool in_range = mark.cell >= range.first && mark.cell < range.end();
    if (in_range && !yields_to(i - 1) && !yields_to(i + 1)) marks_.push_back(mark);
  }
  return marks_;
}

std::optional<Mark> Marker::rebuild(Index cell, ConstRows u) {
  const int unknowns = discretisation_.unknowns;
  const State before = u.get(-1, unknowns), after = u.get(1, unknowns);
  const Wave* shock = strongest_shock(before, after);
  if (shock == nullptr) return std::nullopt;
  // A marked cell's edges do not see its own state, so nothing else would stop that from straying.
  const double fastest =
      std::max(discretisation_.fastest(shock->left), discretisation_.fastest(shock->right));
  if (discretisation_.fastest(u.get(0, unknowns)) > most_excess_speed * fastest)
    return std::nullopt;

  const State jump = shock->right - shock->left;
  const double strength = discretisation_.strength(shock->left, shock->right);
  // The rebuilt states take their steady unknowns from one neighbour, so a step would be misplaced.
  if (discretisation_.steady_strength(before, after) > strength / 2) return std::nullopt;
  for (const State& weights : indicators_) {
    const double change = dot(weights, jump);
    const double scale = scale_of(weights, discretisation_.scales()),
                 size = std::abs(change) / scale;
    if (size < 1e-3 * strength) continue;
    // d w_left + (1 - d) w_right = w_j
    const double fraction = dot(weights, shock->right - u.get(0, unknowns)) / change;
    const double slack = 0.1 * least_marked_jump / size;
    if (!(fraction >= -slack && fraction <= 1 + slack)) return std::nullopt;
    const double weight = std::abs(dot(weights, after - before)) / scale;
    return Mark{
        cell,         std::clamp(fraction, 0.0, 1.0),    shock->left_speed, weight, shock->left,
        shock->right, discretisation_.shapes.width(cell)};
  }
  return std::nullopt;
}

const Wave* Marker::strongest_shock(const State& left, const State& right) {
  const bool exact = discretisation_.scheme.reconstruction == Reconstruction::exact;
  const bool solved =
      exact ? discretisation_.model.riemann->solve(left, right, waves_) == RiemannOutcome::solved
            : discretisation_.model.roe->solve(left, right, waves_);
  const auto ends_well = [&](const Wave& wave) { return discretisation_.admits(wave.right); };
  if (!solved || !(exact || std::all_of(waves_.begin(), waves_.end(), ends_well))) return nullptr;

  const auto is_shock = [&](const Wave& wave) {
    if (exact) return wave.kind == WaveKind::shock;
    const double drop = discretisation_.eigenvalues(wave.left)[wave.family] -
                        discretisation_.eigenvalues(wave.right)[wave.family];
    return drop > 0.01 * least_marked_jump * discretisation_.fastest(wave.left);
  };
  const Wave* strongest = nullptr;
  double largest = least_marked_jump;
  for (const Wave& wave : waves_) {
    const double strength = discretisation_.strength(wave.left, wave.right);
    if (strength > largest && is_shock(wave)) strongest = &wave, largest = strength;
  }
  return strongest;
}

}  // namespace incell::engine
