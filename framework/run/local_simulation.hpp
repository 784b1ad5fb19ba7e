#pragma once

#include "run/simulation.hpp"
#include "run/thread_governor.hpp"
#include "scheme/stepper.hpp"

namespace incell::engine {

/// The time loop on this rank's cells. With several ranks, all make each call together.
class LocalSimulation : public Simulation {
 public:
  LocalSimulation(const Problem& problem, int threads, const Team& team);

  void start() override { stepper_.start(); }
  void restore(const History& history, const CellSource& source) override;
  void advance(double until, const Pause& pause) override;
  const History& history() const override { return stepper_.history(); }
  void read_cells(Index first, Index count, Rows cells) override;

 private:
  Index cells_;
  int unknowns_;
  Stepper stepper_;
  ThreadGovernor governor_;
};

}  // namespace incell::engine
