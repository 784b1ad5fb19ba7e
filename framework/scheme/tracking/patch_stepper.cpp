#include "scheme/tracking/patch_stepper.hpp"

#include "scheme/tracking/cautions.hpp"
#include "scheme/tracking/mending.hpp"
#include "scheme/tracking/review.hpp"
#include "scheme/tracking/spacing.hpp"

namespace incell::engine {
namespace {

/// Local steps for safety or stability are at least this part of the run's step.
constexpr double shortest_part = 1.0 / 32;
/// A remainder of the step, or an excess over a stable one, of this relative size is round-off.
constexpr double step_round_off = 1e-14, courant_round_off = 1e-9;
/// Kinks multiply as they echo between jumps. They are given up after so many local steps.
constexpr Index most_steps_with_kinks = 12;
/// Fronts within this many cells of a failure may be its cause.
constexpr double near_failure = 3;

void recapture_kinks(std::vector<Front>& fronts) {
  for (std::size_t f = fronts.size(); f-- > 0;) {
    if (fronts[f].is_kink() && !bounds_profile(fronts, f)) recapture(fronts, f);
  }
}

void add(const Transfers& term, Transfers& sum) {
  sum.source += term.source;
  for (const std::size_t e : {0U, 1U}) sum.ends[e] += term.ends[e];
}

Step with_ratio(const Step& step, double ratio) {
  const double part = ratio / step.ratio;
  return {step.time, part * step.dt, ratio, part * step.courant};
}

}  // namespace

std::optional<StepFailure> PatchStepper::advance(Patch& patch, const Step& step, PatchLog& log) {
  Safety safety{discretisation_.scheme.order, discretisation_.scheme.solver, step.ratio};
  // Collisions can pile up without end. Past this many, the weaker of two fronts gives way.
  const auto most_steps = static_cast<Index>(100 + 8 * patch.fronts.size());
  Index steps = 0;
  collide(patch, step.time, false, log);
  for (double remaining = step.ratio; remaining > 0; ++steps) {
    Step local = with_ratio(step, std::min(remaining, safety.longest));
    local.time += step.dt * (1 - remaining / step.ratio);
    if (std::optional<StepFailure> failure = try_local_step(patch, local, safety, log)) {
      if (failure->state.size() > 0 && make_safer(patch, step, *failure, safety, log)) continue;
      return failure;
    }
    if (steps > 10 * most_steps) return StepFailure{};
    remaining -= local.ratio;
    if (remaining < step_round_off * step.ratio) remaining = 0;
    collide(patch, local.time + local.dt, steps > most_steps, log);
    if (steps > most_steps_with_kinks) recapture_kinks(patch.fronts);
  }
  thin_out(patch, steps - 1, step.time + step.dt, log);
  return std::nullopt;
}

bool PatchStepper::advance_at_once(Patch& patch, const Step& step, PatchLog& log) {
  const Safety safety{discretisation_.scheme.order, discretisation_.scheme.solver, step.ratio};
  PatchLog trial(discretisation_.unknowns);
  Step local = step;
  if (Collisions::any_in(patch) || try_local_step(patch, local, safety, trial) ||
      local.ratio < step.ratio || Collisions::any_in(patch)) {
    return false;
  }
  // A front that outruns the step by far might reach a seam.
  constexpr double furthest = 2;
  if (std::ranges::any_of(speeds_, [&](double s) { return std::abs(s) * step.ratio > furthest; })) {
    return false;
  }
  for (const auto& [kind, count] : trial.fallbacks) log.fallbacks[kind] += count;
  log.warnings.add(trial.warnings);
  add(trial.transfers, log.transfers);
  return true;
}

void PatchStepper::collide(Patch& patch, double time, bool crowded, PatchLog& log) {
  if (!Collisions::any_in(patch)) return;
  pieces_.cut(patch);
  slopes_.find(patch, pieces_, discretisation_.scheme.order);
  collisions_.resolve(patch, pieces_, slopes_, time, crowded, log);
}

// Each collision costs a Riemann problem at every front of the patch, and waves that echo between
// contacts multiply without fading. A solution that is still exact is worth more work.
void PatchStepper::thin_out(Patch& patch, Index collisions, double time, PatchLog& log) const {
  constexpr Index least_unit = 1000, exact_units = 20, parts_of_unit = 16;
  const Index unit = std::max<Index>(discretisation_.scheme.max_fronts, least_unit);
  const Index work = collisions * std::ssize(patch.fronts);
  if (work <= unit / parts_of_unit) return;
  const bool is_exact = slopes_.roughness(0, pieces_.size()) < strength::least_tracked;
  if (is_exact && work <= exact_units * unit) return;
  const auto moving = std::ranges::count_if(
      patch.fronts, [&](const Front& f) { return !carries_steady_jump(discretisation_, f); });
  const auto limit = patch.fronts.size() - static_cast<std::size_t>(moving + 9) / 10;
  for (const Front& lost : recapture_weakest(discretisation_, patch.fronts, limit, log.fallbacks)) {
    warn_of_limit(discretisation_, lost.left, lost.right, time,
                  patch.x(discretisation_.mesh, position(lost)), log.warnings);
  }
}

std::optional<StepFailure> PatchStepper::try_local_step(Patch& patch, Step& local,
                                                        const Safety& safety, PatchLog& log) {
  pieces_.cut(patch);
  double fastest = 0;
  if (auto failure = survey(pieces_, fastest)) return failure;
  speeds_.clear();
  for (const Front& front : patch.fronts) {
    speeds_.push_back(front.speed);
    fastest = std::max(fastest, std::abs(front.speed));
  }
  // A collision can raise the speeds above those that set the run's step.
  const double parts = std::max(1.0, std::ceil(local.ratio * fastest - courant_round_off));
  if (!(parts <= 1 / shortest_part)) return StepFailure{patch.length() / 2, {}};
  const Step allowed = with_ratio(local, local.ratio / parts);
  const double courant = std::max({allowed.courant, allowed.ratio * fastest, patch.touching()});

  const Step expected =
      with_ratio(allowed, std::min(allowed.ratio, ratio_to_collision(patch, speeds_)));
  slopes_.find(patch, pieces_, safety.order);
  faces_.predict(patch, pieces_, slopes_, expected, courant, safety.order);
  if (faces_.unfit) return StepFailure{pieces_.centre(*faces_.unfit), pieces_.u.get(*faces_.unfit)};
  transport_.find_reaches(patch, pieces_, surveyed_, allowed.ratio, courant);
  const Index fell_back = transport_.solve_edges(patch, pieces_, faces_, expected, safety.solver);
  waves_.solve(patch, pieces_, slopes_, faces_, transport_, expected.ratio, log.fallbacks);

  for (Index f = 0; f < std::ssize(speeds_); ++f) speeds_[f] = waves_[f].speed;
  hold_together(patch, speeds_);
  local = with_ratio(allowed, std::min(allowed.ratio, ratio_to_collision(patch, speeds_)));
  if (!find_places(patch, speeds_, local.ratio, places_))
    return StepFailure{patch.length() / 2, {}};
  for (Index f = 0; f < std::ssize(speeds_); ++f) {
    waves_[f].speed = speeds_[f];
    speeds_[f] = (places_[f] - position(patch.fronts[f])) / local.ratio;
  }
  transport_.advance(patch, pieces_, faces_, local, speeds_);
  motion_.apply({patch, pieces_, slopes_, faces_, transport_, waves_, local}, places_, courant);
  Index mended = 0;
  while (auto failure = survey(motion_.moved, fastest)) {
    const Index piece = first_refused();
    if (mended++ == std::ssize(speeds_) ||
        !mend(discretisation_, patch, motion_.moved, piece, courant / allowed.ratio)) {
      return failure;
    }
  }
  if (mended > 0) log.fallbacks[fallback::mixed] += mended;

  if (fell_back > 0) log.fallbacks[fallback::edge_solver] += fell_back;
  transport_.account(patch, pieces_, faces_, local, log.transfers);
  add(motion_.transfers, log.transfers);
  motion_.moved.store(patch);
  review(discretisation_, patch, pieces_, slopes_, waves_, local.time, log);
  return std::nullopt;
}

std::optional<StepFailure> PatchStepper::survey(Pieces& pieces, double& fastest) {
  surveyed_.resize(static_cast<std::size_t>(pieces.size()));
  discretisation_.system.survey(pieces.size(), pieces.u, surveyed_.data());
  fastest = discretisation_.kernels.largest(pieces.size(), surveyed_.data());
  if (std::isfinite(fastest)) return std::nullopt;
  const Index i = first_refused();
  return StepFailure{pieces.centre(i), pieces.u.get(i)};
}

Index PatchStepper::first_refused() const {
  return std::ranges::find_if_not(surveyed_, [](double s) { return std::isfinite(s); }) -
         surveyed_.begin();
}

// What is cheapest to lose goes first.
bool PatchStepper::make_safer(Patch& patch, const Step& step, const StepFailure& failure,
                              Safety& safety, PatchLog& log) const {
  std::vector<Front>& fronts = patch.fronts;
  std::optional<std::size_t> weakest;
  for (std::size_t f = 0; f < fronts.size(); ++f) {
    const double from = position(fronts[f]), to = position(fronts[fronts[f].profile ? f + 1 : f]);
    if (failure.position < from - near_failure || failure.position > to + near_failure) continue;
    if (fronts[f].profile) return fronts[f].profile.reset(), true;
    if (!weakest ||
        importance(discretisation_, fronts[f]) < importance(discretisation_, fronts[*weakest])) {
      weakest = f;
    }
  }
  if (weakest && fronts[*weakest].is_kink()) {
    for (std::size_t f = fronts.size(); f-- > 0;) {
      const bool is_near = std::abs(position(fronts[f]) - failure.position) <= near_failure;
      if (f == *weakest || (is_near && fronts[f].is_kink())) recapture(fronts, f);
    }
  } else if (safety.order > 1) {
    safety.order = 1;
    ++log.fallbacks[fallback::first_order];
  } else if (safety.solver != Solver::godunov) {
    safety.solver = Solver::godunov;
    ++log.fallbacks[fallback::godunov];
  } else if (safety.longest > 2 * shortest_part * step.ratio) {
    safety.longest /= 4;
    ++log.fallbacks[fallback::local_steps];
  } else if (weakest) {
    release(discretisation_, patch, *weakest, step.time, log);
  } else {
    return false;
  }
  return true;
}

}  // namespace incell::engine
