// The exact Riemann solver: a slow and a fast wave, and a standing contact at a step of the bed.
#pragma once

#include <optional>

#include "../common/wave_chain.hpp"
#include "equations.hpp"

namespace shallow_water {

template <class Path>
class RiemannProblem {
  using State = Equations::State;
  using Solution = Equations::Solution;
  using Field = common::Field;
  using Chain = common::WaveChain<State>;

 public:
  explicit RiemannProblem(const Equations& model) : model_(model), g_(model.g) {}

  Solution solve(State left, State right) const {
    if (left[2] == right[2]) return waves(left, over_flat_bed({}, left, right));
    if (is_receding(left) && is_receding(Equations::reflect(right)))
      return waves(left, leaving_step_bare(left, right));

    // Where several solutions exist, a supercritical stream keeps its way over the step.
    const auto is_supercritical = [&](State u) {
      return std::abs(model_.velocity(u)) > model_.celerity(u[0]);
    };
    const bool has_stream = is_supercritical(left) || is_supercritical(right);
    for (const bool is_rapid : {has_stream, !has_stream}) {
      const auto chain = is_rapid ? rapid_either_way(left, right) : subcritical(left, right);
      if (chain && is_ordered(left, *chain)) return waves(left, *chain);
    }
    if (left[2] > right[2]) {
      if (const auto chain = jump_on_drop(left, right)) return waves(left, *chain);
    } else if (const auto image =
                   jump_on_drop(Equations::reflect(right), Equations::reflect(left))) {
      return waves(left, image->mirrored(model_, right));
    }
    return incell::Outcome::resonant;
  }

 private:
  bool is_dry(State u) const { return u[0] <= model_.film(); }
  double depth(State u) const { return is_dry(u) ? 0 : u[0]; }
  double critical_depth(double q) const { return std::cbrt(q * q / g_); }

  /// By how much a wave slows the flow towards it, going from the wet depth h0 to h.
  incell::ValueAndSlope braking(double h0, double h) const {
    const double c = model_.celerity(h);
    if (h <= h0) return {2 * g_ * (h - h0) / (c + model_.celerity(h0)), g_ / c};
    const double root = std::sqrt(g_ / 2 * (1 / h + 1 / h0));
    return {(h - h0) * root, root - g_ * (h - h0) / (4 * root * h * h)};
  }
  /// The state of depth h that a wave of that field joins to `outer`.
  State on_curve(Field field, State outer, double h) const {
    if (h == outer[0]) return outer;
    const double change = static_cast<int>(field) * braking(outer[0], h).value;
    return {h, h * (model_.velocity(outer) + change), outer[2]};
  }

  Chain over_flat_bed(const Chain& before, State left, State right) const {
    const double u_left = model_.velocity(left), u_right = model_.velocity(right);
    if (is_dry(left)) return before.then(Field::fast, right);
    if (is_dry(right)) return before.then(Field::slow, right);

    const double c =
        (model_.celerity(left[0]) + model_.celerity(right[0])) / 2 + (u_left - u_right) / 4;
    double h = square(max(c, 0)) / g_;  // exact between two fans
    if (h > min(left[0], right[0])) {
      const auto mismatch = [&](double middle) {
        const auto first = braking(left[0], middle), second = braking(right[0], middle);
        return incell::ValueAndSlope{first.value + second.value + (u_right - u_left),
                                     first.slope + second.slope};
      };
      h = incell::find_root(mismatch, 0, incell::infinity, h);
    }
    // The deeper side has the flatter curve, which suffers less from the round-off in h.
    const State middle =
        left[0] > right[0] ? on_curve(Field::slow, left, h) : on_curve(Field::fast, right, h);
    return before.then(Field::slow, middle).then(Field::fast, right);
  }

  /// Whether no water from this state on the left reaches the step.
  bool is_receding(State u) const {
    return is_dry(u) || model_.velocity(u) + 2 * model_.celerity(u[0]) <= 0;
  }
  Chain leaving_step_bare(State left, State right) const {
    const Chain foot = is_dry(left) ? Chain() : Chain().then(Field::slow, {0, 0, left[2]});
    if (is_dry(right)) return foot.then(Field::step, right);
    return foot.then(Field::step, {0, 0, right[2]}).then(Field::fast, right);
  }

  /// Zero if the two states, of one discharge, can stand beside each other at a step.
  double imbalance(State a, State b) const {
    const double u_a = a[1] / a[0], u_b = b[1] / b[0], rise = (b[0] - a[0]) + (b[2] - a[2]);
    if constexpr (std::is_same_v<Path, Bernoulli>) return (u_b * u_b - u_a * u_a) / 2 + g_ * rise;
    return 2 * (b[1] * u_b - a[1] * u_a) / (a[0] + b[0]) + g_ * rise;
  }

  /// One wave on each side of the step, by Newton's method on the two depths beside it.
  std::optional<Chain> subcritical(State left, State right) const {
    if (is_dry(left) || is_dry(right)) return std::nullopt;
    const auto first = [&](double h) { return on_curve(Field::slow, left, h); };
    const auto second = [&](double h) { return on_curve(Field::fast, right, h); };
    const auto froude = [&](State u) { return u[1] / (u[0] * model_.celerity(u[0])); };
    double h_a = left[0], h_b = right[0];
    while (froude(first(h_a)) > 0.99) h_a *= 1.5;
    while (froude(second(h_b)) < -0.99) h_b *= 1.5;

    constexpr int most_steps = 40;
    constexpr double nudge = 1 + 1e-8;
    for (int step = 0; step < most_steps; ++step) {
      const State a = first(h_a), b = second(h_b);
      const State a_nudged = first(nudge * h_a), b_nudged = second(nudge * h_b);
      const double leak = b[1] - a[1], gap = imbalance(a, b);
      const double leak_a = a[1] - a_nudged[1], leak_b = b_nudged[1] - b[1];
      const double gap_a = imbalance(a_nudged, b) - gap, gap_b = imbalance(a, b_nudged) - gap;
      const double factor = (nudge - 1) / (leak_a * gap_b - leak_b * gap_a);
      const double change_a = factor * (leak_b * gap - gap_b * leak);
      const double change_b = factor * (gap_a * leak - leak_a * gap);
      const double size = max(std::abs(change_a), std::abs(change_b));
      if (!std::isfinite(change_a + change_b)) break;
      const double damping = min(0.4 / size, 1);
      h_a += h_a * damping * change_a, h_b += h_b * damping * change_b;
      if (size > 1e-10) continue;

      State west = first(h_a), east = second(h_b);
      if (max(std::abs(froude(west)), std::abs(froude(east))) > 1) break;
      return Chain().then(Field::slow, west).then(Field::step, east).then(Field::fast, right);
    }
    return std::nullopt;
  }

  /// A supercritical stream runs straight on; a slower one turns critical at the edge of a drop.
  State at_brink(State left) const {
    const double u = model_.velocity(left), c = model_.celerity(left[0]);
    return u >= c ? left : on_curve(Field::slow, left, square((u + 2 * c) / 3) / g_);
  }

  /// The flow leaves the step to the right, at least as fast as its waves.
  std::optional<Chain> rapid(State left, State right) const {
    if (is_dry(left)) return std::nullopt;
    const double u = model_.velocity(left), c = model_.celerity(left[0]), bed = right[2];
    if (u + 2 * c <= 0) return std::nullopt;
    const auto beyond = [&](State a, double h) { return State{h, a[1], bed}; };
    const auto at_critical = [&](State a) { return beyond(a, critical_depth(a[1])); };
    const auto chain = [&](State a, State b) {
      return over_flat_bed(Chain().then(Field::slow, a).then(Field::step, b), b, right);
    };
    const auto behind = [&](double h) { return on_curve(Field::slow, left, h); };

    const State brink = at_brink(left);
    if (imbalance(brink, at_critical(brink)) < 0) {
      const auto shortfall = [&](double h) { return -imbalance(brink, beyond(brink, h)); };
      const double limit = critical_depth(brink[1]);
      return chain(brink,
                   beyond(brink, incell::find_root(shortfall, 0, limit, min(brink[0], limit))));
    }

    // The step chokes the flow, which is critical on its top.
    const auto backflow = [&](double h) { return braking(left[0], h).value - u; };
    const double still = incell::find_root(backflow, 0, incell::infinity, left[0]);
    if (!(still > bed - left[2])) return std::nullopt;
    const double least = u < c ? brink[0] : left[0] / 2 * (std::sqrt(1 + 8 * square(u / c)) - 1);
    const auto surplus = [&](double h) { return -imbalance(behind(h), at_critical(behind(h))); };
    if (!(surplus(least) <= 0)) return std::nullopt;
    const State a = behind(incell::find_root(surplus, least, still, (least + still) / 2));
    return chain(a, at_critical(a));
  }

  /// The water shoots down part of a drop, and a hydraulic jump stands where it has the same flux
  /// of momentum as the slow flow from the foot.
  std::optional<Chain> jump_on_drop(State left, State right) const {
    if (is_dry(left) || is_dry(right)) return std::nullopt;
    const State brink = at_brink(left);
    const double q = brink[1], limit = critical_depth(q);
    const auto surplus = [&](double h) { return on_curve(Field::fast, right, h)[1] - q; };
    if (!(q > 0 && surplus(limit) < 0)) return std::nullopt;
    const State foot{incell::find_root(surplus, limit, incell::infinity, max(right[0], limit)), q,
                     right[2]};

    // At a level that it cannot reach, a flow is taken as critical.
    const auto carried = [&](State from, double bed, bool is_rapid) {
      const double sign = is_rapid ? -1 : 1, low = is_rapid ? 0 : limit;
      const auto gap = [&](double h) { return sign * imbalance(from, {h, q, bed}); };
      if (bed == from[2]) return from;
      if (sign * gap(limit) >= 0) return State{limit, q, bed};
      return State{incell::find_root(gap, low, is_rapid ? limit : incell::infinity, from[0]), q,
                   bed};
    };
    const auto thrust = [&](double bed) {
      return model_.flux(carried(brink, bed, true))[1] - model_.flux(carried(foot, bed, false))[1];
    };
    // Round-off may put the place just beyond an end.
    const double noise = 1e-10 * model_.flux(foot)[1], low = thrust(foot[2]),
                 high = thrust(brink[2]);
    if (!(low <= noise && high >= -noise)) return std::nullopt;
    double bed = low >= 0 ? foot[2] : brink[2];
    const bool reaches_top = carried(foot, brink[2], false)[0] > limit;
    if (low < 0 && (high > 0 || !reaches_top))
      bed = incell::find_root(thrust, foot[2], brink[2], (foot[2] + brink[2]) / 2);
    return Chain()
        .then(Field::slow, brink)
        .then(Field::step, carried(brink, bed, true))
        .then(Field::slow, carried(foot, bed, false))
        .then(Field::step, foot)
        .then(Field::fast, right);
  }

  std::optional<Chain> rapid_either_way(State left, State right) const {
    if (const auto chain = rapid(left, right); chain && is_ordered(left, *chain)) return chain;
    const auto image = rapid(Equations::reflect(right), Equations::reflect(left));
    if (!image) return std::nullopt;
    return image->mirrored(model_, right);
  }

  /// The speeds of a wave's two edges. They are equal in a shock.
  incell::Vector<2> speeds(Field field, State left, State right) const {
    if (field == Field::step) return {0, 0};
    const int sign = static_cast<int>(field);
    const State outer = field == Field::slow ? left : right;
    const State inner = field == Field::slow ? right : left;
    const double h0 = outer[0], h = depth(inner), c0 = model_.celerity(h0);
    if (h > h0) {
      const double speed = model_.velocity(inner) + sign * c0 * std::sqrt((h + h0) / (2 * h));
      return {speed, speed};
    }
    const double head = model_.velocity(outer) + sign * c0;
    const double tail = head + 3 * sign * (model_.celerity(h) - c0);
    return {min(head, tail), max(head, tail)};
  }

  /// Whether each wave moves away from the step, on its own side.
  bool is_ordered(State left, const Chain& chain) const {
    bool is_past_step = false;
    for (int k = 0; k < chain.size; left = chain.states[k++]) {
      const State right = chain.states[k];
      if (!std::isfinite(incell::sum(right))) return false;
      is_past_step = is_past_step || chain.fields[k] == Field::step;
      if (left == right) continue;
      const auto [first, last] = speeds(chain.fields[k], left, right);
      const double slack = 1e-12 * model_.celerity(max(left[0], right[0]));
      if (is_past_step ? first < -slack : last > slack) return false;
    }
    return true;
  }

  /// Families are numbered by speed, with the bed's among them, so a transonic fan is two.
  Solution waves(State left, const Chain& chain) const {
    Solution solution(left);
    const double first_bed = left[2], last_bed = chain.states[chain.size - 1][2];
    for (int k = 0; k < chain.size; left = chain.states[k++]) {
      const State right = chain.states[k];
      if (!std::isfinite(incell::sum(right))) return incell::Outcome::no_solution_found;
      const Field field = chain.fields[k];
      auto [first, last] = speeds(field, left, right);
      if (left[2] != first_bed) first = max(first, 0), last = max(last, 0);
      if (left[2] != last_bed) first = min(first, 0), last = min(last, 0);
      const int below = field == Field::slow ? 0 : 1, above = below + 1;

      if (field == Field::step) {
        const auto [slow, bed, fast] = model_.eigenvalues(left) + model_.eigenvalues(right);
        solution.contact(slow > 0 ? 0 : (fast < 0 ? 2 : 1), 0, right);
      } else if ((field == Field::slow) == (depth(right) > depth(left)) && first == last) {
        solution.shock(first > 0 ? above : below, first, right);
      } else if (first < 0 && last > 0) {
        const State sonic = model_.fan({below, incell::WaveKind::fan, first, last, left, right}, 0);
        solution.fan(below, first, 0, sonic);
        solution.fan(above, 0, last, right);
      } else {
        solution.fan(last > 0 ? above : below, first, last, right);
      }
    }
    return solution;
  }

  const Equations& model_;
  double g_;
};

}  // namespace shallow_water
