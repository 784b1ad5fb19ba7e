#pragma once

#include "scheme/control/stepper.hpp"
#include "scheme/network/coupler.hpp"

namespace incell::engine {

/// One rank's reaches, and the step that all reaches share. All ranks make each call together.
/// An attempt finds the states inside the coupled ends, solves the couplings, and sweeps the
/// reaches.
class NetworkStepper final : public Stepping {
 public:
  NetworkStepper(const Problem& problem, const Communicator& communicator);

  void start();
  /// In place of `start`; the caller fills the grids. Throws Error if the state does not fit.
  void resume(const SolverState& state);

  const Problem& problem() const override { return problem_; }
  /// That of the whole network, without those of its reaches.
  const SolverState& solver_state() const override { return state_; }
  const Range& own() const { return own_; }
  Stepper& reach(Index number) { return *reaches_[number - own_.first]; }
  /// Calls work(reach, threads) for each of this rank's reaches, and throws the first failure of
  /// any.
  void for_own_reaches(int threads, const std::function<void(Index, int)>& work);

  double propose(double& until, int threads) override;
  Outcome attempt(double dt, int threads) override;
  void commit(double time, int retries, int threads) override;
  Error failure() override;
  Error collapse(double dt) override;

 private:
  /// What a reach has to say about the step in hand.
  struct Progress {
    double dt = 0, until = 0;
    Outcome outcome;
    bool is_flat = false;  ///< whether its couplings see the means of its last cells
  };

  Progress& progress(Index number) { return progress_[number - own_.first]; }
  Outcome attempt_once(double dt, int threads);
  double longest_for_ends(double dt);
  void collect_reports(Warnings warnings);
  void watch_for_steadiness(double time, const std::vector<double>& lumped);
  /// Throws, on all ranks, the error that the first rank with one has.
  Error agreed(const std::function<void()>& throw_own);

  const Problem problem_;
  const NetworkProblem& network_;
  const Communicator& communicator_;
  const std::vector<Index> first_reaches_;
  const Range own_;
  std::vector<std::unique_ptr<Stepper>> reaches_;
  std::optional<Coupler> coupler_;
  std::vector<Index> long_reaches_, short_reaches_;  ///< threads share each of the first
  std::vector<Progress> progress_;
  double extent_;                     ///< the length of a long way through the network
  std::optional<std::string> fault_;  ///< of a coupling, in the last attempt
  SolverState state_;
};

}  // namespace incell::engine
