#pragma once

#include <functional>
#include <memory>
#include <string>

#include "parallel/mpi_communicator.hpp"
#include "simulation/local_simulation.hpp"

namespace incell::engine {

/// The leader's view of a simulation that all ranks share: it orders each call, then joins in.
class SharedSimulation : public Simulation {
 public:
  SharedSimulation(const MpiCommunicator& communicator, const Problem& problem, int threads,
                   std::string recipe);

  void start() override;
  void restore(const SolverState& state, const CellSource& source) override;
  void advance(double until, const Pause& pause) override;
  const SolverState& solver_state() const override { return local_->solver_state(); }
  SolverState whole_state() override;
  void read_cells(Index first, Index count, Rows cells) override;
  void keep_envelope(const CellSource& stored) override;
  void read_envelope(Index first, Index count, Rows rows) override;

 private:
  const MpiCommunicator& communicator_;
  int unknowns_, envelope_rows_;
  std::unique_ptr<Simulation> local_;
};

/// Carries out the leader's orders until it dismisses this rank.
void follow_leader(const MpiCommunicator& communicator,
                   const std::function<Problem(const std::string&)>& rebuild);
void dismiss_followers(const MpiCommunicator& communicator);

}  // namespace incell::engine
