#include "model/edge_solvers.hpp"

#include <limits>

#include "incell/detail/edge_rules.hpp"
#include "model/generic/step_curve.hpp"
#include "model/hidden_speeds.hpp"
#include "model/quick_hll.hpp"
#include "model/riemann_solution.hpp"
#include "model/roles.hpp"
#include "numerics/damped_solve.hpp"
#include "numerics/spectrum.hpp"

namespace incell::engine {
namespace {

struct Split {
  State minus, plus;
};

/// The speeds that are not zero, in order, if `standing` of them are left out.
State without_standing(const State& speeds, int standing) {
  State result(speeds.size() - standing);
  for (int k = 0, next = 0; k < speeds.size(); ++k) {
    if (speeds[k] != 0 || standing-- <= 0) result[next++] = speeds[k];
  }
  return result;
}

/// The three solvers at one edge between different, admissible states.
struct EdgeRules {
  std::shared_ptr<const System> system;
  std::shared_ptr<const PathIntegral> path;
  std::shared_ptr<const RoeMatrix> roe_matrix;
  std::shared_ptr<const ExactRiemannSolver> riemann;

  bool godunov(const State& left, const State& right, std::vector<Wave>& waves,
               Split& split) const {
    if (riemann->solve(left, right, waves) != RiemannOutcome::solved) return false;
    for (Wave& wave : waves) {
      if (wave.left_speed < 0 && wave.right_speed > 0) {
        Wave leftward = wave;
        wave.left = leftward.right = riemann->fan_state(wave, 0);
        wave.left_speed = leftward.right_speed = 0;
        split.minus += wave_integral(*system, *riemann, leftward);
      }
      (wave.left_speed < 0 ? split.minus : split.plus) += wave_integral(*system, *riemann, wave);
    }
    return true;
  }

  /// With Harten and Hyman's entropy fix: a transonic expansion parts into two jumps.
  bool roe(const State& left, const State& right, std::vector<Wave>& waves, Split& split) const {
    if (!roe_matrix->solve(left, right, waves)) return false;
    // A cell would be drawn towards an inadmissible middle state, in ever shorter steps.
    if (std::any_of(waves.begin(), waves.end() - 1,
                    [&](const Wave& wave) { return !system->keeps_rules(wave.right); })) {
      split = hll(left, right);
      return true;
    }
    State before = system->speeds(left), after = system->speeds(right);
    constexpr double zero_speed =
        1e-12;  // of the fastest: the round-off of a matrix by differences
    const double noise = zero_speed * std::max(largest(before), largest(after));
    const auto zeros = [&](State& speeds) {
      for (double& speed : speeds) speed = std::abs(speed) <= noise ? 0 : speed;
      return static_cast<int>(std::count(speeds.begin(), speeds.end(), 0.0));
    };
    // Fields that stand on both sides are passed over, or a sonic field would change its number.
    int standing = std::min(zeros(before), zeros(after));
    before = without_standing(before, standing), after = without_standing(after, standing);
    int field = 0;
    for (const Wave& wave : waves) {
      const double speed = wave.left_speed;
      double viscosity = std::abs(speed);
      if ((viscosity > noise || standing-- <= 0) && field < before.size()) {
        viscosity = detail::fixed_viscosity(speed, before[field], after[field]);
        ++field;
      }
      const State jump = wave.right - wave.left;
      split.minus.add((speed - viscosity) / 2, jump);
      split.plus.add((speed + viscosity) / 2, jump);
    }
    return true;
  }

  /// The jump without its standing waves, which viscosity must not smear.
  std::optional<State> moving_jump(const State& left, const State& right, const State& integral,
                                   double slow, double fast) const {
    constexpr double round_off = 1e-14;
    const State sizes = magnitudes(left, right);
    bool stands = true;
    for (int k = 0; k < sizes.size(); ++k) {
      stands = stands && std::abs(integral[k]) <= round_off * (fast - slow) * sizes[k];
    }
    if (stands) return State(left.size());
    Matrix roe(left.size());
    roe_matrix->matrix(left, right, roe.data());
    if (!is_finite(eigenvalues_of(roe))) return std::nullopt;
    return damped_solve(roe, detail::standing_speed(slow, fast), integral);
  }

  /// The HLL of edge_rules.hpp, for the edges that a vector loop declines. It gives up first the
  /// standing waves, then the narrow speeds, to keep its middle states admissible.
  Split hll(const State& left, const State& right, const SpeedRange& hidden = {}) const {
    const State before = system->speeds(left), after = system->speeds(right);
    const State integral = path->integral(left, right);
    const int last = left.size() - 1;
    double slow = std::min({hidden.slow, before[0], after[0]});
    double fast = std::max({hidden.fast, before[last], after[last]});
    if (slow == fast) return {0.5 * integral, 0.5 * integral};

    Split split;
    const auto is_sound = [&](State jump) {
      for (int k = 0; k <= last; ++k) jump[k] = holds(system->steady(), k) ? 0 : jump[k];
      const auto [left_jump, right_jump] = detail::hll_jumps(jump, integral, slow, fast);
      split.minus = slow * left_jump;
      split.plus = integral - split.minus;
      return (slow == 0 || system->keeps_rules(left + left_jump)) &&
             (fast == 0 || system->keeps_rules(right - right_jump));
    };
    // A jump of one equation that has waves both ways inside may stand only by breaking Oleinik's
    // rule.
    const bool may_stand = last > 0 || hidden.slow * hidden.fast == 0;
    if (may_stand &&
        !detail::is_transonic(before, after, last + 1, detail::standing_part * (fast - slow))) {
      const auto jump = moving_jump(left, right, integral, slow, fast);
      if (jump && is_sound(*jump)) return split;
    }
    if (is_sound(right - left)) return split;
    // The time step allows for this speed on either side.
    const Split narrow = split;
    fast = std::max(fast, -slow), slow = -fast;
    return is_sound(right - left) ? split : narrow;
  }
};

/// The system's own block function where it has one, and the rules at each edge that it leaves.
class BlockEdgeSolver final : public EdgeSolver {
 public:
  BlockEdgeSolver(Solver solver, EdgeRules rules)
      : solver_(solver),
        rules_(std::move(rules)),
        quick_hll_(*rules_.system, *rules_.path),
        size_(rules_.system->size()),
        hides_speeds_(solver != Solver::godunov && may_hide_speeds(*rules_.system)),
        has_curved_steps_(solver != Solver::godunov && rules_.system->steady() != 0 &&
                          rules_.system->contacts_follow_curves()) {}

  void fluctuations(Index count, ConstRows left, ConstRows right, Rows minus, Rows plus,
                    std::vector<Index>& fell_back) const override {
    solve_all(count, left, right, minus, plus, fell_back);
    if (hides_speeds_) solve_hidden(count, left, right, minus, plus);
    if (has_curved_steps_) solve_steps(count, left, right, minus, plus);
  }

 private:
  void solve_all(Index count, ConstRows left, ConstRows right, Rows minus, Rows plus,
                 std::vector<Index>& fell_back) const {
    Coverage coverage = rules_.system->fluctuations(solver_, count, left, right, minus, plus);
    if (coverage == Coverage::none && solver_ == Solver::hll) {
      coverage = quick_hll_.fluctuations(count, left, right, minus, plus);
    }
    if (coverage == Coverage::all) return;
    thread_local std::vector<Wave> waves;
    for (Index j = 0; j < count; ++j) {
      if (coverage == Coverage::some && !std::isnan(minus[0][j])) continue;
      bool is_flat = true;
      for (int k = 0; k < size_; ++k) {
        is_flat = is_flat && left[k][j] == right[k][j];
        minus[k][j] = plus[k][j] = 0;
      }
      if (is_flat) continue;
      Split split{State(size_), State(size_)};
      if (!solve(left.get(j, size_), right.get(j, size_), waves, split)) fell_back.push_back(j);
      minus.set(j, split.minus);
      plus.set(j, split.plus);
    }
  }

  /// A solver that knows only the speeds beside a jump has too little viscosity for those inside.
  void solve_hidden(Index count, ConstRows left, ConstRows right, Rows minus, Rows plus) const {
    const System& system = *rules_.system;
    thread_local std::vector<Index> edges;
    find_strong_edges(system, count, left, right, edges);
    for (const Index j : edges) {
      const State first = left.get(j, size_), last = right.get(j, size_);
      const std::optional<SpeedRange> hidden = hidden_speeds(system, first, last);
      if (!hidden || !system.keeps_rules(first) || !system.keeps_rules(last)) continue;
      const Split split = rules_.hll(first, last, *hidden);
      if (is_finite(split.minus + split.plus)) minus.set(j, split.minus), plus.set(j, split.plus);
    }
  }

  /// A solver with one mean state is unstable at a high step, and one with straight segments misses
  /// the steady flow by the cube of the height. Where either matters, Godunov's takes over.
  void solve_steps(Index count, ConstRows left, ConstRows right, Rows minus, Rows plus) const {
    const System& system = *rules_.system;
    constexpr double nearly_steady = 30;
    thread_local std::vector<Wave> waves;
    thread_local std::vector<Index> edges;
    find_steps(system, count, left, right, edges);
    for (const Index j : edges) {
      const State first = left.get(j, size_), last = right.get(j, size_);
      if (!system.keeps_rules(first) || !system.keeps_rules(last)) continue;
      if (const double height = step_height(system, first, last); height < high_step) {
        const Matrix a = system.matrix(first);
        const double speed = spectral_size(a);
        const State integral = minus.get(j, size_) + plus.get(j, size_);
        const State scales = scales_from(a, speed, magnitudes(first, last));
        if (largest(over(integral, scales)) > nearly_steady * speed * std::pow(height, 3)) continue;
        // At a low step that is far cheaper than a search, and keeps the same steady flows.
        const auto level =
            system.provides(Part::riemann) ? std::nullopt : on_one_level(system, first, last);
        if (level) {
          std::vector<Index> uncounted;
          solve_all(1, as_rows(level->first),
                    as_rows(with_entries(level->second, system.steady(), level->first)),
                    minus.from(j), plus.from(j), uncounted);
          continue;
        }
      }
      Split split{State(size_), State(size_)};
      if (rules_.godunov(first, last, waves, split) && is_finite(split.minus + split.plus)) {
        minus.set(j, split.minus), plus.set(j, split.plus);
      }
    }
  }

  /// False if a simpler solver had to serve.
  bool solve(const State& left, const State& right, std::vector<Wave>& waves, Split& split) const {
    if (!rules_.system->keeps_rules(left) || !rules_.system->keeps_rules(right)) {
      split.minus = split.plus = std::numeric_limits<double>::quiet_NaN() * left;
      return true;
    }
    const bool solved = solver_ == Solver::roe ? rules_.roe(left, right, waves, split)
                                               : solver_ == Solver::godunov &&
                                                     rules_.godunov(left, right, waves, split);
    if (solved && is_finite(split.minus) && is_finite(split.plus)) return true;
    if (solver_ == Solver::hll || !systems_hll(left, right, split)) {
      split = rules_.hll(left, right);
    }
    return solver_ == Solver::hll;
  }

  /// The system's own HLL may know more than ours, such as what to do at a shore.
  bool systems_hll(const State& left, const State& right, Split& split) const {
    return rules_.system->fluctuations(Solver::hll, 1, as_rows(left), as_rows(right),
                                       as_rows(split.minus), as_rows(split.plus)) == Coverage::all;
  }

  Solver solver_;
  EdgeRules rules_;
  QuickHll quick_hll_;
  int size_;
  bool hides_speeds_, has_curved_steps_;
};

}  // namespace

void add_edge_solvers(Model& model) {
  const EdgeRules rules{model.system, model.path, model.roe, model.riemann};
  model.roe_solver = std::make_shared<BlockEdgeSolver>(Solver::roe, rules);
  model.hll_solver = std::make_shared<BlockEdgeSolver>(Solver::hll, rules);
  model.godunov_solver = std::make_shared<BlockEdgeSolver>(Solver::godunov, rules);
}

}  // namespace incell::engine
