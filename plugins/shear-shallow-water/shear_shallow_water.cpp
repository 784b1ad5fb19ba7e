#include "edge_solver.hpp"
#include "equations.hpp"
#include "over_bed.hpp"
#include "riemann.hpp"

namespace shear_shallow_water {
namespace {

/// Without a bed there is one unknown fewer, and the exact waves have a closed form.
struct Flat : Equations {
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

struct ShearShallowWater : OverBed {
  static constexpr auto former_name = "shear-shallow-water-bed";
  using OnFlatBed = Flat;
};

}  // namespace
}  // namespace shear_shallow_water

INCELL_PLUGIN(shear_shallow_water::ShearShallowWater)
