// The Lagrangian gas, from its matrix and its path alone.
#include <incell/plugin.hpp>

struct TwinGas : incell::Model<3> {
  static constexpr auto name = "twin-gas";
  static constexpr Variable unknowns[] = {"tau", "u", "e"};
  static constexpr Variable derived[] = {"p"};
  static constexpr Set sets[] = {{"tau", "u", "p"}};
  static constexpr Family family{"segments", "straight segments in tau, u and p"};
  Parameter gamma{"gamma", 1.4, above(1)};

  double pressure(State state) const { return (gamma - 1) * state[2] / state[0]; }
  Vector<1> derive(State state) const { return {pressure(state)}; }
  State from_set(int /*set*/, State values) const {
    const auto [tau, u, p] = values;
    return {tau, u, p * tau * (1 / (gamma - 1))};
  }
  static Verdict admissible(State state) {
    return require(state[0] > 0, "tau must be positive") &&
           require(state[2] > 0, "e must be positive");
  }

  Matrix matrix(State state) const {
    const double tau = state[0], p = pressure(state);
    return {{0, -1, 0}, {-p / tau, 0, (gamma - 1) / tau}, {0, p, 0}};
  }

  State path(double s, State left, State right) const {
    left[2] = pressure(left), right[2] = pressure(right);
    return from_set(0, mix(left, right, s));
  }
};

INCELL_PLUGIN(TwinGas)
