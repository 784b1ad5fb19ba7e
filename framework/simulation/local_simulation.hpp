#pragma once

#include "parallel/thread_governor.hpp"
#include "scheme/control/stepper.hpp"
#include "simulation/envelope.hpp"
#include "simulation/simulation.hpp"

namespace incell::engine {

/// The time loop on this rank's cells. With several ranks, all make each call together.
class LocalSimulation : public Simulation {
 public:
  LocalSimulation(const Problem& problem, int threads, const Communicator& communicator);

  void start() override { stepper_.start(); }
  void restore(const SolverState& state, const CellSource& source) override;
  void advance(double until, const Pause& pause) override;
  const SolverState& solver_state() const override { return stepper_.solver_state(); }
  void read_cells(Index first, Index count, Rows cells) override;
  void keep_envelope(const CellSource& stored) override;
  void read_envelope(Index first, Index count, Rows rows) override;

 private:
  /// Copies this rank's part of a source's rows to where `place` says.
  void distribute(const CellSource& source, int rows, const std::function<Rows(Index cell)>& place);

  std::shared_ptr<const System> system_;
  const Communicator& communicator_;
  Index cells_;
  int unknowns_;
  Stepper stepper_;
  ThreadGovernor governor_;
  std::unique_ptr<Envelope> envelope_;
};

/// That of a line, a network or a plane.
std::unique_ptr<Simulation> make_local_simulation(const Problem& problem, int threads,
                                                  const Communicator& communicator);

}  // namespace incell::engine
