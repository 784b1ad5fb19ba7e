#include "scheme/control/step_control.hpp"

namespace incell::engine {
namespace {

/// A step that fails is tried again this many times, at half the length each time.
/// It has more tries while it is longer than the mean step, which is then the likely cause.
constexpr int most_step_halvings = 8, most_halvings_if_too_long = 20;
/// The part of a step that the sum of all steps may have lost.
constexpr double summed_round_off = 1e-7;
/// A step has collapsed below this part of the mean step so far, or of the whole run.
constexpr double least_part_of_mean = 1e-9, least_part_of_run = 1e-13;

}  // namespace

void Stepping::step(double until, int threads) {
  double dt = propose(until, threads);
  const SolverState& state = solver_state();
  const double mean_dt = state.time / static_cast<double>(std::max<std::int64_t>(state.steps, 1));
  // A run that is to become steady may have been given any end.
  const bool must_reach_end = problem().until_steady == 0;
  const double least_dt = std::max(least_part_of_mean * mean_dt,
                                   must_reach_end ? least_part_of_run * problem().end_time : 0);
  const bool has_stalled = stall_watch_.has_stalled(state, dt, problem());
  for (int halvings = 0, short_halvings = 0, retries = 0;; ++retries) {
    if (has_stalled || (halvings == 0 && !(dt > least_dt))) throw collapse(dt);
    // Steps of max_step add up to a little less than a time that they divide.
    const bool arrives =
        state.time + dt * (dt == problem().max_step ? 1 + summed_round_off : 1) >= until;
    if (arrives) dt = until - state.time;
    const Outcome outcome = attempt(dt, threads);
    if (outcome.has_failed) {
      // Slow waves allow a long step, and say nothing of how quickly the data accelerate.
      short_halvings += dt > mean_dt ? 0 : 1;
      if (++halvings > most_step_halvings + most_halvings_if_too_long ||
          short_halvings > most_step_halvings) {
        throw failure();
      }
      dt /= 2;
    } else if (outcome.shorter) {
      dt = std::max(*outcome.shorter, dt / 8);
    } else {
      return commit(arrives ? until : state.time + dt, retries, threads);
    }
  }
}

}  // namespace incell::engine
