// Shallow water whose velocity (u, v) varies over the depth with the covariance P. With the energy
// tensor E = h (v v + P) / 2 and the pressure p = g h^2 / 2 + h P11,
//
//   h_t   + (h u)_x                                            = 0,
//   hu_t  + (h u^2 + p)_x                                      = 0,
//   hv_t  + (h u v + h P12)_x                                  = 0,
//   E11_t + (E11 u + h P11 u)_x             + g h u h_x        = 0,
//   E12_t + (E12 u + h (P11 v + P12 u) / 2)_x + g h v h_x / 2  = 0,
//   E22_t + (E22 u + h P12 v)_x                                = 0.
#pragma once

#include <incell/plugin.hpp>

#include "../common/friction.hpp"

namespace shear_shallow_water {

using incell::max;
using incell::square;

struct Flow {
  double h, u, v, p11, p12, p22;
};

struct Equations : incell::Model<6>, common::BedFriction {
  static constexpr auto name = "shear-shallow-water";
  static constexpr auto summary = "Shallow water with vertical shear, carried as a stress tensor";
  static constexpr Variable unknowns[] = {{"h", "depth", "m"},
                                          {"hu", "discharge along x", "m2 s-1"},
                                          {"hv", "discharge across x", "m2 s-1"},
                                          {"e11", "energy, h (u u + p11) / 2", "m3 s-2"},
                                          {"e12", "energy, h (u v + p12) / 2", "m3 s-2"},
                                          {"e22", "energy, h (v v + p22) / 2", "m3 s-2"}};
  static constexpr incell::Roles roles{.positive = {"h", "e11", "e22"},
                                       .momenta = {{"hu", "h"}, {"hv", "h"}}};
  static constexpr Variable derived[] = {{"u", "mean velocity along x", "m s-1"},
                                         {"v", "mean velocity across x", "m s-1"},
                                         {"p11", "variance of u over the depth", "m2 s-2"},
                                         {"p12", "covariance of u and v over the depth", "m2 s-2"},
                                         {"p22", "variance of v over the depth", "m2 s-2"}};
  static constexpr Set sets[] = {{"h", "u", "v", "p11", "p12", "p22"}};
  static constexpr State conserved[] = {
      {1, 0, 0, 0, 0, 0}, {0, 1, 0, 0, 0, 0}, {0, 0, 1, 0, 0, 0}, {0, 0, 0, 0, 0, 1}};
  static constexpr Family family{"segments", "straight segments in the unknowns"};
  static constexpr incell::Picture picture{
      .x_units = "m", .layers = {{"h", "h"}}, .diagnostics = {{"Fr", "Froude number"}}};

  static Flow flow(State state) {
    const auto [h, hu, hv, e11, e12, e22] = state;
    const double per_depth = 1 / h, u = hu * per_depth, v = hv * per_depth;
    return {h,
            u,
            v,
            (2 * e11 - hu * u) * per_depth,
            (2 * e12 - hu * v) * per_depth,
            (2 * e22 - hv * v) * per_depth};
  }
  static State unknowns_of(Flow at) {
    const auto [h, u, v, p11, p12, p22] = at;
    return h * State{1, u, v, (u * u + p11) / 2, (u * v + p12) / 2, (v * v + p22) / 2};
  }
  double pressure(Flow at) const { return at.h * (g * at.h / 2 + at.p11); }
  double celerity(Flow at) const { return std::sqrt(g * at.h + 3 * at.p11); }

  Vector<1> diagnose(State state) const {
    return {std::abs(state[1]) / (state[0] * std::sqrt(g * state[0]))};
  }
  static Vector<5> derive(State state) {
    const auto [h, u, v, p11, p12, p22] = flow(state);
    return {u, v, p11, p12, p22};
  }
  static State from_set(int /*set*/, State values) {
    const auto [h, u, v, p11, p12, p22] = values;
    return unknowns_of({h, u, v, p11, p12, p22});
  }
  static Verdict admissible(State state) {
    const auto [h, hu, hv, e11, e12, e22] = state;
    // h^2 P, which needs no division.
    const double s11 = 2 * h * e11 - hu * hu, s12 = 2 * h * e12 - hu * hv;
    const double s22 = 2 * h * e22 - hv * hv;
    return require(h > 0, "h must be positive") &&
           require(s11 > 0, "p11 must be positive, or the system is not hyperbolic") &&
           require(s22 > 0, "p22 must be positive") &&
           require(s12 * s12 < s11 * s22, "p12 must be smaller in size than sqrt(p11 p22)");
  }
  static State reflect(State state) {
    const auto [h, hu, hv, e11, e12, e22] = state;
    return {h, -hu, hv, e11, -e12, e22};
  }
  /// A given depth or discharge goes with the stresses inside. With the energies inside, p11 would
  /// be the small difference of two unrelated numbers.
  static State at_boundary(State imposed, State inside, GivenEnd end) {
    if (end.gives_any_from(3) || imposed == inside) return imposed;
    Flow at = flow(inside);
    at.h = imposed[0];
    if (end.gives(1)) at.u = imposed[1] / at.h;
    if (end.gives(2)) at.v = imposed[2] / at.h;
    return unknowns_of(at);
  }

  /// The first four are constant at rest and across a contact. The other two stay positive when
  /// they are limited, and so P stays positive definite.
  State to_balance(State state) const {
    const Flow at = flow(state);
    const auto [h, u, v, p11, p12, p22] = at;
    return {pressure(at), u, v, h * p12, p11 * (1 / h), p22 - p12 * p12 / p11};
  }
  State from_balance(State balance) const {
    const auto [p, u, v, stress, p11_by_h, free_p22] = balance;
    const double h = std::sqrt(p / (g / 2 + p11_by_h)), p11 = p11_by_h * h, p12 = stress * (1 / h);
    return unknowns_of({h, u, v, p11, p12, free_p22 + p12 * p12 / p11});
  }

  State flux(State state) const {
    const auto [h, hu, hv, e11, e12, e22] = state;
    const double per_depth = 1 / h, u = hu * per_depth, v = hv * per_depth;
    return {hu,
            2 * e11 + g * h * h / 2,
            2 * e12,
            (3 * e11 - hu * u) * u,
            (2 * e12 - hu * v) * u + e11 * v,
            (2 * e12 - hu * v) * v + e22 * u};
  }
  Matrix nonconservative(State state) const {
    return {{}, {}, {}, {g * state[1], 0, 0, 0, 0, 0}, {g * state[2] / 2, 0, 0, 0, 0, 0}, {}};
  }
  Matrix matrix(State state) const {
    const auto [h, u, v, p11, p12, p22] = flow(state);
    const double k11 = (p11 - u * u) / 2, k12 = p12 - u * v, k22 = (p22 - v * v) / 2;
    return {{0, 1, 0, 0, 0, 0},
            {g * h, 0, 0, 2, 0, 0},
            {0, 0, 0, 0, 2, 0},
            {u * (g * h - 3 * k11 - u * u), 3 * k11, 0, 3 * u, 0, 0},
            {v * (g * h / 2 - k11) - u * p12, k12, k11, v, 2 * u, 0},
            {-u * k22 - v * p12, k22, k12, 0, 2 * v, u}};
  }
  State eigenvalues(State state) const {
    const Flow at = flow(state);
    const double u = at.u, a = celerity(at), c = std::sqrt(at.p11);
    return {u - a, u - c, u, u, u + c, u + a};
  }
  State path_integral(State left, State right) const {
    return flux(right) - flux(left) + nonconservative(0.5 * (left + right)) * (right - left);
  }

  /// Friction slows the mean flow and leaves P alone, so each energy loses only its work.
  bool source_is_zero() const { return is_smooth(); }
  State source(State state, double /*x*/, double /*t*/) const {
    const auto [h, u, v, p11, p12, p22] = flow(state);
    return -drag(h).rate(std::sqrt(u * u + v * v)) * h * State{0, u, v, u * u, u * v, v * v};
  }
  State relax(State state, double /*x*/, double /*t*/, double dt) const {
    const auto [h, u, v, p11, p12, p22] = flow(state);
    const double speed = std::sqrt(u * u + v * v), share = drag(h).share_left(speed, dt);
    return state - (1 - share) * h * State{0, u, v, share * u * u, share * u * v, share * v * v};
  }

  /// The flow behind a surface wave that takes `ahead` to this h, u, P11 and p. Shocks and fans
  /// alike keep h P12 / p, and that ratio ties v to u, and P22 to the internal energy.
  Flow behind_surface_wave(Flow ahead, double h, double u, double p11, double p) const {
    const double ratio = ahead.h * ahead.p12 / pressure(ahead);
    const double twice_energy_gain = (p11 - ahead.p11) + g * (h - ahead.h);
    return {h,
            u,
            ahead.v + ratio * (u - ahead.u),
            p11,
            ratio * p / h,
            ahead.p22 + ratio * ratio * twice_energy_gain};
  }

  struct Sheared {
    Flow left, right;
  };
  /// The flows beside the contact, once the shear waves have evened out v and h P12 between these
  /// two. A shear wave keeps h, u, P11 and the determinant of P.
  static Sheared behind_shear_waves(Flow l, Flow r) {
    const double c_left = std::sqrt(l.p11), c_right = std::sqrt(r.p11);
    const double z_left = l.h * c_left, z_right = r.h * c_right, per_z = 1 / (z_left + z_right);
    const double slip = r.v - l.v, imbalance = l.h * l.p12 - r.h * r.p12;
    const auto behind = [](Flow at, double speed, double dv) {
      return Flow{at.h,
                  at.u,
                  at.v + dv,
                  at.p11,
                  at.p12 + speed * dv,
                  at.p22 + dv * (dv + 2 * at.p12 / speed)};
    };
    return {behind(l, -c_left, (imbalance + z_right * slip) * per_z),
            behind(r, c_right, (imbalance - z_left * slip) * per_z)};
  }
};

}  // namespace shear_shallow_water
