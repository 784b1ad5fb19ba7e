#pragma once

#include <bit>

#include "problem/problem.hpp"
#include "scheme/solver_state.hpp"

namespace incell::engine {

/// Notices a time step that dwindles for ever without becoming tiny. Each doubling of a sound run's
/// steps gains twice the time of the one before; where the speeds blow up, it gains no more.
class StallWatch {
 public:
  /// To be asked once before each step, of length `dt`.
  bool has_stalled(const SolverState& now, double dt, const Problem& problem) {
    constexpr double poor_growth = 1.25, hopeless_steps_a_cell = 1e5;
    constexpr int most_poor_doublings = 8;
    if (!std::has_single_bit(static_cast<std::uint64_t>(now.steps))) return false;
    const double gain = now.time - time_;
    poor_doublings_ = gain < poor_growth * gain_ ? poor_doublings_ + 1 : 0;
    time_ = now.time, gain_ = gain;
    const double steps_left = (problem.end_time - now.time) / dt;
    return poor_doublings_ >= most_poor_doublings &&
           steps_left > hopeless_steps_a_cell * static_cast<double>(problem.mesh.cells);
  }

 private:
  double time_ = 0, gain_ = 0;
  int poor_doublings_ = 0;
};

}  // namespace incell::engine
