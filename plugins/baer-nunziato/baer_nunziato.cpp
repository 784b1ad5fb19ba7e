#include "edge_solver.hpp"
#include "equations.hpp"
#include "riemann.hpp"

namespace baer_nunziato {
namespace {

struct BaerNunziato : Equations {
  static constexpr Solver default_solver = Solver::hll;

  Fluctuations hll_fluctuations(State left, State right) const {
    return six_jumps(*this, left, right);
  }
  Solution riemann(State left, State right) const { return solve_exactly(*this, left, right); }

  /// Either phase may spread in a fan, or both at once.
  State fan(const Wave& wave, double speed) const {
    const Mixture l = mixture(wave.left), r = mixture(wave.right);
    return unknowns_of(
        {l.alpha, solid.in_fan(l.solid, r.solid, speed), gas.in_fan(l.gas, r.gas, speed)});
  }
};

}  // namespace
}  // namespace baer_nunziato

INCELL_PLUGIN(baer_nunziato::BaerNunziato)
