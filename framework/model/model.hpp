#pragma once

#include <memory>
#include <vector>

#include "model/interfaces.hpp"

namespace incell::engine {

/// Splits the path integral at an edge into the parts that go left (minus) and right (plus).
class EdgeSolver {
 public:
  virtual ~EdgeSolver() = default;
  /// Where the solver fails between admissible states, a simpler one serves, and that entry is
  /// appended to `fell_back`. Inadmissible states give NaN or any value.
  virtual void fluctuations(Index count, ConstRows left, ConstRows right, Rows minus, Rows plus,
                            std::vector<Index>& fell_back) const = 0;
};

/// D- and D+ at one edge.
struct EdgeParts {
  State minus, plus;
};

/// Solves one edge, and does not tell whether the solver fell back.
inline EdgeParts solve_edge(const EdgeSolver& solver, const State& left, const State& right) {
  EdgeParts parts{State(left.size()), State(left.size())};
  std::vector<Index> uncounted;
  solver.fluctuations(1, as_rows(left), as_rows(right), as_rows(parts.minus), as_rows(parts.plus),
                      uncounted);
  return parts;
}

class Viscosity;
class ViscousShocks;

/// A model with its parameters and path chosen. Each part is its own or a generic one.
struct Model {
  std::shared_ptr<System> system;
  std::shared_ptr<const PathIntegral> path = {};
  std::shared_ptr<const RoeMatrix> roe = {};
  std::shared_ptr<const ExactRiemannSolver> riemann = {};
  std::shared_ptr<const EdgeSolver> roe_solver = {}, godunov_solver = {}, hll_solver = {};
  Solver default_solver = Solver::hll;
  /// Under the path viscous-profile only. `path`, `roe` and `riemann` then take their shocks from
  /// it, and the system's own forms of these serve only where a shock has no profile.
  std::shared_ptr<const ViscousShocks> viscous = {};
  /// If the run solves the viscous equations themselves, the factor of their terms, and those.
  double epsilon = 0;
  std::shared_ptr<const Viscosity> viscosity = {};

  std::string path_name() const {
    return viscous ? viscous_profile_path().name : system->chosen_path().name;
  }
  /// Whether `riemann` is the author's closed form, and so is cheap.
  bool has_own_riemann() const { return !viscous && system->provides(Part::riemann); }

  const EdgeSolver& edge_solver(Solver solver) const {
    if (solver == Solver::roe) return *roe_solver;
    return solver == Solver::godunov ? *godunov_solver : *hll_solver;
  }
};

/// Fills in the parts that `model` lacks with generic ones. Only its system is required.
Model completed(Model model);

}  // namespace incell::engine
