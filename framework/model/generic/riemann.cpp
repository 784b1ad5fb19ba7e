#include "model/generic/riemann.hpp"

namespace incell::engine {

RiemannOutcome GenericRiemannSolver::solve(const State& left, const State& right,
                                           std::vector<Wave>& waves) const {
  waves.clear();
  return left == right ? RiemannOutcome::solved : RiemannOutcome::no_solution_found;
}

State GenericRiemannSolver::fan_state(const Wave& fan, double speed) const {
  const double part = (speed - fan.left_speed) / (fan.right_speed - fan.left_speed);
  return fan.left + part * (fan.right - fan.left);
}

}  // namespace incell::engine
