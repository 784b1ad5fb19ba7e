// A perfect gas with one irreversible reaction. The share Y of its mass has not burnt yet.
//
//   rho_t + (rho u)_x = 0,   (rho u)_t + (rho u^2 + p)_x = 0,   E_t + ((E + p) u)_x = 0,
//   (rho Y)_t + (rho Y u)_x = -K(T) rho Y,
//
// with p = (gamma - 1) (E - rho u^2 / 2 - heat rho Y) and T = p / rho.
#include "../common/lifted_waves.hpp"
#include "../euler/equations.hpp"

namespace {

struct ReactiveEuler : incell::Model<4> {
  static constexpr auto name = "reactive-euler";
  static constexpr auto summary = "Euler's equations with one irreversible reaction";
  static constexpr incell::Picture picture{.x_units = "m"};
  static constexpr Variable unknowns[] = {
      {"rho", "density", "kg m-3"},
      {"momentum", "momentum in a unit of volume", "kg m-2 s-1"},
      {"energy", "total energy in a unit of volume, with the heat that is still bound", "J m-3"},
      {"fuel", "unburnt mass in a unit of volume", "kg m-3"}};
  static constexpr incell::Roles roles{.positive = {"rho", "energy"},
                                       .momenta = {{"momentum", "rho"}}};
  static constexpr bool convex = true;
  static constexpr incell::Stream streams[] = {euler::Euler::streams[0]};
  static constexpr Variable derived[] = {{"u", "velocity", "m s-1"},
                                         {"p", "pressure", "Pa"},
                                         {"Y", "unburnt share of the mass", "1"},
                                         {"T", "temperature, as p / rho", "J kg-1"}};
  static constexpr Set sets[] = {{"rho", "u", "p", "Y"}};
  static constexpr State conserved[] = {{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}};
  static constexpr Solver default_solver = Solver::roe;

  euler::Euler gas;  ///< what is left without the fuel. It has the parameter gamma.
  Parameter heat{"heat", 25, at_least(0), "heat that a unit of mass gives when it burns"};
  Parameter rate{"rate", 1, at_least(0),
                 "K = rate exp(-activation / T) above the ignition temperature"};
  Parameter activation{"activation", 0, at_least(0), "activation temperature"};
  Parameter ignition{"ignition", 0, at_least(0), "temperature up to which nothing burns"};

  Vector<3> inert(State s) const { return {s[0], s[1], s[2] - heat * s[3]}; }
  State with_fuel(Vector<3> w, double fuel) const { return {w[0], w[1], w[2] + heat * fuel, fuel}; }
  static double unburnt(State state) { return state[3] * (1 / state[0]); }

  Vector<4> derive(State state) const {
    const auto [rho, u, p, y] = to_balance(state);
    return {u, p, y, p * (1 / rho)};
  }
  State from_set(int /*set*/, State values) const { return from_balance(values); }
  Verdict admissible(State state) const {
    // A scheme of high order may overshoot a little.
    return gas.admissible(inert(state)) &&
           require(std::abs(unburnt(state) - 0.5) < 0.6, "Y must lie between 0 and 1") &&
           require(state[2] > 0, "energy must be positive");
  }
  static State reflect(State state) { return {state[0], -state[1], state[2], state[3]}; }
  State spreading(State state) const {
    return with_fuel(gas.spreading(inert(state)), state[1] * unburnt(state));
  }
  State to_balance(State state) const {
    const auto [rho, u, p] = gas.to_balance(inert(state));
    return {rho, u, p, unburnt(state)};
  }
  State from_balance(State balance) const {
    const auto [rho, u, p, y] = balance;
    return with_fuel(gas.from_balance({rho, u, p}), rho * y);
  }

  State flux(State state) const {
    return with_fuel(gas.flux(inert(state)), state[1] * unburnt(state));
  }
  Matrix matrix(State state) const {
    const auto a = gas.matrix(inert(state));
    const auto row = [&](int i) { return State{a[i][0], a[i][1], a[i][2], -heat * a[i][2]}; };
    const double u = gas.velocity(inert(state)), y = unburnt(state);
    const State fuel{-u * y, y, 0, u};
    return {row(0), row(1), row(2) + heat * fuel, fuel};
  }
  State eigenvalues(State state) const {
    const auto [slow, u, fast] = gas.eigenvalues(inert(state));
    return {slow, u, u, fast};
  }

  /// The gas's own waves with Roe's mean of Y, and a contact for the rest of the fuel.
  RoeWaves roe_waves(State left, State right) const {
    const auto [speeds, jumps] = gas.roe_waves(inert(left), inert(right));
    const double y =
        unburnt(left) + (unburnt(right) - unburnt(left)) / (1 + std::sqrt(left[0] / right[0]));
    const auto carried = [&](Vector<3> jump) { return with_fuel(jump, y * jump[0]); };
    return {{speeds[0], speeds[1], speeds[1], speeds[2]},
            {carried(jumps[0]), carried(jumps[1]),
             with_fuel({}, right[3] - left[3] - y * (right[0] - left[0])), carried(jumps[2])}};
  }
  Solution riemann(State left, State right) const {
    const auto waves = gas.riemann(inert(left), inert(right));
    if (waves.outcome() != Outcome::solved) return waves.outcome();
    Solution solution(left);
    State behind_last = right;
    for (const auto& wave : waves) {
      if (wave.family == 0)
        common::add_like(solution, wave, 0, with_fuel(wave.right, wave.right[0] * unburnt(left)));
      if (wave.family == 2) behind_last = with_fuel(wave.left, wave.left[0] * unburnt(right));
    }
    solution.contact(1, behind_last[1] / behind_last[0], behind_last);
    if (behind_last != right) common::add_like(solution, waves.end()[-1], 3, right);
    return solution;
  }
  State fan(const Wave& wave, double speed) const {
    const auto w =
        gas.fan({wave.family, wave.kind, 0, 0, inert(wave.left), inert(wave.right)}, speed);
    return with_fuel(w, w[0] * unburnt(wave.left));
  }

  bool source_is_zero() const { return rate == 0; }
  State source(State state, double /*x*/, double /*t*/) const {
    const double temperature = derive(state)[3];
    return {0, 0, 0,
            temperature > ignition ? -rate * std::exp(-activation / temperature) * state[3] : 0};
  }
};

}  // namespace

INCELL_PLUGIN(ReactiveEuler)
