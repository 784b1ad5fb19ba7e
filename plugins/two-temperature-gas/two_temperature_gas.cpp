// Two species that move together and keep their own temperatures, in Lagrangian coordinates:
//
//   tau_t - u_x         = 0
//   u_t + (p1 + p2)_x   = eps ((mu1 + mu2) u_x)_x
//   ei_t + pi u_x       = eps mui u_x^2,            pi = (gammai - 1) ei / tau
#include <incell/plugin.hpp>

namespace {

struct TwoTemperatureGas : incell::Model<4> {
  static constexpr auto name = "two-temperature-gas";
  static constexpr auto summary = "A gas of two species whose viscosities share out a shock's heat";
  static constexpr Variable unknowns[] = {{"tau", "specific volume", "m3 kg-1"},
                                          {"u", "velocity", "m s-1"},
                                          {"e1", "internal energy of species 1", "J kg-1"},
                                          {"e2", "internal energy of species 2", "J kg-1"}};
  static constexpr incell::Roles roles{.positive = {"tau", "e1", "e2"}};
  static constexpr Variable derived[] = {{"p1", "pressure of species 1", "Pa"},
                                         {"p2", "pressure of species 2", "Pa"},
                                         {"p", "total pressure", "Pa"}};
  static constexpr Set sets[] = {{"tau", "u", "p1", "p2"}};
  static constexpr State conserved[] = {{1, 0, 0, 0}, {0, 1, 0, 0}};

  Parameter gamma1{"gamma1", 1.4, above(1), "ratio of specific heats of species 1"};
  Parameter gamma2{"gamma2", 5.0 / 3, above(1), "ratio of specific heats of species 2"};
  Parameter share{"viscosity_share", 0.5, at_least(0).at_most(1), "mu1 / (mu1 + mu2)"};

  Vector<3> derive(State state) const {
    const auto [tau, u, e1, e2] = state;
    const double p1 = (gamma1 - 1) * e1 * (1 / tau), p2 = (gamma2 - 1) * e2 * (1 / tau);
    return {p1, p2, p1 + p2};
  }
  State from_set(int /*set*/, State values) const {
    const auto [tau, u, p1, p2] = values;
    return {tau, u, p1 * tau / (gamma1 - 1), p2 * tau / (gamma2 - 1)};
  }
  static Verdict admissible(State state) {
    return require(state[0] > 0, "tau must be positive") &&
           require(state[2] > 0, "e1 must be positive, and so must p1") &&
           require(state[3] > 0, "e2 must be positive, and so must p2");
  }
  static State reflect(State state) { return {state[0], -state[1], state[2], state[3]}; }

  State flux(State state) const { return {-state[1], derive(state)[2], 0, 0}; }
  Matrix nonconservative(State state) const {
    const auto [p1, p2, p] = derive(state);
    return {{}, {}, {0, p1, 0, 0}, {0, p2, 0, 0}};
  }
  Matrix matrix(State state) const {
    const auto [p1, p2, p] = derive(state);
    const double rho = 1 / state[0];
    return {{0, -1, 0, 0},
            {-p * rho, 0, (gamma1 - 1) * rho, (gamma2 - 1) * rho},
            {0, p1, 0, 0},
            {0, p2, 0, 0}};
  }
  State eigenvalues(State state) const {
    const auto [p1, p2, p] = derive(state);
    const double c = std::sqrt((gamma1 * p1 + gamma2 * p2) * (1 / state[0]));
    return {-c, 0, 0, c};
  }

  static Matrix viscosity(State /*state*/) { return {{}, {0, 1, 0, 0}, {}, {}}; }
  State dissipation(State /*state*/, State gradient) const {
    const double heating = gradient[1] * gradient[1];
    return {0, 0, share * heating, (1 - share) * heating};
  }
};

}  // namespace

INCELL_PLUGIN(TwoTemperatureGas)
