#pragma once

#include <exception>
#include <memory>
#include <optional>
#include <vector>

#include "scheme/grid.hpp"
#include "scheme/history.hpp"
#include "scheme/patch/patch_set.hpp"
#include "scheme/stall_watch.hpp"
#include "scheme/sweep.hpp"

namespace incell::engine {

/// One rank's share of a problem, and its time steps. All ranks make each call together.
/// A step is a sweep over all cells, then patches round the fronts and any cells that it spoiled.
class Stepper {
 public:
  Stepper(const Problem& problem, const Team& team);

  /// Takes the initial data.
  void start();
  /// In place of `start`; the caller fills the grid.
  void resume(const History& history);

  /// Takes one step, ending at `until` at the latest. If it throws, the state is as before.
  void step(double until, int threads);

  const History& history() const { return history_; }
  Grid& grid() { return grid_; }

 private:
  /// What one thread works with and finds.
  struct Worker {
    Worker(const Setting& setting, Index block_length)
        : sweep(setting, block_length), speeds(static_cast<std::size_t>(block_length)) {}
    Sweep sweep;
    std::vector<double> speeds;
    std::vector<Index> found;
    Index fell_back = 0;
    State magnitudes;
  };

  struct Attempt {
    double fastest = 0;
    Fallbacks fallbacks;
    std::optional<Trouble> trouble;
  };

  void find_initial_scales();
  void scan(int threads, std::vector<Front>& fronts);
  double longest_step(int threads);
  double before_faster_inflow(double dt);
  double ratio_to_first_crossing(double ratio, int threads);
  Attempt attempt(const Step& step, const std::vector<Front>& fronts, int threads);
  void survey_patched_blocks();
  void survey(Index block, Rows cells, Worker& worker);
  void note_speeds(Index block, Worker& worker);
  double fastest_in_blocks() const;
  std::vector<Index> collect_found();
  void accept(Attempt& attempt, double time);

  Setting setting_;
  const Team& team_;
  Grid grid_;
  PatchSet patches_;
  History history_;
  StallWatch stall_watch_;
  std::vector<std::unique_ptr<Worker>> workers_;
  std::vector<double> block_speeds_;
  std::vector<Front> fronts_;
  std::exception_ptr ghost_failure_;  ///< kept until the ranks next exchange news
};

}  // namespace incell::engine
