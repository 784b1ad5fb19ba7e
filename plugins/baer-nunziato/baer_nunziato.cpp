#include "edge_solver.hpp"
#include "equations.hpp"
#include "path.hpp"
#include "riemann.hpp"

namespace baer_nunziato {
namespace {

struct BaerNunziato : Equations {
  static constexpr Solver default_solver = Solver::hll;
  static constexpr Family family{
      "contact", "alpha_s changes along a solid contact, and all else at constant alpha_s",
      ContactPath::legs};

  State path(double s, State left, State right) const {
    return left[0] < right[0] ? ContactPath(*this, right, left).at(1 - s)
                              : ContactPath(*this, left, right).at(s);
  }
  State path_integral(State left, State right) const {
    return left[0] < right[0] ? -1.0 * ContactPath(*this, right, left).integral()
                              : ContactPath(*this, left, right).integral();
  }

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
