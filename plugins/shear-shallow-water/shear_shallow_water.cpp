#include "edge_solver.hpp"
#include "equations.hpp"
#include "riemann.hpp"

namespace shear_shallow_water {
namespace {

struct ShearShallowWater : Equations {
  static constexpr Solver default_solver = Solver::hll;

  Fluctuations hll_fluctuations(State left, State right) const {
    return five_jumps(*this, left, right);
  }
  Solution riemann(State left, State right) const { return solve_exactly(*this, left, right); }
  State fan(const Wave& wave, double speed) const {
    const bool leftwards = wave.family == 0;
    const SurfaceWave surface(*this, flow(leftwards ? wave.left : wave.right), leftwards ? -1 : 1);
    return unknowns_of(surface.inside(speed));
  }
};

}  // namespace
}  // namespace shear_shallow_water

INCELL_PLUGIN(shear_shallow_water::ShearShallowWater)
