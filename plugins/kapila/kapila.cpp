// The model, and its fluctuations at an edge: HLLC, whose outer waves share their change in volume
// between the fluids as a shock or a fan would. So neither fluid's volume turns negative.
#include "riemann.hpp"

namespace kapila {
namespace {

struct Kapila : Equations {
  static constexpr Solver default_solver = Solver::hll;

  /// The mass flux through a wave that outruns a shock which pushes the mixture by `push`.
  double mass_flux(const Mixture& at, double push) const {
    const Pair z = moduli(at.p), growth{(gamma1 + 1) / 2, (gamma2 + 1) / 2};
    const double frozen_speed = std::sqrt(incell::dot(at.volumes, z));
    const double dp = push * (frozen_speed + incell::largest(growth) * push) / at.volume();
    return incell::inverse_root(incell::sum(yields(at, z + dp * growth)));
  }

  /// The state behind a wave with that mass flux, which is negative if it runs left.
  State behind(State state, const Mixture& at, double flux_of_mass, double u) const {
    const double du = u - at.u, loss = du / flux_of_mass, v = at.volume(), rho = 1 / (v - loss);
    // The rise dp in pressure that takes this volume solves sum of v_k dp / (z_k + a_k dp) = loss.
    const auto [z1, z2] = moduli(at.p);
    const auto [v1, v2] = at.volumes;
    const double a1 = loss > 0 ? (gamma1 + 1) / 2 : gamma1,
                 a2 = loss > 0 ? (gamma2 + 1) / 2 : gamma2;
    const double a = v1 * a2 + v2 * a1 - loss * a1 * a2, c = loss * z1 * z2;
    const double b = v1 * z2 + v2 * z1 - loss * (a1 * z2 + a2 * z1);
    const double root = std::sqrt(max(b * b + 4 * a * c, 0));
    const double dp = (b > 0 ? 2 * c : root - b) / (b > 0 ? b + root : 2 * a);
    const double first = v1 * (z2 + a2 * dp), second = v2 * (z1 + a1 * dp);

    const double work = (at.p + flux_of_mass * du) * u - at.p * at.u;
    return rho * State{at.masses[0], at.masses[1], u, state[3] * v + work / flux_of_mass,
                       v1 - loss * first / (first + second)};
  }

  Fluctuations hll_fluctuations(State left, State right) const {
    const Mixture l = mixture(left), r = mixture(right);
    const double closing = max(l.u - r.u, 0), dp = r.p - l.p;
    const double drift = dp / (sound_speed(l) / l.volume() + sound_speed(r) / r.volume());
    const double j_left = mass_flux(l, closing + max(drift, 0));
    const double j_right = mass_flux(r, closing + max(-drift, 0));
    const double u = l.u + (j_right * (r.u - l.u) - dp) / (j_left + j_right);

    // Without a wave, the way through the mixture and back would add round-off.
    const State west = choose(u == l.u, left, behind(left, l, -j_left, u));
    const State east = choose(u == r.u, right, behind(right, r, j_right, u));
    Fluctuations result;
    result.add_jump(l.u - j_left * l.volume(), west - left);
    result.add_jump(u, east - west);
    result.add_jump(r.u + j_right * r.volume(), right - east);
    return result;
  }

  Solution riemann(State left, State right) const { return solve_exactly(*this, left, right); }
  State fan(const Wave& wave, double speed) const {
    return in_fan(*this, wave.family == 0, wave.left, wave.right, speed);
  }
};

}  // namespace
}  // namespace kapila

INCELL_PLUGIN(kapila::Kapila)
