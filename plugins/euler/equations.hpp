// Euler's equations for a perfect gas, with p = (gamma - 1) (E - rho u^2 / 2):
//
//   rho_t + (rho u)_x = 0,   (rho u)_t + (rho u^2 + p)_x = 0,   E_t + ((E + p) u)_x = 0.
#pragma once

#include <incell/plugin.hpp>

#include "../common/perfect_gas.hpp"

namespace euler {

struct Euler : incell::Model<3> {
  static constexpr auto name = "euler";
  static constexpr auto summary = "Euler's equations for a perfect gas";
  static constexpr incell::Picture picture{.x_units = "m"};
  static constexpr Variable unknowns[] = {
      {"rho", "density", "kg m-3"},
      {"momentum", "momentum in a unit of volume", "kg m-2 s-1"},
      {"energy", "total energy in a unit of volume", "J m-3"}};
  static constexpr incell::Roles roles{.positive = {"rho", "energy"},
                                       .momenta = {{"momentum", "rho"}}};
  static constexpr bool convex = true;
  static constexpr incell::Stream streams[] = {
      {.masses = {"rho"},
       .momentum = {"momentum", "momentum_x", "momentum_y"},
       .velocity = {"u", "u", "v"},
       .energies = {"energy"}}};
  static constexpr Variable derived[] = {{"u", "velocity", "m s-1"}, {"p", "pressure", "Pa"}};
  static constexpr Set sets[] = {{"rho", "u", "p"}, {"rho", "momentum", "p"}};
  static constexpr Solver default_solver = Solver::roe;

  Parameter gamma{"gamma", 1.4, above(1), "ratio of specific heats"};

  static double velocity(State state) { return state[1] * (1 / state[0]); }
  double pressure(State state) const {
    return (gamma - 1) * (state[2] - state[1] * velocity(state) / 2);
  }
  double sound_speed(State state) const {
    return std::sqrt(gamma * pressure(state) * (1 / state[0]));
  }
  double enthalpy(State state) const { return (state[2] + pressure(state)) * (1 / state[0]); }

  Vector<2> derive(State state) const { return {velocity(state), pressure(state)}; }
  State from_set(int set, State values) const {
    const auto [rho, motion, p] = values;
    return from_balance({rho, set == 0 ? motion : motion / rho, p});
  }
  Verdict admissible(State state) const {
    return require(state[0] > 0, "rho must be positive") &&
           require(pressure(state) > 0, "p must be positive");
  }
  static State reflect(State state) { return {state[0], -state[1], state[2]}; }
  State spreading(State state) const {
    return velocity(state) * (state + State{0, 0, pressure(state)});
  }

  /// Two of these are constant across a contact, and limiting them keeps the pressure positive.
  State to_balance(State state) const { return {state[0], velocity(state), pressure(state)}; }
  State from_balance(State balance) const {
    const auto [rho, u, p] = balance;
    return {rho, rho * u, p * (1 / (gamma - 1)) + rho * u * u / 2};
  }

  State flux(State state) const {
    const double u = velocity(state), p = pressure(state);
    return {state[1], state[1] * u + p, (state[2] + p) * u};
  }
  Matrix matrix_at(double u, double h) const {
    return {{0, 1, 0},
            {(gamma - 3) / 2 * u * u, (3 - gamma) * u, gamma - 1},
            {u * ((gamma - 1) / 2 * u * u - h), h - (gamma - 1) * u * u, gamma * u}};
  }
  Matrix matrix(State state) const { return matrix_at(velocity(state), enthalpy(state)); }

  State eigenvalues(State state) const {
    const double u = velocity(state), c = sound_speed(state);
    return {u - c, u, u + c};
  }
  static Matrix eigenvectors_at(double u, double h, double c) {
    return {{1, u - c, h - u * c}, {1, u, u * u / 2}, {1, u + c, h + u * c}};
  }
  Matrix eigenvectors(State state) const {
    return eigenvectors_at(velocity(state), enthalpy(state), sound_speed(state));
  }

  struct RoeMean {
    double rho, u, h, c2;
  };
  /// The sound speed is summed from positive terms, which keeps its digits at any Mach number.
  RoeMean roe_mean(State left, State right) const {
    const double rho = std::sqrt(left[0] * right[0]), share = rho / (left[0] + rho);
    const auto mean = [&](double first, double second) { return first + share * (second - first); };
    const double u = mean(velocity(left), velocity(right)), du = velocity(right) - velocity(left);
    const double c2 =
        gamma * mean(pressure(left) * (1 / left[0]), pressure(right) * (1 / right[0])) +
        (gamma - 1) / 2 * share * (1 - share) * du * du;
    return {rho, u, c2 * (1 / (gamma - 1)) + u * u / 2, c2};
  }
  Matrix roe_matrix(State left, State right) const {
    const RoeMean mean = roe_mean(left, right);
    return matrix_at(mean.u, mean.h);
  }
  RoeWaves roe_waves(State left, State right) const {
    const auto [rho, u, h, c2] = roe_mean(left, right);
    // Faces with a negative pressure have no waves, and any finite ones would not conserve.
    const double root = incell::inverse_root(c2);
    const double slowness = c2 > 0 ? root : 0 * incell::infinity, c = c2 * slowness;
    const double sound = (pressure(right) - pressure(left)) * slowness * slowness;
    const double push = rho * (velocity(right) - velocity(left)) * slowness;
    Matrix r = eigenvectors_at(u, h, c);  // g++ does not vectorise the copy of a const vector.
    return {{u - c, u, u + c},
            {(sound - push) / 2 * r[0], (right[0] - left[0] - sound) * r[1],
             (sound + push) / 2 * r[2]}};
  }

  common::GasSide side(State state) const {
    const double tau = 1 / state[0], p = pressure(state);
    return {gamma, {tau, velocity(state), p * tau / (gamma - 1)}, p, state[0] * sound_speed(state)};
  }
  Solution riemann(State left, State right) const {
    const common::GasSide l = side(left), r = side(right);
    const auto [outcome, p, u] = common::middle_of(l, r);
    if (outcome != Outcome::solved) return outcome;
    const State inner_left = from_balance({1 / l.inner(p, u)[0], u, p});
    const State inner_right = from_balance({1 / r.inner(p, u)[0], u, p});
    if (!(admissible(inner_left) && admissible(inner_right)).holds) return Outcome::vacuum;

    Solution solution(left);
    if (p >= l.p_outer) {
      solution.shock(0, velocity(left) - l.shock_speed(p) / left[0], inner_left);
    } else {
      solution.fan(0, eigenvalues(left)[0], u - std::sqrt(gamma * p / inner_left[0]), inner_left);
    }
    solution.contact(1, u, inner_right);
    if (p >= r.p_outer) {
      solution.shock(2, velocity(right) + r.shock_speed(p) / right[0], right);
    } else {
      solution.fan(2, u + std::sqrt(gamma * p / inner_right[0]), eigenvalues(right)[2], right);
    }
    return solution;
  }

  /// The entropy is constant, and so is u -/+ 2 c / (gamma - 1).
  State fan(const Wave& wave, double speed) const {
    const double sign = wave.family == 0 ? -1 : 1;
    const State head = sign < 0 ? wave.left : wave.right;
    const double c_head = sound_speed(head);
    const double c = (2 * c_head + (gamma - 1) * sign * (speed - velocity(head))) / (gamma + 1);
    const double rho = head[0] * std::pow(c / c_head, 2 / (gamma - 1));
    return from_balance({rho, speed - sign * c, rho * c * c / gamma});
  }
};

}  // namespace euler
