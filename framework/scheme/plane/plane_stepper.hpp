#pragma once

#include <array>
#include <exception>
#include <memory>
#include <optional>
#include <vector>

#include "scheme/control/step_control.hpp"
#include "scheme/plane/line_step.hpp"
#include "scheme/plane/plane_grid.hpp"
#include "scheme/plane/split_source.hpp"
#include "scheme/solver_state.hpp"

namespace incell::engine {

/// One rank's rows of a problem in two dimensions, and its time steps. A step sweeps the rows and
/// then the columns, and the next takes them in the opposite order, which makes Strang's splitting.
/// All ranks make each call together.
class PlaneStepper final : public Stepping {
 public:
  PlaneStepper(const Problem& problem, const Communicator& communicator);

  /// Takes the initial data.
  void start();
  /// In place of `start`; the caller fills the grid.
  void resume(const SolverState& state);
  /// Brings the states outside the open sides into the solver's state.
  void publish_outside();

  const Problem& problem() const override { return problem_; }
  const SolverState& solver_state() const override { return state_; }
  PlaneGrid& grid() { return grid_; }

  double propose(double& until, int threads) override;
  Outcome attempt(double dt, int threads) override;
  void commit(double time, int retries, int threads) override;
  Error failure() override { return attempt_.failure.value_or(collapse(attempt_.dt)); }
  Error collapse(double dt) override;

 private:
  /// What one thread works with.
  struct Worker {
    explicit Worker(PlaneStepper& stepper);
    std::array<LineStep, 2> lines;
    std::optional<SplitSource::Work> source;
    std::vector<Range> runs;
    RowBuffer columns;  ///< a band of them, turned into lines
    State magnitudes;
  };
  struct Attempt {
    double dt = 0;
    std::array<double, 2> fastest{};
    std::optional<Error> failure = {};
  };

  void prepare();
  void set_scales(State scales);
  void find_initial_scales();
  std::array<double, 2> initial_speeds();
  void raise_scales(int threads);
  /// Calls visit(direction, line, side, cell) for each cell outside a side. The cell has no data if
  /// another rank holds it.
  void for_outside(const std::function<void(Direction&, Index, Side, Rows)>& visit);

  /// The shorter time in which waves of these speeds cross a cell.
  double crossing_time(const std::array<double, 2>& fastest) const;
  Attempt take_parts(double dt, int threads);
  std::exception_ptr sweep(int part, double dt, bool is_first, int threads);
  void sweep_rows(const Step& step, const Range& rows, const PlaneField& from, Worker& worker);
  void sweep_columns(const Step& step, const Range& columns, const PlaneField& from,
                     Worker& worker);
  std::optional<Error> first_failure(int part) const;
  void enter_news(double dt);
  void watch_for_steadiness(double time);

  const Problem problem_;
  const PlaneProblem& plane_;
  const int unknowns_;
  const Communicator& communicator_;
  const SweptModel model_;
  std::array<Direction, 2> directions_;
  std::unique_ptr<SplitSource> source_;
  PlaneGrid grid_;
  SolverState state_;
  Attempt attempt_;
  std::optional<PlaneField> earlier_;  ///< the state two steps ago, if the run is to become steady
  std::vector<std::unique_ptr<Worker>> workers_;
};

}  // namespace incell::engine
