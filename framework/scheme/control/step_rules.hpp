#pragma once

#include <algorithm>
#include <cstdint>

#include "problem/problem.hpp"
#include "scheme/solver_state.hpp"

namespace incell::engine {

/// Steps between two scans for new shocks and larger scales.
inline constexpr std::int64_t scan_interval = 8;

/// When the attempts at one step end, and when they are given up.
class StepRules {
 public:
  StepRules(const Problem& problem, const SolverState& now)
      : problem_(problem),
        time_(now.time),
        mean_dt_(now.time / static_cast<double>(std::max<std::int64_t>(now.steps, 1))) {}

  /// Whether the step is too short a part of the mean step so far, or of the whole run. A run that
  /// is to become steady may have been given any end.
  bool has_collapsed(double dt) const {
    constexpr double least_part_of_mean = 1e-9, least_part_of_run = 1e-13;
    const double of_run = problem_.until_steady == 0 ? least_part_of_run * problem_.end_time : 0;
    return halvings_ == 0 && !(dt > std::max(least_part_of_mean * mean_dt_, of_run));
  }

  /// Steps of max_step add up to a little less than a time that they divide.
  bool arrives(double dt, double until) const {
    constexpr double summed_round_off = 1e-7;
    return time_ + dt * (dt == problem_.max_step ? 1 + summed_round_off : 1) >= until;
  }

  /// Whether waves that were born within the step have outrun it, at that Courant number.
  bool is_outrun(double courant) const {
    const double cfl = problem_.scheme.cfl;
    return courant > std::max(1.0, 2 * cfl) * (1 + cfl);
  }

  /// Counts a failed attempt. There are more while the step is longer than the mean: slow waves
  /// allow a long step, and say nothing of how quickly the data accelerate.
  bool may_halve(double dt) {
    constexpr int most_halvings = 8, more_if_too_long = 20;
    short_halvings_ += dt > mean_dt_ ? 0 : 1;
    return ++halvings_ <= most_halvings + more_if_too_long && short_halvings_ <= most_halvings;
  }

 private:
  const Problem& problem_;
  double time_, mean_dt_;
  int halvings_ = 0, short_halvings_ = 0;
};

}  // namespace incell::engine
