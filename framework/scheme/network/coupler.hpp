#pragma once

#include "parallel/communicator.hpp"
#include "scheme/network/group.hpp"

namespace incell::engine {

/// All the couplings that bear on one rank's reaches. A group that reaches into several ranks is
/// solved by each of them, from the same states.
class Coupler {
 public:
  /// `own` has the discretisations of this rank's reaches. `first_reaches` has the first reach of
  /// each rank, and then the number of all. Throws Error (bad_input) for a coupling that cannot
  /// work.
  Coupler(const NetworkProblem& problem, const std::vector<Discretisation*>& own,
          const std::vector<Index>& first_reaches, const Communicator& communicator);

  /// Whether a coupling closes or reads that end. It then needs the port's `inside` for each step.
  bool needs(const End& end) const { return group_of_end_[end.number()] >= 0; }
  Port& port(const End& end) { return values_.ports[end.number()]; }

  /// Solves for the step from `time`. If a group of this rank has no solution, says why.
  std::optional<std::string> solve(double time, double dt, const std::vector<double>& now,
                                   const std::vector<double>& sizes, int threads);
  /// The lumped unknowns after that step. All ranks call it.
  const std::vector<double>& next_lumped();
  /// Adds the warnings of that step. Each group has one rank that speaks for it.
  void warn(double time, Warnings& warnings) const;

 private:
  void form_groups();
  void add_couplings();
  void add(std::unique_ptr<Coupling> coupling, const std::vector<const CouplingFormula*>& formulas);
  bool owns(Index reach) const { return reach >= first_ && reach < first_ + std::ssize(own_); }
  void exchange_insides();

  const NetworkProblem& problem_;
  const Network& network_;
  const std::vector<Discretisation*> own_;
  const Communicator& communicator_;
  const Index first_;
  std::map<Index, std::unique_ptr<Discretisation>> others_;  ///< of other ranks' reaches
  std::optional<EndRoles> roles_;
  CouplingValues values_;

  std::vector<Index> group_of_end_, group_of_lumped_;  ///< -1 for an end that is in none
  std::vector<std::unique_ptr<Group>> groups_;         ///< null where this rank has no part
  std::vector<Group*> solved_, spoken_for_;
  std::vector<End> shared_ends_;  ///< of all groups that reach into several ranks
  std::vector<double> next_, message_;
  std::vector<std::optional<std::string>> faults_;
};

}  // namespace incell::engine
