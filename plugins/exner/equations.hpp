// Shallow water over a bed that it erodes:
//
//   h_t + q_x = 0,   q_t + (q^2 / h + g h^2 / 2)_x + g h b_x = friction,   b_t + (A w^3)_x = 0.
//
// w^2 = max(u^2 - u_c^2, 0), and w has the sign of u. That is Meyer-Peter and Mueller's bed load,
// and with u_c = 0 it is Grass's.
#pragma once

#include <incell/plugin.hpp>
#include <span>

#include "../common/friction.hpp"
#include "../common/hydraulic_structures.hpp"
#include "../common/shore.hpp"

namespace exner {

using incell::max;
using incell::min;

struct Equations : incell::Model<3>, common::BedFriction {
  static constexpr auto name = "exner";
  static constexpr auto summary = "Shallow water over an erodible bed, with bed load and friction";
  static constexpr Variable unknowns[] = {
      {"h", "depth", "m"}, {"q", "discharge", "m2 s-1"}, {"b", "height of the bed", "m"}};
  static constexpr incell::Roles roles{.positive = {"h"}, .momenta = {{"q", "h"}}, .beds = {"b"}};
  static constexpr Variable derived[] = {{"u", "velocity", "m s-1"},
                                         {"eta", "height of the free surface", "m"}};
  static constexpr Set sets[] = {{"h", "u", "b"}, {"eta", "q", "b"}, {"eta", "u", "b"}};
  static constexpr State conserved[] = {{1, 0, 0}, {0, 0, 1}};
  static constexpr incell::Stream streams[] = {
      {.masses = {"h"}, .momentum = {"q", "qx", "qy"}, .velocity = {"u", "u", "v"}}};
  static constexpr Family family{"segments", "straight segments in the unknowns"};
  static constexpr incell::Junction junction = common::water_junction;
  static constexpr incell::Picture picture{.x_units = "m",
                                           .ground = "b",
                                           .layers = {{"eta", "h"}},
                                           .diagnostics = {{"Fr", "Froude number"}}};

  Parameter grass{"grass", 0.005, at_least(0), "A in the bed load A u^3, with porosity, in s2/m"};
  Parameter grain_size{"grain_size", 0, at_least(0),
                       "in m; above 0, Meyer-Peter and Mueller's load replaces Grass's"};
  Parameter grain_density{"grain_density", 2.65, above(1), "density of a grain over the water's"};
  Parameter grain_darcy{"grain_darcy", 0.03, above(0),
                        "friction factor of the stress on the grains"};
  Parameter critical_shields{"critical_shields", 0.047, at_least(0),
                             "Shields number at which grains start to move"};
  Parameter porosity{"porosity", 0.4, at_least(0).below(1),
                     "of the bed, for Meyer-Peter and Mueller's load"};

  /// The load is 8 sqrt((s - 1) g d^3) (Shields - critical)^(3/2), for grains of size d and density
  /// s, and the Shields number is f u^2 / (8 (s - 1) g d).
  double weight = (grain_density - 1) * g;
  double mobility = grain_size > 0 ? 8 * std::pow(grain_darcy / 8, 1.5) / (weight * (1 - porosity))
                                   : grass;
  double threshold2 = critical_shields * 8 * weight * grain_size / grain_darcy;

  double excess_velocity(double u) const {
    return std::copysign(std::sqrt(max(u * u - threshold2, 0)), u);
  }
  double bed_load(double u) const {
    const double w = excess_velocity(u);
    return mobility * w * w * w;
  }

  /// Ground under less water than this is dry: nothing on it moves.
  double dry_depth() const { return 1e-10 * scales[0] + 1e-14 * scales[2]; }
  double per_depth(State state) const { return state[0] > dry_depth() ? 1 / state[0] : 0; }
  double velocity(State state) const { return state[1] * per_depth(state); }

  /// All that the matrix depends on. `load` is the derivative of the bed load in q.
  struct Flow {
    double u, gh, load;
  };
  Flow flow(State state) const {
    const double u = velocity(state);
    return {u, g * state[0], 3 * mobility * u * excess_velocity(u) * per_depth(state)};
  }

  Vector<1> diagnose(State state) const {
    return {std::abs(state[1]) / (state[0] * std::sqrt(g * state[0]))};
  }
  Vector<2> derive(State state) const { return {velocity(state), state[0] + state[2]}; }
  static State from_set(int set, State values) {
    const auto [level, motion, b] = values;
    const double h = set == 0 ? level : max(level - b, 0);
    return {h, set == 1 ? motion : h * motion, b};
  }
  static Verdict admissible(State state) {
    return require(state[0] >= 0, "h must not be negative");
  }
  State clean(State state) const {
    const auto [h, q, b] = state;
    return {h < -1e-5 * dry_depth() ? h : max(h, 0), h > dry_depth() ? q : 0, b};
  }
  static State reflect(State state) { return {state[0], -state[1], state[2]}; }

  /// The surface is level at rest.
  State to_balance(State state) const { return {state[0] + state[2], velocity(state), state[2]}; }
  static State from_balance(State balance) {
    const double h = balance[0] - balance[2];
    return {h, h * balance[1], balance[2]};
  }
  static State cell_state(State mean, std::span<const State> samples) {
    return common::filled_to_lake(mean, samples);
  }

  State flux(State state) const {
    const auto [h, q, b] = state;
    const double u = velocity(state);
    return {q, q * u + g * h * h / 2, bed_load(u)};
  }
  Matrix nonconservative(State state) const { return {{}, {0, 0, g * state[0]}, {}}; }
  static Matrix matrix_at(Flow at) {
    const auto [u, gh, load] = at;
    return {{0, 1, 0}, {gh - u * u, 2 * u, gh}, {-u * load, load, 0}};
  }
  Matrix matrix(State state) const { return matrix_at(flow(state)); }

  /// The roots, always real, of speed ((speed - u)^2 - g h) = g h load (speed - u).
  static State speeds_at(Flow at) {
    const auto [u, gh, load] = at;
    const double mean = u * (2.0 / 3);
    const State x =
        incell::real_roots(Vector<2>{-u * u * (1.0 / 3) - gh * (1 + load),
                                     u * (u * u * (2.0 / 27) + gh * (load - 2) * (1.0 / 3))});
    const double first = mean + x[0], second = mean + x[1], third = mean + x[2];
    // The bed's speed can be below the others' round-off. The product of the three keeps its
    // digits.
    const double of_bed = -gh * load * u / (first * third);
    const bool is_slowest = std::abs(second) < min(std::abs(first), std::abs(third));
    return {first, is_slowest ? of_bed : second, third};
  }
  static State wave(Flow at, double speed) {
    return {1, speed, incell::square(speed - at.u) * (1 / at.gh) - 1};
  }

  State eigenvalues(State state) const { return speeds_at(flow(state)); }
  double speed_bound(State state) const {
    const double u = velocity(state);
    return std::abs(u) + std::sqrt(g * (state[0] + 3 * mobility * u * u));
  }
  Matrix eigenvectors(State state) const {
    const Flow at = flow(state);
    const State speeds = speeds_at(at);
    return {wave(at, speeds[0]), wave(at, speeds[1]), wave(at, speeds[2])};
  }

  State path_integral(State left, State right) const {
    const auto [dh, dq, db] = right - left;
    const double u_left = velocity(left), u_right = velocity(right);
    return {dq, right[1] * u_right - left[1] * u_left + g * (left[0] + right[0]) / 2 * (dh + db),
            bed_load(u_right) - bed_load(u_left)};
  }

  /// With Roe's velocity u, the jump in velocity is ([q] - u [h]) / sqrt(h_left h_right).
  Flow roe_mean(State left, State right) const {
    const double first = std::sqrt(left[0]), second = std::sqrt(right[0]);
    const double u_left = velocity(left), u_right = velocity(right);
    const double u = (first * u_left + second * u_right) / (first + second + 1e-300);
    // [w] / [u], in a form that keeps its digits between close states.
    const double w_left = excess_velocity(u_left), w_right = excess_velocity(u_right);
    const bool alike = w_left * w_right > 0;
    const double gain = std::abs(alike ? u_left + u_right : w_right - w_left);
    const double per = std::abs(alike ? w_left + w_right : u_right - u_left);
    const double cubes = mobility * (w_left * w_left + w_right * w_right + w_left * w_right);
    return {u, g * (left[0] + right[0]) / 2,
            cubes * gain / (per * max(first * second, dry_depth()) + 1e-300)};
  }
  Matrix roe_matrix(State left, State right) const { return matrix_at(roe_mean(left, right)); }

  RoeWaves roe_waves(State left, State right) const {
    const Flow at = roe_mean(left, right);
    State speeds = speeds_at(at);  // g++ does not vectorise the copy of a const vector.
    const auto [dh, dq, db] = right - left;
    // The jump fixes three moments of the strengths, in powers of speed - u.
    const State strengths = incell::weights_from_moments<3>(
        speeds - State{at.u, at.u, at.u}, {dh, dq - at.u * dh, at.gh * (dh + db)});
    const auto part = [&](int k) { return strengths[k] * wave(at, speeds[k]); };
    return {speeds, {part(0), part(1), part(2)}};
  }

  bool source_is_zero() const { return is_smooth(); }
  Drag friction(double h) const { return drag_on_discharge(max(h, dry_depth() + 1e-100)); }
  State source(State state, double /*x*/, double /*t*/) const {
    return {0, -friction(state[0]).rate(state[1]) * state[1], 0};
  }
  State relax(State state, double /*x*/, double /*t*/, double dt) const {
    return {state[0], state[1] * friction(state[0]).share_left(state[1], dt), state[2]};
  }

  State plane_source(State state, Vector<1> v) const {
    const auto [h, q, b] = state;
    return {0, -friction(h).rate(q, h * v[0]) * q, 0};
  }

  State plane_relax(State state, Vector<1> v, double dt) const {
    const auto [h, q, b] = state;
    return {h, q * friction(h).share_left(q, h * v[0], dt), b};
  }

  /// In the plane the load follows the whole velocity, and has the size that its speed gives.
  State plane_flux(State state, Vector<1> v) const {
    const double u = velocity(state), speed = std::sqrt(u * u + v[0] * v[0]);
    return {0, 0, v[0] == 0 ? 0 : bed_load(speed) * u / (speed + 1e-300) - bed_load(u)};
  }
};

}  // namespace exner
