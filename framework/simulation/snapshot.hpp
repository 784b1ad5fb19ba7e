#pragma once

#include <functional>

#include "simulation/simulation.hpp"

namespace incell::engine {

/// The present state of a simulation, read a few thousand cells at a time.
class Snapshot {
 public:
  static constexpr Index chunk_length = 8192;
  using Visitor = std::function<void(Index first, Index count, ConstRows values)>;

  Snapshot(const Problem& problem, Simulation& simulation)
      : problem_(problem), simulation_(simulation), domain_(domain_of(problem)) {}

  const Problem& problem() const { return problem_; }
  Simulation& simulation() const { return simulation_; }
  const Domain& domain() const { return *domain_; }
  const Declaration& declaration() const { return problem_.declaration(); }
  const SolverState& solver_state() const { return simulation_.solver_state(); }

  /// The rows are all the variables of the declaration. `count` is at most `chunk_length`.
  void read(Index first, Index count, Rows values) const;
  /// Reads the whole domain, in the order of its cells.
  void for_each_chunk(const Visitor& visit) const;
  /// The same for the rows of the envelope, if the simulation keeps one.
  void for_each_envelope_chunk(const Visitor& visit) const;

 private:
  const Problem& problem_;
  Simulation& simulation_;
  std::shared_ptr<const Domain> domain_;
};

}  // namespace incell::engine
