#pragma once

#include <functional>
#include <memory>
#include <string>

#include "run/local_simulation.hpp"
#include "run/mpi_team.hpp"

namespace incell::engine {

/// The leader's view of a simulation that all ranks share: it orders each call, then joins in.
class SharedSimulation : public Simulation {
 public:
  SharedSimulation(const MpiTeam& team, const Problem& problem, int threads, std::string recipe);

  void start() override;
  void restore(const History& history, const CellSource& source) override;
  void advance(double until, const Pause& pause) override;
  const History& history() const override { return local_->history(); }
  void read_cells(Index first, Index count, Rows cells) override;

 private:
  const MpiTeam& team_;
  int unknowns_;
  std::unique_ptr<LocalSimulation> local_;
};

/// Carries out the leader's orders until it dismisses this rank.
void follow_leader(const MpiTeam& team, const std::function<Problem(const std::string&)>& rebuild);
void dismiss_followers(const MpiTeam& team);

}  // namespace incell::engine
