#include "problem/break_waves.hpp"

#include "model/riemann_solution.hpp"
#include "model/viscous/shocks.hpp"
#include "problem/piecewise.hpp"

namespace incell::engine {

std::vector<BreakWaves> waves_of_breaks(const RunDescription& run, const Problem& problem) {
  constexpr double sliver = 0x1p-30;   // of a cell; an average over it serves as a limit
  constexpr double round_off = 1e-11;  // that of a matrix which is made by differences
  System& system = *problem.model.system;
  const InitialData& initial = *problem.initial;
  std::vector<BreakWaves> all;
  for (const auto [cell, fraction] : initial.breaks()) {
    BreakWaves one{problem.mesh.x(cell, fraction),
                   fraction > 0 ? initial.average(cell, std::max(0.0, fraction - sliver), fraction)
                                : initial.average(cell - 1, 1 - sliver, 1),
                   initial.average(cell, fraction, std::min(1.0, fraction + sliver))};
    for (const double declared : run.initial.breaks) {
      if (std::abs(declared - one.x) <= round_off_in_x(problem.mesh)) one.x = declared;
    }
    const State scales = natural_scales(system, magnitudes(one.left, one.right), one.left);
    system.set_scales(scales);
    one.outcome = problem.model.riemann->solve(one.left, one.right, one.waves);
    std::erase_if(one.waves, [&](const Wave& wave) {
      return one.outcome != RiemannOutcome::solved ||
             distance(wave.left, wave.right, scales) <= round_off;
    });
    if (const auto& viscous = problem.model.viscous) {
      for (const Wave& wave : one.waves) one.faults.push_back(viscous->fault_of(wave));
    }
    all.push_back(std::move(one));
  }
  return all;
}

}  // namespace incell::engine
