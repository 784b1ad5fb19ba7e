// The results of a network, reach by reach.
#pragma once

#include "problem/network/network.hpp"
#include "simulation/balance.hpp"
#include "simulation/error_norms.hpp"

namespace incell::engine {

/// One reach of a network, seen as a line. It can only be read.
class ReachView final : private Simulation {
 public:
  /// Without its state, the reach has no fronts and no balance. Refers to its arguments.
  ReachView(const Snapshot& whole, Index reach, const SolverState* state = nullptr);

  const Snapshot& now() const { return now_; }

 private:
  void start() override {}
  void restore(const SolverState& /*state*/, const CellSource& /*source*/) override {}
  void advance(double /*until*/, const Pause& /*pause*/) override {}
  const SolverState& solver_state() const override { return state_; }
  void read_cells(Index first, Index count, Rows cells) override;
  void keep_envelope(const CellSource& /*stored*/) override {}
  void read_envelope(Index first, Index count, Rows rows) override;

  Simulation& whole_;
  Index first_cell_;
  const SolverState& state_;
  Snapshot now_;
};

/// `left` and `right` are the ends that no junction has. What junctions bring in from outside
/// counts as a source, and so do their forces. What they lose would show in the residual.
std::vector<Balance> network_balances(const Snapshot& now);

/// Adds the errors of one more reach. A variable that it lacks is dropped.
void add_norms(std::vector<ErrorNorms>& totals, const std::vector<ErrorNorms>& own);

/// Against the formulas of [exact], for each variable that has one in every reach.
std::vector<ErrorNorms> network_errors(const RunDescription& run, const Snapshot& now);

}  // namespace incell::engine
