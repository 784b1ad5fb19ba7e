// A perfect gas in Lagrangian coordinates, written for its internal energy:
// tau_t - u_x = 0,  u_t + p_x = 0,  e_t + p u_x = 0,  with p = (gamma - 1) e / tau.
#include <incell/plugin.hpp>

#include "../common/perfect_gas.hpp"

namespace {

struct LagrangianGas : incell::Model<3> {
  static constexpr auto name = "lagrangian-gas";
  static constexpr auto summary =
      "Gas dynamics in Lagrangian coordinates, with the internal energy";
  static constexpr Variable unknowns[] = {{"tau", "specific volume", "m3 kg-1"},
                                          {"u", "velocity", "m s-1"},
                                          {"e", "specific internal energy", "J kg-1"}};
  static constexpr incell::Roles roles{.positive = {"tau", "e"}};
  static constexpr bool convex = true;
  static constexpr Variable derived[] = {{"p", "pressure", "Pa"}};
  static constexpr Set sets[] = {{"tau", "u", "p"}};
  static constexpr State conserved[] = {{1, 0, 0}, {0, 1, 0}};
  static constexpr Family family{"segments", "straight segments in tau, u and p"};
  static constexpr Solver default_solver = Solver::roe;

  Parameter gamma{"gamma", 1.4, above(1), "ratio of specific heats"};

  double pressure(State state) const { return (gamma - 1) * state[2] * (1 / state[0]); }
  /// In the mass coordinate.
  double sound_speed(State state) const {
    return std::sqrt(gamma * pressure(state) * (1 / state[0]));
  }
  State with_pressure(State state) const { return {state[0], state[1], pressure(state)}; }

  Vector<1> derive(State state) const { return {pressure(state)}; }
  State from_set(int /*set*/, State values) const {
    const auto [tau, u, p] = values;
    return {tau, u, p * tau / (gamma - 1)};
  }
  static Verdict admissible(State state) {
    return require(state[0] > 0, "tau must be positive") &&
           require(state[2] > 0, "e must be positive, and so must p");
  }
  static State reflect(State state) { return {state[0], -state[1], state[2]}; }

  Matrix matrix_at(double tau, double p) const {
    return {{0, -1, 0}, {-p * (1 / tau), 0, (gamma - 1) * (1 / tau)}, {0, p, 0}};
  }
  Matrix matrix(State state) const { return matrix_at(state[0], pressure(state)); }
  State flux(State state) const { return {-state[1], pressure(state), 0}; }
  Matrix nonconservative(State state) const { return {{}, {}, {0, pressure(state), 0}}; }

  State eigenvalues(State state) const { return {-sound_speed(state), 0, sound_speed(state)}; }
  Matrix eigenvectors(State state) const {
    const double c = sound_speed(state), p = pressure(state);
    return {{1, c, -p}, {1, 0, p / (gamma - 1)}, {1, -c, -p}};
  }

  State path(double s, State left, State right) const {
    return from_set(0, mix(with_pressure(left), with_pressure(right), s));
  }
  State path_integral(State left, State right) const {
    const double du = right[1] - left[1], p_left = pressure(left), p_right = pressure(right);
    return {-du, p_right - p_left, (p_left + p_right) / 2 * du};
  }

  Matrix roe_matrix(State left, State right) const {
    return matrix_at((left[0] + right[0]) / 2, (pressure(left) + pressure(right)) / 2);
  }
  RoeWaves roe_waves(State left, State right) const {
    const double tau = (left[0] + right[0]) / 2, p = (pressure(left) + pressure(right)) / 2;
    const double c = std::sqrt(gamma * p / tau), slowness = 1 / c;
    const double du = right[1] - left[1], dp = pressure(right) - pressure(left);
    const State first = (du - dp * slowness) * slowness / 2 * State{1, c, -p};
    const State third = -(du + dp * slowness) * slowness / 2 * State{1, -c, -p};
    return {{-c, 0, c}, {first, right - left - (first + third), third}};
  }

  common::GasSide side(State state) const {
    return {gamma, state, pressure(state), sound_speed(state)};
  }

  Solution riemann(State left, State right) const {
    const common::GasSide l = side(left), r = side(right);
    const auto [outcome, p, u] = common::middle_of(l, r);
    if (outcome != Outcome::solved) return outcome;
    const State inner_left = l.inner(p, u), inner_right = r.inner(p, u);
    if (!std::isfinite(inner_left[0] + inner_right[0])) return Outcome::vacuum;

    Solution solution(left);
    if (p >= l.p_outer) {
      solution.shock(0, -l.shock_speed(p), inner_left);
    } else {
      solution.fan(0, -l.c, -sound_speed(inner_left), inner_left);
    }
    solution.contact(1, 0, inner_right);
    if (p >= r.p_outer) {
      solution.shock(2, r.shock_speed(p), right);
    } else {
      solution.fan(2, sound_speed(inner_right), r.c, right);
    }
    return solution;
  }

  /// p tau^gamma is constant, and so is u -/+ the escape speed.
  State fan(const Wave& wave, double speed) const {
    const common::GasSide gas = side(wave.family == 0 ? wave.left : wave.right);
    const auto [tau, u, e] = gas.outer;
    const double log_swelling = 2 / (gamma + 1) * std::log(gas.c / std::abs(speed));
    const double change = std::expm1(-(gamma - 1) / 2 * log_swelling);
    return {tau * std::exp(log_swelling), u + std::copysign(gas.escape_speed(), speed) * change,
            e * std::exp(-(gamma - 1) * log_swelling)};
  }
};

}  // namespace

INCELL_PLUGIN(LagrangianGas)
