#pragma once

#include <span>

#include "parallel/exact_sum.hpp"
#include "scheme/grid.hpp"
#include "scheme/line/sweep.hpp"
#include "scheme/solver_state.hpp"
#include "scheme/tracking/tracker.hpp"

namespace incell::engine {

/// What the blocks of one thread took from the ends and the source.
class SweepAccount {
 public:
  explicit SweepAccount(const Discretisation& discretisation);
  /// Enters the cells that the sweep has just stepped. A sign of -1 takes them back.
  void enter(const Sweep& sweep, const Range& cells, double sign = 1);

 private:
  friend class Bookkeeper;
  const Mesh& mesh_;
  std::vector<int>
      counted_;  ///< the unknowns that have a source and are part of something conserved
  std::array<std::optional<EndEntry>, 2> ends_;
  std::vector<ExactSum> source_;  ///< the sum over cells, for each unknown
  std::vector<double> terms_;
};

/// Gathers what each step takes from the ends and the source, and enters it in the ledger. The
/// result has the same bits on any threads and ranks.
class Bookkeeper {
 public:
  Bookkeeper(const Discretisation& discretisation, Grid& grid, const Communicator& communicator);

  /// A ledger that starts from the grid's present cells. All ranks call it.
  Ledger open_ledger(double time) const;

  /// Forgets the last attempt at a step.
  void begin_step();
  /// Empties one thread's account into that of the step.
  void take(SweepAccount& account);
  /// Tells all ranks what each has taken since it began the step or last told. As
  /// Communicator::keep_largest for `news`, which goes in the same message.
  void exchange(std::span<double> news);

  /// Searches the initial data, once the ranks have agreed that they are sound.
  /// Enters the step, and adds the warnings of its ends. All ranks call it.
  void close_step(const Step& step, const Tracked& tracked, SolverState& state);

 private:
  const Discretisation& discretisation_;
  Grid& grid_;
  const Communicator& communicator_;
  /// For each end: the rate of inflow, and then EndFlow's `unused` and `lacks_flux`.
  std::array<std::vector<double>, 2> ends_;
  std::vector<ExactSum> source_, untold_;
  std::vector<double> message_;
};

}  // namespace incell::engine
