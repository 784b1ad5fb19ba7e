// Shear shallow water over a bed b. The equations of the flat bed gain
//
//   g h b_x in that for hu,   g h u b_x in that for E11,   g h v b_x / 2 in that for E12.
#pragma once

#include "edge_solver.hpp"

namespace shear_shallow_water {

struct OverBed : incell::Model<7>, common::BedFriction {
  static constexpr auto name = Equations::name;
  static constexpr auto summary = Equations::summary;
  static constexpr Variable unknowns[] = {
      Equations::unknowns[0],
      Equations::unknowns[1],
      Equations::unknowns[2],
      Equations::unknowns[3],
      Equations::unknowns[4],
      Equations::unknowns[5],
      {"b", "bed level; flat if no state gives it", "m", steady}};
  static constexpr incell::Roles roles{
      .positive = {"h", "e11", "e22"}, .momenta = {{"hu", "h"}, {"hv", "h"}}, .beds = {"b"}};
  static constexpr Variable derived[] = {Equations::derived[0], Equations::derived[1],
                                         Equations::derived[2], Equations::derived[3],
                                         Equations::derived[4], {"eta", "surface level", "m"}};
  static constexpr Set sets[] = {{"h", "u", "v", "p11", "p12", "p22", "b"},
                                 {"eta", "u", "v", "p11", "p12", "p22", "b"}};
  static constexpr State conserved[] = {
      {1, 0, 0, 0, 0, 0, 0}, {0, 0, 1, 0, 0, 0, 0}, {0, 0, 0, 0, 0, 1, 0}};
  static constexpr Family family = Equations::family;
  static constexpr Solver default_solver = Solver::hll;
  static constexpr incell::Picture picture{.x_units = "m",
                                           .ground = "b",
                                           .layers = {{"eta", "h"}},
                                           .diagnostics = {{"Fr", "Froude number"}}};

  Equations flat() const { return {{}, static_cast<const BedFriction&>(*this)}; }
  static Vector<6> water(State s) { return {s[0], s[1], s[2], s[3], s[4], s[5]}; }
  static State over(Vector<6> w, double b = 0) { return {w[0], w[1], w[2], w[3], w[4], w[5], b}; }
  /// The factors of b_x.
  Vector<6> weight(State s) const { return g * Vector<6>{0, s[0], 0, s[1], s[2] / 2, 0}; }
  Matrix with_bed(const incell::Matrix<6>& a, State state) const {
    Matrix result;
    INCELL_UNROLL
    for (int k = 0; k < 6; ++k) result[k] = over(a[k], weight(state)[k]);
    return result;
  }

  Vector<1> diagnose(State state) const { return flat().diagnose(water(state)); }
  static Vector<6> derive(State state) {
    const auto [h, u, v, p11, p12, p22] = Equations::flow(water(state));
    return {u, v, p11, p12, p22, h + state[6]};
  }
  static State from_set(int set, State values) {
    values[0] -= set == 1 ? values[6] : 0;
    return over(Equations::from_set(0, water(values)), values[6]);
  }
  static Verdict admissible(State state) { return Equations::admissible(water(state)); }
  static State reflect(State state) { return over(Equations::reflect(water(state)), state[6]); }
  static State at_boundary(State imposed, State inside, GivenEnd end) {
    return over(Equations::at_boundary(water(imposed), water(inside), end), imposed[6]);
  }

  /// Water is at rest under a level surface where h P11 is constant.
  static State to_balance(State state) {
    const auto [h, u, v, p11, p12, p22] = Equations::flow(water(state));
    return {h + state[6], u, v, h * p11, h * p12, p22 - p12 * p12 / p11, state[6]};
  }
  static State from_balance(State balance) {
    const auto [eta, u, v, stress11, stress12, free_p22, b] = balance;
    const double h = eta - b, p11 = stress11 * (1 / h), p12 = stress12 * (1 / h);
    return over(Equations::unknowns_of({h, u, v, p11, p12, free_p22 + p12 * p12 / p11}), b);
  }

  State flux(State state) const { return over(flat().flux(water(state))); }
  Matrix nonconservative(State state) const {
    return with_bed(flat().nonconservative(water(state)), state);
  }
  Matrix matrix(State state) const { return with_bed(flat().matrix(water(state)), state); }
  State eigenvalues(State state) const { return over(flat().eigenvalues(water(state))); }
  State path_integral(State left, State right) const {
    return over(flat().path_integral(water(left), water(right)) +
                (right[6] - left[6]) * weight(0.5 * (left + right)));
  }
  State smooth_integral(State from, State to) const { return path_integral(from, to); }
  Fluctuations hll_fluctuations(State left, State right) const {
    const auto [minus, plus] = five_jumps(flat(), water(left), water(right), right[6] - left[6]);
    return {over(minus), over(plus)};
  }

  bool source_is_zero() const { return is_smooth(); }
  State source(State state, double x, double t) const {
    return over(flat().source(water(state), x, t));
  }
  State relax(State state, double x, double t, double dt) const {
    return over(flat().relax(water(state), x, t, dt), state[6]);
  }
};

}  // namespace shear_shallow_water
