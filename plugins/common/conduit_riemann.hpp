// The exact Riemann solution in a conduit. A step in the section keeps the discharge and the total
// head. It may choke the flow, and a shock may stand part of the way through it.
#pragma once

#include <optional>

#include "conduit_waves.hpp"

namespace common {

template <class Model>
class ConduitRiemann {
  using State = incell::Vector<4>;
  using Chain = WaveChain<State>;

 public:
  explicit ConduitRiemann(const Model& model) : model_(model), curves_{model} {}

  incell::Solution<4> solve(State left, State right) const {
    if (is_level(left, right)) return waves(left, without_step({}, left, right));
    const State west = model_.reflect(right), east = model_.reflect(left);
    // Where several solutions exist, a supercritical stream keeps its way over the step.
    if (const auto chain = streaming(left, right)) return waves(left, *chain);
    if (const auto image = streaming(west, east))
      return waves(left, image->mirrored(model_, right));

    const State first = curves_.stopped(left), second = curves_.stopped(west);
    if (model_.head(first) >= model_.head(second)) {
      return waves(left, rightwards(left, first, second, right));
    }
    return waves(left, rightwards(west, second, first, east).mirrored(model_, right));
  }

  State fan(const incell::Wave<4>& wave, double speed) const {
    return wave.left[0] > wave.right[0] ? curves_.in_fan(Field::slow, wave.left, speed)
                                        : curves_.in_fan(Field::fast, wave.right, speed);
  }

 private:
  static bool is_level(State a, State b) { return a[2] == b[2] && a[3] == b[3]; }

  Chain without_step(const Chain& before, State left, State right) const {
    if (curves_.is_empty(left)) return before.then(Field::fast, right);
    return before.then(Field::slow, curves_.middle(left, right)).then(Field::fast, right);
  }

  /// The flow goes supercritical from `start` through the step, if no wave then comes back.
  std::optional<Chain> shooting(State start, State right) const {
    const State end = curves_.carried(start, right, true);
    const Chain chain =
        without_step(Chain().then(Field::slow, start).then(Field::step, end), end, right);
    const State middle = chain.states[2];
    const bool returns = middle[0] > end[0] && curves_.speeds(Field::slow, end, middle)[0] < 0;
    return returns ? std::nullopt : std::optional(chain);
  }

  std::optional<Chain> streaming(State left, State right) const {
    if (curves_.is_empty(left) || !(curves_.speed(Field::slow, left) > 0)) return std::nullopt;
    const State limit = curves_.critical(right, left[1], left[0]);
    if (curves_.total_head(left) < curves_.total_head(limit)) return std::nullopt;
    return shooting(left, right);
  }

  /// The state after the step that takes the discharge q: the one behind the fast wave, unless that
  /// is supercritical. `still` is the one for no discharge.
  State receiving(double q, State still, State right, double typical_area) const {
    if (!(q > 0)) return still;
    const State limit = curves_.critical(right, q, typical_area);
    const auto excess = [&](double area) {
      return curves_.behind(Field::fast, right, area)[1] - q;
    };
    if (curves_.is_empty(right) || excess(limit[0]) >= 0) return limit;
    const double least = incell::max(limit[0], still[0] / 2), guess = incell::max(right[0], least);
    const incell::Guess start{guess, 0, model_.celerity(right)};
    return curves_.with(right, incell::find_root(excess, least, incell::infinity, start), q);
  }

  /// `first` and `second` would lie at a wall in place of the step, and `first` has more head.
  Chain rightwards(State left, State first, State second, State right) const {
    const auto before = [&](double area) { return curves_.behind(Field::slow, left, area); };
    const auto after = [&](State a) { return receiving(a[1], second, right, a[0]); };
    const auto surplus = [&](double area) {
      const State a = before(area);
      return curves_.total_head(a) - curves_.total_head(after(a));
    };
    const auto through = [&](State a, State b) {
      const Chain chain = Chain().then(Field::slow, a).then(Field::step, b);
      const bool is_choked = b[1] > 0 && curves_.speed(Field::slow, b) >= -noise(b);
      return is_choked ? without_step(chain, b, right) : chain.then(Field::fast, right);
    };
    const double drive = model_.head(first) - model_.head(second);
    if (curves_.is_empty(first) || drive <= noise(first) * model_.celerity(first) ||
        surplus(first[0]) <= 0) {
      return through(first, second);
    }

    // The most that can come is the stream itself, or the critical flow in its fan.
    const bool is_stream = curves_.speed(Field::slow, left) > 0;
    const State most = is_stream ? left : curves_.in_fan(Field::slow, left, 0);
    const double least = is_stream ? curves_.conjugate(left) : most[0];
    if (surplus(least) <= 0) {
      const State a = before(incell::find_root(surplus, least, first[0], left[0]));
      return through(a, after(a));
    }
    if (const auto chain = shooting(most, right)) return *chain;
    return with_standing_shock(most, after(most)).then(Field::fast, right);
  }

  /// The shock stands where the flows from the step's two ends have one flux of momentum.
  Chain with_standing_shock(State start, State end) const {
    const auto part = [&](State from, double s, bool is_rapid) {
      return curves_.carried(from, incell::mix(start, end, s), is_rapid);
    };
    const auto thrust = [&](double s) {
      return model_.flux(part(end, s, false))[1] - model_.flux(part(start, s, true))[1];
    };
    // Round-off may put the place just beyond an end. So may a start that is exactly critical.
    const double found = thrust(1) <= 0 ? 1 : incell::find_root(thrust, 0, 1, {0.5, 1});
    const double s = std::isnan(found) ? 0 : found;
    return Chain()
        .then(Field::slow, start)
        .then(Field::step, s > 0 ? part(start, s, true) : start)
        .then(Field::slow, s < 1 ? part(end, s, false) : end)
        .then(Field::step, end);
  }

  /// The round-off in a speed.
  double noise(State at) const { return 1e-13 * model_.celerity(at); }

  /// Families are numbered by speed, with the section's two among them, so a transonic fan is two.
  incell::Solution<4> waves(State left, const Chain& chain) const {
    incell::Solution<4> solution(left);
    const State start = left, end = chain.states[chain.size - 1];
    for (int k = 0; k < chain.size; left = chain.states[k++]) {
      const State right = chain.states[k];
      if (!std::isfinite(incell::sum(right))) return incell::Outcome::no_solution_found;
      if (!model_.admissible(right).holds) return incell::Outcome::vacuum;
      const Field field = chain.fields[k];
      if (field == Field::step) {
        const State speeds = model_.eigenvalues(left) + model_.eigenvalues(right);
        solution.contact(speeds[0] > 0 ? 0 : (speeds[3] < 0 ? 2 : 1), 0, right);
        continue;
      }
      const bool is_slow = field == Field::slow;
      const State outer = is_slow ? left : right, inner = is_slow ? right : left;
      const auto [head, tail] = curves_.speeds(field, outer, inner);
      double first = is_slow ? head : tail, last = is_slow ? tail : head;
      if (!is_level(left, start)) first = incell::max(first, 0), last = incell::max(last, 0);
      if (!is_level(left, end)) first = incell::min(first, 0), last = incell::min(last, 0);

      const int below = is_slow ? 0 : 1, above = below + 2;
      if (inner[0] > outer[0]) {
        solution.shock(first > 0 ? above : below, first, right);
      } else if (first < -noise(outer) && last > noise(outer)) {
        solution.fan(below, first, 0, curves_.in_fan(field, outer, 0));
        solution.fan(above, 0, last, right);
      } else {
        solution.fan(first + last > 0 ? above : below, first, last, right);
      }
    }
    return solution;
  }

  const Model& model_;
  ConduitCurves<Model> curves_;
};

}  // namespace common
