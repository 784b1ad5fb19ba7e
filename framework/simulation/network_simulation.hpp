#pragma once

#include "parallel/thread_governor.hpp"
#include "scheme/network/network_stepper.hpp"
#include "simulation/envelope.hpp"
#include "simulation/simulation.hpp"

namespace incell::engine {

/// The time loop on this rank's reaches. With several ranks, all make each call together.
class NetworkSimulation : public Simulation {
 public:
  NetworkSimulation(const Problem& problem, int threads, const Communicator& communicator);

  void start() override;
  void restore(const SolverState& state, const CellSource& source) override;
  void advance(double until, const Pause& pause) override;
  const SolverState& solver_state() const override { return stepper_.solver_state(); }
  SolverState whole_state() override;
  void read_cells(Index first, Index count, Rows cells) override;
  void keep_envelope(const CellSource& stored) override;
  void read_envelope(Index first, Index count, Rows rows) override;

 private:
  /// Where this rank keeps some rows of a reach, from one of its cells on.
  using Storage = std::function<Rows(Index reach, Index cell)>;
  Storage cells();
  Storage envelopes();
  void distribute(const CellSource& source, int rows, const Storage& storage);
  void gather(Index first, Index count, int rows, const Storage& storage, Rows result);
  void include_in_envelopes(int threads);

  const Communicator& communicator_;
  NetworkStepper stepper_;
  const NetworkProblem& network_;
  const Declaration& declaration_;
  ThreadGovernor governor_;
  std::vector<std::unique_ptr<Envelope>> envelopes_;
};

}  // namespace incell::engine
