// A solid and a gas that share each volume, with alpha_s + alpha_g = 1. Their interface moves with
// the solid and has the pressure of the gas. For k = s and g,
//
//   (alpha_s)_t       + u_s (alpha_s)_x                                   = 0,
//   (alpha rho)_k,t   + (alpha rho u)_k,x                                 = 0,
//   (alpha rho u)_k,t + (alpha rho u^2 + alpha p)_k,x - p_g alpha_k,x     = 0,
//   (alpha rho E)_k,t + (alpha (rho E + p) u)_k,x     - p_g u_s alpha_k,x = 0.
#pragma once

#include "phase.hpp"

namespace baer_nunziato {

struct Mixture {
  double alpha;  ///< of the solid
  Fluid solid, gas;
};

struct Equations : incell::Model<7> {
  static constexpr auto name = "baer-nunziato";
  static constexpr auto summary = "Two compressible phases, each with its velocity and pressure";
  static constexpr Variable unknowns[] = {
      {"alpha_s", "volume fraction of the solid", "1"},
      {"mass_s", "mass of solid in a volume of mixture", "kg m-3"},
      {"momentum_s", "momentum of solid in a volume of mixture", "kg m-2 s-1"},
      {"energy_s", "total energy of solid in a volume of mixture", "J m-3"},
      {"mass_g", "mass of gas in a volume of mixture", "kg m-3"},
      {"momentum_g", "momentum of gas in a volume of mixture", "kg m-2 s-1"},
      {"energy_g", "total energy of gas in a volume of mixture", "J m-3"}};
  static constexpr incell::Roles roles{
      .positive = {"alpha_s", "mass_s", "energy_s", "mass_g", "energy_g"},
      .momenta = {{"momentum_s", "mass_s"}, {"momentum_g", "mass_g"}}};
  static constexpr Variable derived[] = {
      {"rho_s", "density of the solid", "kg m-3"}, {"u_s", "velocity of the solid", "m s-1"},
      {"p_s", "pressure of the solid", "Pa"},      {"rho_g", "density of the gas", "kg m-3"},
      {"u_g", "velocity of the gas", "m s-1"},     {"p_g", "pressure of the gas", "Pa"}};
  static constexpr Set sets[] = {{"alpha_s", "rho_s", "u_s", "p_s", "rho_g", "u_g", "p_g"}};
  /// Each mass, and the momentum and energy of the mixture.
  static constexpr State conserved[] = {
      {0, 1, 0, 0, 0, 0, 0}, {0, 0, 0, 0, 1, 0, 0}, {0, 0, 1, 0, 0, 1, 0}, {0, 0, 0, 1, 0, 0, 1}};

  Parameter gamma_s{"gamma_s", 1.4, above(1), "adiabatic exponent of the solid"};
  Parameter pi_s{"pi_s", 0, at_least(0), "stiffening pressure of the solid"};
  Parameter gamma_g{"gamma_g", 1.4, above(1), "adiabatic exponent of the gas"};
  Parameter pi_g{"pi_g", 0, at_least(0), "stiffening pressure of the gas"};
  Phase solid{gamma_s, pi_s}, gas{gamma_g, pi_g};

  static Triple solid_part(State state) { return {state[1], state[2], state[3]}; }
  static Triple gas_part(State state) { return {state[4], state[5], state[6]}; }
  static State joined(double alpha, Triple of_solid, Triple of_gas) {
    return {alpha, of_solid[0], of_solid[1], of_solid[2], of_gas[0], of_gas[1], of_gas[2]};
  }
  Mixture mixture(State state) const {
    const double alpha = state[0];
    return {alpha, solid.fluid(alpha, solid_part(state)), gas.fluid(1 - alpha, gas_part(state))};
  }
  State unknowns_of(Mixture m) const {
    return joined(m.alpha, m.alpha * solid.amounts(m.solid), (1 - m.alpha) * gas.amounts(m.gas));
  }

  Vector<6> derive(State state) const {
    const auto [alpha, s, g] = mixture(state);
    return {s.rho, s.u, s.p, g.rho, g.u, g.p};
  }
  State from_set(int /*set*/, State values) const {
    const auto [alpha, rho_s, u_s, p_s, rho_g, u_g, p_g] = values;
    return unknowns_of({alpha, {rho_s, u_s, p_s}, {rho_g, u_g, p_g}});
  }
  Verdict admissible(State state) const {
    const auto [alpha, mass_s, momentum_s, energy_s, mass_g, momentum_g, energy_g] = state;
    return require(min(alpha, 1 - alpha) > 0, "alpha_s must lie strictly between 0 and 1") &&
           require(mass_s > 0, "rho_s must be positive") &&
           require(mass_g > 0, "rho_g must be positive") &&
           require(2 * mass_s * (energy_s - alpha * pi_s) > square(momentum_s),
                   "p_s must be above -pi_s") &&
           require(2 * mass_g * (energy_g - (1 - alpha) * pi_g) > square(momentum_g),
                   "p_g must be above -pi_g");
  }
  static State reflect(State state) {
    return {state[0], state[1], -state[2], state[3], state[4], -state[5], state[6]};
  }
  State spreading(State state) const {
    const auto [alpha, s, g] = mixture(state);
    return joined(0, s.u * (solid_part(state) + Triple{0, 0, alpha * s.p}),
                  g.u * (gas_part(state) + Triple{0, 0, (1 - alpha) * g.p}));
  }
  /// A volume fraction given alone mixes the two fluids inside, and compresses neither.
  State at_boundary(State imposed, State inside, GivenEnd end) const {
    if (end.gives_any_from(1) || imposed == inside) return imposed;
    Mixture at = mixture(inside);
    at.alpha = imposed[0];
    return unknowns_of(at);
  }

  /// Where the phases move as one, p_g and the grains' own stress alpha_s (p_s - p_g) are constant.
  State to_balance(State state) const {
    const auto [alpha, s, g] = mixture(state);
    return {alpha, s.rho, s.u, alpha * (s.p - g.p), g.rho, g.u, g.p};
  }
  State from_balance(State balance) const {
    const auto [alpha, rho_s, u_s, stress, rho_g, u_g, p_g] = balance;
    return unknowns_of({alpha, {rho_s, u_s, p_g + stress / alpha}, {rho_g, u_g, p_g}});
  }

  State flux(State state) const {
    return joined(0, solid.flux(state[0], solid_part(state)),
                  gas.flux(1 - state[0], gas_part(state)));
  }
  /// The nonconservative terms, where alpha_s gains `change` and p_g integrates over it to `force`.
  static State exchange(double u_s, double change, double force) {
    return {u_s * change, 0, -force, -force * u_s, 0, force, force * u_s};
  }
  Matrix nonconservative(State state) const {
    const Mixture m = mixture(state);
    const State column = exchange(m.solid.u, 1, m.gas.p);
    Matrix b;
    INCELL_UNROLL
    for (int i = 0; i < 7; ++i) b[i][0] = column[i];
    return b;
  }
  Matrix matrix(State state) const {
    Matrix a = nonconservative(state);
    // Euler's Jacobian, from row and column k on. The stiffening makes alpha p depend on alpha.
    const auto add_phase = [&](int k, const Phase& phase, Fluid f, double sign) {
      const double u = f.u, grueneisen = phase.gamma - 1;
      const double enthalpy = (phase.amounts(f)[2] + f.p) / f.rho;
      a[k][k + 1] = 1;
      a[k + 1][0] -= sign * phase.gamma * phase.pi;
      a[k + 1][k] = (grueneisen / 2 - 1) * u * u;
      a[k + 1][k + 1] = (2 - grueneisen) * u;
      a[k + 1][k + 2] = grueneisen;
      a[k + 2][0] -= sign * phase.gamma * phase.pi * u;
      a[k + 2][k] = (grueneisen / 2 * u * u - enthalpy) * u;
      a[k + 2][k + 1] = enthalpy - grueneisen * u * u;
      a[k + 2][k + 2] = phase.gamma * u;
    };
    const Mixture m = mixture(state);
    add_phase(1, solid, m.solid, 1);
    add_phase(4, gas, m.gas, -1);
    return a;
  }
  State speeds(Mixture m) const {
    const double u_s = m.solid.u, c_s = solid.sound_speed(m.solid);
    const double u_g = m.gas.u, c_g = gas.sound_speed(m.gas);
    return {u_s - c_s, u_g - c_g, u_s, u_s, u_g, u_g + c_g, u_s + c_s};
  }
  State eigenvalues(State state) const { return speeds(mixture(state)); }
};

}  // namespace baer_nunziato
