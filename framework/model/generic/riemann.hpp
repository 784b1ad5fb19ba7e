#pragma once

#include <memory>
#include <mutex>

#include "model/interfaces.hpp"

namespace incell::engine {

class JumpCondition;

/// The search over the strengths of the waves, for any problem. `path` serves only the contacts,
/// and `solver` the fans. A failure may leave any waves.
RiemannOutcome search_waves(const ExactRiemannSolver& solver, const System& system,
                            const PathIntegral& path, const JumpCondition& shocks,
                            const State& left, const State& right, std::vector<Wave>& waves);

/// The exact Riemann solution from A(u) and the path alone. See docs/generic-solvers.md.
class GenericRiemannSolver : public ExactRiemannSolver {
 public:
  GenericRiemannSolver(std::shared_ptr<const System> system,
                       std::shared_ptr<const PathIntegral> path)
      : system_(std::move(system)), path_(std::move(path)) {}
  RiemannOutcome solve(const State& left, const State& right,
                       std::vector<Wave>& waves) const override;
  State fan_state(const Wave& fan, double speed) const override;

 private:
  std::shared_ptr<const System> system_;
  std::shared_ptr<const PathIntegral> path_;

  /// A search in vain can take a second, and each attempt at a step would repeat it.
  mutable std::mutex mutex_;
  mutable std::array<State, 3> last_unsolved_;  ///< the two states and the scales
  mutable RiemannOutcome last_cause_ = RiemannOutcome::solved;
  mutable std::int64_t last_work_ =
      0;  ///< it counts again, so that budgets do not depend on this memory
};

}  // namespace incell::engine
