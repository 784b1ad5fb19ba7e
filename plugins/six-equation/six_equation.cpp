// Two stiffened gases with one velocity and two pressures, which relax at the rate mu. Fluid 1
// fills the share alpha of the volume, P_k = alpha_k p_k, and the mixture has p = P_1 + P_2.
//
//   (m_k)_t + (m_k u)_x = 0,   (rho u)_t + (rho u^2 + p)_x = 0,   E_t + ((E + p) u)_x = 0,
//   alpha_t + u alpha_x = r,   r = mu (p_1 - p_2),
//   (P_k)_t + u (P_k)_x + gamma_k (P_k + alpha_k pi_k) u_x = -/+ L_k r,
//   L_k = (gamma_k - 1) p_I + gamma_k pi_k,   p_I = (p_1 + p_2) / 2.
//
// The last unknown is D = alpha_2 P_1 - alpha_1 P_2. Each fluid's total energy would do too, but in
// a mean of two velocities the lighter fluid could then be left with less than its kinetic energy.
#include "../common/lifted_waves.hpp"
#include "../kapila/riemann.hpp"

namespace {

using incell::max;
using incell::min;
using kapila::Pair;

struct SixEquation : incell::Model<6> {
  static constexpr auto name = "six-equation";
  static constexpr auto summary = "Two stiffened gases with one velocity, whose pressures relax";
  static constexpr incell::Picture picture{.x_units = "m"};
  static constexpr Variable unknowns[] = {
      {"m1", "mass of fluid 1 in a unit of volume", "kg m-3"},
      {"m2", "mass of fluid 2 in a unit of volume", "kg m-3"},
      {"momentum", "momentum in a unit of volume", "kg m-2 s-1"},
      {"energy", "total energy in a unit of volume", "J m-3"},
      {"alpha", "volume fraction of fluid 1", "1"},
      {"excess", "alpha (p1 - p), which relaxation takes to zero", "Pa"}};
  static constexpr incell::Roles roles{.positive = {"m1", "m2", "energy", "alpha"}};
  static constexpr Variable derived[] = {{"rho1", "density of fluid 1", "kg m-3"},
                                         {"rho2", "density of fluid 2", "kg m-3"},
                                         {"u", "velocity", "m s-1"},
                                         {"p1", "pressure of fluid 1", "Pa"},
                                         {"p2", "pressure of fluid 2", "Pa"},
                                         {"rho", "density of the mixture", "kg m-3"},
                                         {"p", "pressure of the mixture", "Pa"}};
  static constexpr Set sets[] = {{"alpha", "rho1", "rho2", "u", "p1", "p2"}};
  static constexpr State conserved[] = {
      {1, 0, 0, 0, 0, 0}, {0, 1, 0, 0, 0, 0}, {0, 0, 1, 0, 0, 0}, {0, 0, 0, 1, 0, 0}};
  static constexpr incell::Stream streams[] = {kapila::Equations::streams[0]};
  static constexpr Family family{"phase-hugoniots", "each fluid follows its own Hugoniot curve"};
  static constexpr Solver default_solver = Solver::hll;

  kapila::Equations limit;  ///< of an infinite rate. It has the fluids' parameters.
  Parameter mu{"relaxation", incell::infinity, at_least(0),
               "rate at which the pressures relax, in 1/(Pa s)"};

  struct Fluids {
    Pair alpha, m, pushes;  ///< the last are P_1 and P_2
    double u;

    double excess() const { return alpha[1] * pushes[0] - alpha[0] * pushes[1]; }
    Pair pressures() const { return {pushes[0] / alpha[0], pushes[1] / alpha[1]}; }
  };
  /// The internal energy is that of one pressure, and this times D.
  double heat_of_excess() const { return limit.heat(1) - limit.heat(0); }
  Fluids fluids(State state) const {
    const auto [m1, m2, momentum, energy, alpha, excess] = state;
    const kapila::Mixture at =
        limit.mixture({m1, m2, momentum, energy - heat_of_excess() * excess, alpha});
    return {
        {alpha, 1 - alpha}, {m1, m2}, {alpha * at.p + excess, (1 - alpha) * at.p - excess}, at.u};
  }
  State unknowns_of(const Fluids& at) const {
    const auto [m1, m2, momentum, energy, alpha] =
        limit.with_masses(at.m[0], at.m[1], at.u, sum(at.pushes), at.alpha[0]);
    return {m1, m2, momentum, energy + heat_of_excess() * at.excess(), alpha, at.excess()};
  }
  /// Each fluid's bulk modulus, times its share of the volume.
  Pair moduli(const Fluids& at) const {
    return {limit.gamma1 * (at.pushes[0] + at.alpha[0] * limit.pi1),
            limit.gamma2 * (at.pushes[1] + at.alpha[1] * limit.pi2)};
  }
  /// The factor of u_x in the equation of D.
  double stiffness(const Fluids& at) const {
    return at.alpha[1] * moduli(at)[0] - at.alpha[0] * moduli(at)[1];
  }
  /// The frozen speed of sound, times the density.
  double impedance(const Fluids& at) const { return std::sqrt(sum(at.m) * sum(moduli(at))); }

  Vector<7> derive(State state) const {
    const auto [alpha, rho1, rho2, u, p1, p2] = to_balance(state);
    return {rho1, rho2, u, p1, p2, state[0] + state[1], sum(fluids(state).pushes)};
  }
  State from_set(int /*set*/, State values) const { return from_balance(values); }
  Verdict admissible(State state) const {
    const auto [alpha, m, pushes, u] = fluids(state);
    return require(smallest(alpha) > 0,
                   "alpha must be above 0 and below 1; give a pure fluid a trace of the other, "
                   "such as 1e-8") &&
           require(m[0] > 0, "rho1 must be positive") &&
           require(m[1] > 0, "rho2 must be positive") &&
           require(pushes[0] + alpha[0] * limit.pi1 > 0, "p1 must be above -pi1") &&
           require(pushes[1] + alpha[1] * limit.pi2 > 0, "p2 must be above -pi2");
  }
  /// A mean of two mixtures can take a pressure past its bound. D then goes as far back inside.
  State clean(State state) const {
    const auto [first, second] = moduli(fluids(state));
    const double heat = limit.heat(state[4]);
    const double lack = min(first, 0) / (limit.gamma1 * limit.heat(0)) -
                        min(second, 0) / (limit.gamma2 * limit.heat(1));
    return state - State{0, 0, 0, 0, 0, 2 * heat * lack};
  }
  static State reflect(State state) { return state[2] = -state[2], state; }
  State spreading(State state) const {
    const Fluids at = fluids(state);
    return flux(state) +
           State{0, 0, -sum(at.pushes), 0, -state[4] * at.u, (stiffness(at) - state[5]) * at.u};
  }

  /// Limiting u and the pressures keeps them constant across an interface.
  State to_balance(State state) const {
    const Fluids at = fluids(state);
    return {state[4], at.m[0] / at.alpha[0], at.m[1] / at.alpha[1],
            at.u,     at.pressures()[0],     at.pressures()[1]};
  }
  State from_balance(State balance) const {
    const auto [a, rho1, rho2, u, p1, p2] = balance;
    return unknowns_of({{a, 1 - a}, {a * rho1, (1 - a) * rho2}, {a * p1, (1 - a) * p2}, u});
  }

  State flux(State state) const {
    const Fluids at = fluids(state);
    return at.u * state + sum(at.pushes) * State{0, 0, 1, at.u, 0, 0};
  }
  static State gradient_of_u(const Fluids& at) {
    return 1 / sum(at.m) * State{-at.u, -at.u, 1, 0, 0, 0};
  }
  Matrix nonconservative(State state) const {
    const Fluids at = fluids(state);
    return {{},
            {},
            {},
            {},
            -state[4] * gradient_of_u(at),
            (stiffness(at) - state[5]) * gradient_of_u(at)};
  }
  Matrix matrix(State state) const {
    const Fluids at = fluids(state);
    const double u = at.u, p = sum(at.pushes),
                 by_alpha = heat_of_excess() * p + (limit.cold(1) - limit.cold(0));
    const State du = gradient_of_u(at);
    const State dp =
        1 / limit.heat(state[4]) * State{u * u / 2, u * u / 2, -u, 1, -by_alpha, -heat_of_excess()};
    Matrix a{state[0] * du,     state[1] * du, state[2] * du + dp, (state[3] + p) * du + u * dp, {},
             stiffness(at) * du};
    INCELL_UNROLL
    for (int k = 0; k < 6; ++k) a[k][k] += u;
    return a;
  }
  State eigenvalues(State state) const {
    const Fluids at = fluids(state);
    const double u = at.u, c = impedance(at) / sum(at.m);
    return {u - c, u, u, u, u, u + c};
  }

  /// Straight in alpha, the mass fractions, 1 / rho, u, P_1 and P_2.
  static Fluids between(const Fluids& l, const Fluids& r, double s) {
    const double west = (1 - s) / sum(l.m), east = s / sum(r.m);
    return {mix(l.alpha, r.alpha, s), 1 / (west + east) * (west * l.m + east * r.m),
            mix(l.pushes, r.pushes, s), l.u + s * (r.u - l.u)};
  }
  State path(double s, State left, State right) const {
    return unknowns_of(between(fluids(left), fluids(right), s));
  }
  /// Simpson's rule is exact here.
  State path_integral(State left, State right) const {
    const Fluids l = fluids(left), r = fluids(right), middle = between(l, r, 0.5);
    const auto factor = [&](const Fluids& at) { return stiffness(at) - at.excess(); };
    const double mean = (factor(l) + 4 * factor(middle) + factor(r)) / 6;
    return flux(right) - flux(left) + (r.u - l.u) * State{0, 0, 0, 0, -middle.alpha[0], mean};
  }
  State smooth_integral(State from, State to) const { return path_integral(from, to); }

  /// HLLC. `j` is the mass flux through an outer wave, which is negative if that runs left.
  State behind(const Fluids& at, double j, double u) const {
    const double du = u - at.u, strain = sum(at.m) * du / j, squeeze = 1 / (1 - strain);
    const Pair heating =
        du * du / 2 * Pair{(limit.gamma1 - 1) * at.m[0], (limit.gamma2 - 1) * at.m[1]};
    return unknowns_of(
        {at.alpha, squeeze * at.m, at.pushes + squeeze * (strain * moduli(at) + heating), u});
  }
  Fluctuations hll_fluctuations(State left, State right) const {
    const Fluids l = fluids(left), r = fluids(right);
    const double dp = sum(r.pushes) - sum(l.pushes), drift = dp / (impedance(l) + impedance(r));
    const double closing = max(l.u - r.u, 0), growth = (max(limit.gamma1, limit.gamma2) + 1) / 2;
    const double j_left = impedance(l) + growth * sum(l.m) * (closing + max(drift, 0));
    const double j_right = impedance(r) + growth * sum(r.m) * (closing + max(-drift, 0));
    const double u = l.u + (j_right * (r.u - l.u) - dp) / (j_left + j_right);
    const State west = choose(u == l.u, left, behind(l, -j_left, u));
    const State east = choose(u == r.u, right, behind(r, j_right, u));
    Fluctuations result;
    result.add_jump(l.u - j_left / sum(l.m), west - left);
    result.add_jump(u, east - west);
    result.add_jump(r.u + j_right / sum(r.m), right - east);
    return result;
  }

  bool relaxes_at_once() const { return mu == incell::infinity; }
  bool source_is_zero() const { return mu == 0 || relaxes_at_once(); }
  State source(State state, double /*x*/, double /*t*/) const {
    const Fluids at = fluids(state);
    const auto [p1, p2] = at.pressures();
    const auto loss = [p_i = (p1 + p2) / 2](double gamma, double pi) {
      return (gamma - 1) * p_i + gamma * pi;
    };
    const double fall = at.alpha[1] * loss(limit.gamma1, limit.pi1) +
                        at.alpha[0] * loss(limit.gamma2, limit.pi2) + sum(at.pushes);
    return mu * state[5] / (at.alpha[0] * at.alpha[1]) * State{0, 0, 0, 0, 1, -fall};
  }
  /// Each fluid works against the final pressure p, and so swells by (p_k - p) / (gamma_k (p +
  /// pi_k)). The two fill the volume if p solves a quadratic.
  State equilibrium(State state) const {
    state = clean(state);
    const auto [alpha, m, pushes, u] = fluids(state);
    const double least = min(limit.pi1, limit.pi2), pi1 = limit.pi1 - least,
                 pi2 = limit.pi2 - least;
    const double first = limit.gamma2 * (pushes[0] + alpha[0] * least),
                 second = limit.gamma1 * (pushes[1] + alpha[1] * least);
    const double a = limit.gamma2 * alpha[0] + limit.gamma1 * alpha[1],
                 c = first * pi2 + second * pi1;
    const double b = first + second - limit.gamma2 * alpha[0] * pi2 - limit.gamma1 * alpha[1] * pi1;
    const double root = std::sqrt(b * b + 4 * a * c),
                 p = (b > 0 ? b + root : 2 * c) / (b > 0 ? 2 * a : root - b);
    const double modulus =
        alpha[1] * limit.gamma1 * (p + pi1) + alpha[0] * limit.gamma2 * (p + pi2);
    return lifted(merged(state) + Vector<5>{0, 0, 0, 0, state[5] / modulus});
  }

  // The waves that survive that are those of Kapila's model.
  static Vector<5> merged(State s) { return {s[0], s[1], s[2], s[3], s[4]}; }
  static State lifted(Vector<5> s) { return {s[0], s[1], s[2], s[3], s[4], 0}; }
  Solution riemann(State left, State right) const {
    const auto waves = kapila::solve_exactly(limit, merged(left), merged(right));
    if (waves.outcome() != Outcome::solved) return waves.outcome();
    Solution solution(left);
    for (const auto& wave : waves) {
      common::add_like(solution, wave, wave.family == 4 ? 5 : wave.family,
                       &wave + 1 == waves.end() ? right : lifted(wave.right));
    }
    return solution;
  }
  State fan(const Wave& wave, double speed) const {
    return lifted(
        kapila::in_fan(limit, wave.family == 0, merged(wave.left), merged(wave.right), speed));
  }
};

}  // namespace

INCELL_PLUGIN(SixEquation)
