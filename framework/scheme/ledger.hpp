// The account of what a run conserves.
#pragma once

#include <array>

#include "numerics/state.hpp"

namespace incell::engine {

/// Amounts of each unknown, integrated over x or t. Only their conserved combinations have a
/// meaning.
struct Transfers {
  Transfers() = default;
  explicit Transfers(int unknowns) : ends{State(unknowns), State(unknowns)}, source(unknowns) {}

  void operator+=(const Transfers& other) {
    ends[0] += other.ends[0], ends[1] += other.ends[1], source += other.source;
  }

  std::array<State, 2> ends;  ///< what came in through the left and the right
  State source;
};

struct Ledger {
  double since = 0;  ///< not 0 only after a restart from a checkpoint that had no ledger
  State start;       ///< what the domain held then
  Transfers totals;
  Transfers lost;  ///< the round-off of the sums so far

  /// By Kahan's summation, so that a million equal steps lose nothing.
  void add(const Transfers& step) {
    add(totals.source, lost.source, step.source);
    for (std::size_t e = 0; e < 2; ++e) add(totals.ends[e], lost.ends[e], step.ends[e]);
  }

 private:
  static void add(State& sum, State& lost, const State& term) {
    for (int k = 0; k < sum.size(); ++k) {
      const double corrected = term[k] + lost[k], next = sum[k] + corrected;
      lost[k] = corrected - (next - sum[k]);
      sum[k] = next;
    }
  }
};

}  // namespace incell::engine
