// Two stiffened gases with one velocity and one pressure. Fluid 1 fills the share alpha of the
// volume, and Z_k = gamma_k (p + pi_k) is each fluid's bulk modulus.
//
//   (m_k)_t + (m_k u)_x = 0,                  m_1 = alpha rho_1,  m_2 = (1 - alpha) rho_2,
//   (rho u)_t + (rho u^2 + p)_x = 0,
//   E_t + ((E + p) u)_x = 0,
//   alpha_t + (alpha u)_x - beta u_x = 0,     beta = alpha Z / Z_1,  1 / Z = sum of alpha_k / Z_k.
#pragma once

#include <incell/plugin.hpp>

namespace kapila {

using incell::max;
using incell::min;
using Pair = incell::Vector<2>;

/// `masses` and `volumes` are each fluid's, in a unit mass of the mixture.
struct Mixture {
  Pair masses, volumes;
  double u, p;

  double volume() const { return incell::sum(volumes); }
};

struct Equations : incell::Model<5> {
  static constexpr auto name = "kapila";
  static constexpr auto summary = "Two stiffened gases with one velocity and one pressure";
  static constexpr incell::Picture picture{.x_units = "m"};
  static constexpr Variable unknowns[] = {
      {"m1", "mass of fluid 1 in a unit of volume", "kg m-3"},
      {"m2", "mass of fluid 2 in a unit of volume", "kg m-3"},
      {"momentum", "momentum in a unit of volume", "kg m-2 s-1"},
      {"energy", "total energy in a unit of volume", "J m-3"},
      {"alpha", "volume fraction of fluid 1", "1"}};
  static constexpr incell::Roles roles{.positive = {"m1", "m2", "energy", "alpha"}};
  static constexpr Variable derived[] = {{"rho1", "density of fluid 1", "kg m-3"},
                                         {"rho2", "density of fluid 2", "kg m-3"},
                                         {"rho", "density of the mixture", "kg m-3"},
                                         {"u", "velocity", "m s-1"},
                                         {"p", "pressure", "Pa"}};
  static constexpr Set sets[] = {{"alpha", "rho1", "rho2", "u", "p"}};
  static constexpr State conserved[] = {
      {1, 0, 0, 0, 0}, {0, 1, 0, 0, 0}, {0, 0, 1, 0, 0}, {0, 0, 0, 1, 0}};
  static constexpr incell::Stream streams[] = {
      {.masses = {"m1", "m2"},
       .momentum = {"momentum", "momentum_x", "momentum_y"},
       .velocity = {"u", "u", "v"},
       .energies = {"energy", "energy"}}};
  static constexpr Family family{"phase-hugoniots", "each fluid follows its own Hugoniot curve", 3};

  Parameter gamma1{"gamma1", 1.4, above(1), "ratio of specific heats of fluid 1"};
  Parameter pi1{"pi1", 0, at_least(0), "stiffening pressure of fluid 1, in Pa"};
  Parameter gamma2{"gamma2", 4.4, above(1), "ratio of specific heats of fluid 2"};
  Parameter pi2{"pi2", 6e8, at_least(0), "stiffening pressure of fluid 2, in Pa"};

  /// The internal energy in a unit of volume is heat(alpha) p + cold(alpha).
  double heat(double alpha) const {
    return alpha * (1 / (gamma1 - 1)) + (1 - alpha) * (1 / (gamma2 - 1));
  }
  double cold(double alpha) const {
    return alpha * (gamma1 * pi1 / (gamma1 - 1)) + (1 - alpha) * (gamma2 * pi2 / (gamma2 - 1));
  }
  Pair moduli(double p) const { return {gamma1 * (p + pi1), gamma2 * (p + pi2)}; }

  Mixture mixture(State state) const {
    const auto [m1, m2, momentum, energy, alpha] = state;
    const double v = 1 / (m1 + m2), u = momentum * v;
    return {{m1 * v, m2 * v},
            {alpha * v, (1 - alpha) * v},
            u,
            (energy - momentum * u / 2 - cold(alpha)) / heat(alpha)};
  }
  State unknowns_of(const Mixture& at) const {
    const double rho = 1 / at.volume(), alpha = at.volumes[0] * rho;
    return with_masses(at.masses[0] * rho, at.masses[1] * rho, at.u, at.p, alpha);
  }
  State with_masses(double m1, double m2, double u, double p, double alpha) const {
    return {m1, m2, (m1 + m2) * u, heat(alpha) * p + cold(alpha) + (m1 + m2) * u * u / 2, alpha};
  }
  /// The volume that each fluid loses for a unit of pressure, given its modulus.
  static Pair yields(const Mixture& at, const Pair& z) {
    return {at.volumes[0] / z[0], at.volumes[1] / z[1]};
  }
  /// The share of a compression that fluid 1 takes.
  double beta(const Mixture& at) const {
    const Pair z = moduli(at.p);
    return at.volumes[0] * z[1] / (at.volumes[0] * z[1] + at.volumes[1] * z[0]);
  }
  /// Wood's speed.
  double sound_speed(const Mixture& at) const {
    return at.volume() / std::sqrt(incell::sum(yields(at, moduli(at.p))));
  }

  Vector<5> derive(State state) const {
    const auto [alpha, rho1, rho2, u, p] = primitive(state);
    return {rho1, rho2, state[0] + state[1], u, p};
  }
  State primitive(State state) const {
    const Mixture at = mixture(state);
    return {state[4], state[0] / state[4], state[1] / (1 - state[4]), at.u, at.p};
  }
  State from_set(int /*set*/, State values) const {
    const auto [alpha, rho1, rho2, u, p] = values;
    return with_masses(alpha * rho1, (1 - alpha) * rho2, u, p, alpha);
  }
  Verdict admissible(State state) const {
    return require(min(state[4], 1 - state[4]) > 0,
                   "alpha must be above 0 and below 1; give a pure fluid a trace of the other, "
                   "such as 1e-8") &&
           require(state[0] > 0, "rho1 must be positive") &&
           require(state[1] > 0, "rho2 must be positive") &&
           require(mixture(state).p + min(pi1, pi2) > 0, "p must be above -pi1 and -pi2");
  }
  static State reflect(State state) { return {state[0], state[1], -state[2], state[3], state[4]}; }

  State spreading(State state) const {
    const Mixture at = mixture(state);
    return at.u * (state + State{0, 0, 0, at.p, -beta(at)});
  }

  /// Limiting u and p keeps them constant across an interface.
  State to_balance(State state) const { return primitive(state); }
  State from_balance(State balance) const { return from_set(0, balance); }

  State flux(State state) const {
    const Mixture at = mixture(state);
    return at.u * state + State{0, 0, at.p, at.p * at.u, 0};
  }
  Matrix nonconservative(State state) const {
    const Mixture at = mixture(state);
    return {{}, {}, {}, {}, beta(at) * at.volume() * State{at.u, at.u, -1, 0, 0}};
  }
  Matrix matrix(State state) const {
    const Mixture at = mixture(state);
    const double u = at.u, p = at.p, alpha = state[4];
    const double by_alpha = (heat(1) - heat(0)) * p + (cold(1) - cold(0));
    const State du = at.volume() * State{-u, -u, 1, 0, 0};
    const State dp = 1 / heat(alpha) * State{u * u / 2, u * u / 2, -u, 1, -by_alpha};
    Matrix a{state[0] * du, state[1] * du, state[2] * du + dp, (state[3] + p) * du + u * dp,
             (alpha - beta(at)) * du};
    INCELL_UNROLL
    for (int k = 0; k < 5; ++k) a[k][k] += u;
    return a;
  }
  State eigenvalues(State state) const {
    const Mixture at = mixture(state);
    const double c = sound_speed(at);
    return {at.u - c, at.u, at.u, at.u, at.u + c};
  }

  /// The path changes u at the mean of the two mixtures. A shock then changes each fluid's energy
  /// by its own change in volume, times the mean pressure.
  static Mixture mean_of(const Mixture& l, const Mixture& r, double u) {
    return {0.5 * (l.masses + r.masses), 0.5 * (l.volumes + r.volumes), u, (l.p + r.p) / 2};
  }
  State path(double s, State left, State right) const {
    const Mixture l = mixture(left), r = mixture(right);
    const State first = unknowns_of(mean_of(l, r, l.u)), second = unknowns_of(mean_of(l, r, r.u));
    if (3 * s <= 1) return mix(left, first, 3 * s);
    if (3 * s >= 2) return mix(second, right, 3 * s - 2);
    return unknowns_of(mean_of(l, r, l.u + (3 * s - 1) * (r.u - l.u)));
  }
  State path_integral(State left, State right) const {
    const Mixture l = mixture(left), r = mixture(right);
    return flux(right) - flux(left) + State{0, 0, 0, 0, -beta(mean_of(l, r, 0)) * (r.u - l.u)};
  }
  State smooth_integral(State from, State to) const { return path_integral(from, to); }
};

}  // namespace kapila
