#pragma once

#include <exception>
#include <memory>
#include <optional>
#include <vector>

#include "scheme/boundary/far_field.hpp"
#include "scheme/control/bookkeeper.hpp"
#include "scheme/control/failure.hpp"
#include "scheme/control/stability.hpp"
#include "scheme/control/step_control.hpp"
#include "scheme/grid.hpp"
#include "scheme/line/sweep.hpp"
#include "scheme/solver_state.hpp"
#include "scheme/tracking/tracker.hpp"
#include "scheme/viscous/diffusion.hpp"

namespace incell::engine {

/// One rank's share of a problem, and its time steps. All ranks make each call together.
/// In an attempt the tracker steps the cells round the fronts, and the sweep all others.
class Stepper final : public Stepping {
 public:
  Stepper(const Problem& problem, const Communicator& communicator);

  /// Takes the initial data.
  void start();
  /// In place of `start`; the caller fills the grid.
  void resume(const SolverState& state);

  const Problem& problem() const override { return discretisation_.problem; }
  const SolverState& solver_state() const override { return state_; }
  double propose(double& until, int threads) override;
  Outcome attempt(double dt, int threads) override;
  void commit(double time, int retries, int threads) override;
  Error failure() override;
  Error collapse(double dt) override;

  // These serve a network, of which this is a reach.

  /// The last cell's state at that end in the middle of a proposed step, or its mean if `is_flat`.
  State inside_end(Side side, double dt, bool is_flat);
  /// The largest change of the last step, in parts of the scales. Only under `until_steady`.
  double last_change() const { return last_change_; }
  /// Empties the warnings and the counts of fallbacks.
  void forget_reports() { state_.warnings = {}, state_.fallbacks.clear(); }

  Discretisation& discretisation() { return discretisation_; }
  Grid& grid() { return grid_; }

 private:
  /// What one thread works with and finds.
  struct Worker {
    Worker(const Discretisation& discretisation, Index block_length)
        : sweep(discretisation, block_length),
          account(discretisation),
          speeds(static_cast<std::size_t>(block_length)) {}
    Sweep sweep;
    SweepAccount account;
    std::vector<double> speeds;
    std::vector<Index> found;
    Fallbacks fallbacks;
    double hidden_speed = 0;
    State magnitudes;
  };

  struct Attempt {
    const Tracked& tracked;
    Fallbacks fallbacks = {};
    double fastest = 0;
    std::optional<StepFailure> failure = {};
  };

  void find_initial_scales();
  void capture_near_coupled_ends();
  void scan(int threads, Index most_fronts);
  double longest_step(int threads);
  double ratio_to_first_crossing(double ratio, int threads);

  Attempt advance(const Step& step, Budget& budget, int threads);
  Attempt attempt_hyperbolic(const Step& step, Budget& budget, int threads);
  void note_failure(Attempt& attempt, Index cell);
  Block block_of(const Range& cells, double* speeds) {
    return {cells, grid_.now(cells.first), grid_.next(cells.first), speeds};
  }
  void sweep_block(const Step& step, const Tracked& tracked, Index number, Worker& worker);
  void remedy(const Step& step, const Tracked& tracked, const std::vector<Index>& troubled);
  /// Tells all ranks what the workers have done, and returns the inadmissible cells.
  std::vector<Index> exchange(Attempt& attempt, const std::exception_ptr& failure);
  void survey(Index block, Rows cells, Worker& worker);
  void note_speeds(Index block, Worker& worker);
  double fastest_in_blocks() const;
  std::vector<Index> collect_found();

  void name_fronts();
  void watch_for_steadiness(double time, double fastest);

  Discretisation discretisation_;
  const Communicator& communicator_;
  const Line line_;
  Grid grid_;
  Tracker tracker_;
  Bookkeeper bookkeeper_;
  FarFields far_fields_{discretisation_};
  std::optional<Diffusion> diffusion_;
  SolverState state_;
  Step step_;  ///< that of the last attempt
  std::optional<Budget> budget_;
  std::optional<Attempt> attempt_;
  double last_change_ = 0;
  BlowUpWatch blow_up_watch_;
  std::vector<std::unique_ptr<Worker>> workers_;
  std::vector<double> block_speeds_;
  std::vector<Front> fronts_;  ///< those with which the step is attempted
  Index fronts_over_limit_ = 0;
  std::exception_ptr ghost_failure_;  ///< kept until the ranks next exchange news
};

}  // namespace incell::engine
