#include "model/generic/riemann.hpp"

#include "model/generic/continued_system.hpp"
#include "model/generic/fan.hpp"
#include "model/generic/hugoniot_curve.hpp"
#include "model/generic/routes.hpp"
#include "model/generic/scalar.hpp"
#include "model/generic/wave_list.hpp"
#include "model/generic/weak_waves.hpp"
#include "model/roles.hpp"
#include "numerics/speed_bounds.hpp"

namespace incell::engine {
namespace {

/// The matrices and path integrals that one route may take for each active unknown, and how many
/// times that a whole problem may take. This bounds the time of a failure.
constexpr int work_of_a_route = 12000, routes_of_a_problem = 3;
/// Beside a vacuum only a quick search succeeds, such as that for a shock into a cold gas.
constexpr int vacuum_divisor = 6;
/// Each step of a search decomposes a matrix, and the steps multiply with the square of the size.
/// Beyond this size one search would cost more than a run.
constexpr int largest_searched_system = 16;

/// A larger system's matrices are dearer, so it gets fewer of them.
int allowance_of_a_route(int unknowns) {
  const double excess = std::max(1.0, static_cast<double>(unknowns) / largest_small_system);
  return static_cast<int>(work_of_a_route * unknowns / std::pow(excess, 5));
}

/// The mean of each steady unknown on which the matrix does not depend, such as the height of a
/// floor. Its size says nothing of the waves, and must not count as a scale.
State datum_of(const System& system, const State& left, const State& right) {
  State datum(left.size());
  for (int k = 0; k < left.size(); ++k) {
    if (!holds(system.steady(), k) || left[k] + right[k] == 0) continue;
    const double mean = (left[k] + right[k]) / 2;
    if (has_no_datum(system, left, k, mean) && has_no_datum(system, right, k, mean))
      datum[k] = mean;
  }
  return datum;
}

class Search {
 public:
  Search(const ExactRiemannSolver& solver, const Fields& fields, std::vector<Wave>& waves)
      : solver_(solver),
        fields_(fields),
        waves_(waves),
        share_(allowance_of_a_route(std::popcount(fields.moving() | fields.steady()))),
        work_left_(lies_beside_vacuum() ? share_ / vacuum_divisor : routes_of_a_problem * share_) {}

  RiemannOutcome run() {
    std::vector<Route> routes = likely_routes(fields_);
    for (std::size_t k = 0; k < routes.size(); ++k) {
      const auto place = routes.begin() + static_cast<std::ptrdiff_t>(k);
      if (std::find(routes.begin(), place, *place) != place) continue;
      const bool is_plain = place->passage == Passage::plain;
      if (!shoot(*place, &Shooting::directly)) {
        if (has_vacuum_ && fields_.step() < 0) return RiemannOutcome::vacuum;
        continue;
      }
      const std::vector<Route> more = routes_like(fields_, waves_);
      if (accept()) return RiemannOutcome::solved;
      if (is_plain) routes.insert(place + 1, more.begin(), more.end());
    }
    if (has_vacuum_) return RiemannOutcome::vacuum;
    const Route& plain = *std::ranges::find(routes, Passage::plain, &Route::passage);
    for (const auto approach : {&Shooting::warily, &Shooting::gradually}) {
      if (!has_overlap_ && !has_vacuum_ && shoot(plain, approach) && accept())
        return RiemannOutcome::solved;
    }
    return cause();
  }

 private:
  /// Whether one state's speeds lie together, to the root of round-off.
  bool lies_beside_vacuum() const {
    constexpr double no_spread = 1e-7;
    return std::ranges::any_of(std::array{1, -1}, [&](int side) {
      const Matrix a = fields_.system().matrix(fields_.outer(side));
      return largest(a) > 0 && spectral_spread(a) < no_spread * fields_.fastest();
    });
  }

  bool shoot(const Route& route, bool (Shooting::*approach)(std::vector<Wave>&)) {
    const int allowance = std::min(share_, work_left_);
    if (allowance <= 0) return false;
    Probe& probe = fields_.probe();
    probe.allow(allowance);
    Shooting shooting(fields_, route);
    const bool is_found = (shooting.*approach)(waves_);
    work_left_ -= allowance - std::max(probe.work_left(), 0);
    if (probe.met_complex_speeds) work_left_ = std::min(work_left_, work_near_complex_speeds());
    has_vacuum_ = has_vacuum_ || (!is_found && shooting.has_found_vacuum());
    probe.allow(share_);
    return is_found;
  }

  /// If even a low jump leads to complex speeds, its states are about to lose hyperbolicity. A run
  /// poses many such problems, and a longer search seldom helps.
  int work_near_complex_speeds() const {
    constexpr double high_jump = 0.15;
    const double height = fields_.height({.left = fields_.outer(1), .right = fields_.outer(-1)});
    const double part = std::min(1.0, height / high_jump);
    return static_cast<int>(routes_of_a_problem * share_ * part * part * part);
  }

  bool accept() {
    join_waves(fields_, waves_);
    if (!keep_lax_conditions(fields_, waves_)) return !(breaks_lax_ = true);
    if (!keep_contact_speeds(fields_, waves_) || !sort_waves(fields_, solver_, waves_))
      return !(has_overlap_ = true);
    number_waves(fields_, waves_);
    return true;
  }

  RiemannOutcome cause() const {
    if (has_vacuum_) return RiemannOutcome::vacuum;
    if (has_overlap_) return RiemannOutcome::resonant;
    if (breaks_lax_) return RiemannOutcome::not_genuinely_nonlinear;
    if (fields_.probe().met_complex_speeds) return RiemannOutcome::not_hyperbolic;
    const bool may_resonate = fields_.probe().met_turning_step || fields_.has_driving_contact();
    return may_resonate ? RiemannOutcome::resonant : RiemannOutcome::no_solution_found;
  }

  const ExactRiemannSolver& solver_;
  const Fields& fields_;
  std::vector<Wave>& waves_;
  int share_, work_left_;
  bool has_vacuum_ = false, has_overlap_ = false, breaks_lax_ = false;
};

/// The search, where either state may lack a phase.
RiemannOutcome search_to_the_edge(const ExactRiemannSolver& solver, const System& system,
                                  const PathIntegral& path, const State& left, const State& right,
                                  std::vector<Wave>& waves) {
  const Mask absent = absent_unknowns(system, left) | absent_unknowns(system, right);
  if (absent == 0) return search_waves(solver, system, path, PathJumps(path), left, right, waves);
  const ContinuedSystem continued(system, absent);
  const RiemannOutcome outcome =
      search_waves(solver, continued, path, PathJumps(path), left, right, waves);
  if (outcome != RiemannOutcome::solved) return outcome;
  constexpr double noise = 1e-10;
  const State sizes = magnitudes(left, right);
  for (std::size_t w = 0; w + 1 < waves.size(); ++w) {
    State& middle = waves[w].right;
    for (int k = 0; k < middle.size(); ++k) {
      if (holds(absent, k) && std::abs(middle[k]) <= noise * sizes[k]) middle[k] = 0;
    }
    if (!system.keeps_rules(waves[w + 1].left = middle)) return RiemannOutcome::no_solution_found;
  }
  return outcome;
}

}  // namespace

RiemannOutcome search_waves(const ExactRiemannSolver& solver, const System& system,
                            const PathIntegral& path, const JumpCondition& shocks,
                            const State& left, const State& right, std::vector<Wave>& waves) {
  Probe probe(system, left, right, work_of_a_route);
  const Fields fields(probe, path, shocks, left, right);
  if (fields.status() != RiemannOutcome::solved) return fields.status();
  return Search(solver, fields, waves).run();
}

RiemannOutcome GenericRiemannSolver::solve(const State& left, const State& right,
                                           std::vector<Wave>& waves) const {
  waves.clear();
  if (left == right) return RiemannOutcome::solved;
  if (left.size() == 1) return solve_scalar(*system_, left, right, waves);
  if (left.size() > largest_searched_system) return RiemannOutcome::no_solution_found;
  const std::array problem{left, right, system_->scales()};
  if (const std::scoped_lock lock(mutex_); problem == last_unsolved_) {
    Probe::work_done() += last_work_;
    return last_cause_;
  }
  const std::int64_t before = Probe::work_done();
  const State datum = datum_of(*system_, left, right), first = left - datum, last = right - datum;
  const RiemannOutcome outcome =
      solve_among_weak_waves(*system_, *path_, first, last, waves)
          ? RiemannOutcome::solved
          : search_to_the_edge(*this, *system_, *path_, first, last, waves);
  if (outcome != RiemannOutcome::solved) {
    waves.clear();
    const std::scoped_lock lock(mutex_);
    last_unsolved_ = problem, last_cause_ = outcome, last_work_ = Probe::work_done() - before;
  }
  for (Wave& wave : waves) {
    for (int k = 0; k < left.size(); ++k) {
      if (datum[k] == 0) continue;
      for (double* value : {&wave.left[k], &wave.right[k]})
        *value = *value == first[k] ? left[k] : (*value == last[k] ? right[k] : *value + datum[k]);
    }
  }
  return outcome;
}

State GenericRiemannSolver::fan_state(const Wave& fan, double speed) const {
  if (speed <= fan.left_speed) return fan.left;
  if (speed >= fan.right_speed || fan.left == fan.right) return fan.right;
  if (fan.left.size() == 1) return state_in_scalar_fan(*system_, fan, speed);
  const State datum = datum_of(*system_, fan.left, fan.right);
  Wave lowered = fan;
  lowered.left -= datum, lowered.right -= datum;
  const Mask absent = absent_unknowns(*system_, fan.left) | absent_unknowns(*system_, fan.right);
  if (absent == 0) return state_in_fan(*system_, lowered, speed) + datum;
  const ContinuedSystem continued(*system_, absent);
  return continued.clamped(state_in_fan(continued, lowered, speed)) + datum;
}

}  // namespace incell::engine
