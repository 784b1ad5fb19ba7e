// Blood in an elastic vessel, whose stiffness K and unloaded area A0 vary with x:
//
//   A_t + q_x = 0,   q_t + (q^2 / A)_x + A p_x / rho = -friction u,   p = K (sqrt(A / A0) - 1).
#include <incell/plugin.hpp>
#include <span>

#include "../common/conduit.hpp"
#include "../common/conduit_riemann.hpp"

namespace {

struct BloodFlow : incell::Model<4> {
  static constexpr auto name = "blood-flow";
  static constexpr auto summary = "Blood in an elastic vessel whose stiffness and size vary";
  static constexpr Variable unknowns[] = {{"A", "cross-section", "m2"},
                                          {"q", "flow rate", "m3 s-1"},
                                          {"K", "stiffness of the wall", "Pa", steady},
                                          {"A0", "cross-section under no pressure", "m2", steady}};
  static constexpr incell::Roles roles{.positive = {"A", "K", "A0"}, .momenta = {{"q", "A"}}};
  static constexpr Variable derived[] = {{"u", "velocity", "m s-1"},
                                         {"p", "pressure above that outside", "Pa"}};
  static constexpr Set sets[] = {
      {"A", "u", "K", "A0"}, {"p", "q", "K", "A0"}, {"p", "u", "K", "A0"}};
  static constexpr State conserved[] = {{1, 0, 0, 0}};
  static constexpr Family family{"integral-curves", "a step keeps q and p + rho u^2/2"};
  static constexpr Solver default_solver = Solver::roe;
  static constexpr incell::Junction junction{.equal = {"p + rho*u^2/2"}};
  static constexpr incell::Picture picture{.x_units = "m"};

  Parameter rho{"rho", 1050, above(0), "density of the blood, in kg/m3"};
  Parameter friction{"friction", 0, at_least(0), "in m2/s; 8 pi nu for Poiseuille's profile"};
  static constexpr Parameter BloodFlow::*varying[] = {&BloodFlow::friction};

  /// The radius over that under no pressure.
  static double stretch(State state) { return std::sqrt(state[0] / state[3]); }
  static double pressure(State state) { return state[2] * (stretch(state) - 1); }
  double celerity(State state) const { return std::sqrt(state[2] * stretch(state) / (2 * rho)); }

  static Vector<2> derive(State state) { return {state[1] / state[0], pressure(state)}; }
  static State from_set(int set, State values) {
    const auto [size, flow, stiffness, unloaded] = values;
    const double r = 1 + size / stiffness, area = set == 0 ? size : unloaded * r * std::abs(r);
    return {area, set == 1 ? flow : area * flow, stiffness, unloaded};
  }
  static Verdict admissible(State state) {
    return require(state[2] > 0, "K must be positive") &&
           require(state[3] > 0, "A0 must be positive") &&
           require(state[0] > 0, "A must be positive, and so p must be above -K");
  }
  static State reflect(State state) { return {state[0], -state[1], state[2], state[3]}; }

  State flux(State state) const {
    const auto [area, q, stiffness, unloaded] = state;
    return {q, q * q / area + stiffness * area * stretch(state) / (3 * rho), 0, 0};
  }
  Matrix nonconservative(State state) const {
    const auto [area, q, stiffness, unloaded] = state;
    const double r = stretch(state);
    return {{}, {0, 0, area * (2 * r / 3 - 1) / rho, -stiffness * r * r * r / (3 * rho)}, {}, {}};
  }
  Matrix matrix(State state) const {
    const double u = state[1] / state[0], r = stretch(state), c2 = state[2] * r / (2 * rho);
    return {{0, 1, 0, 0}, {c2 - u * u, 2 * u, state[0] * (r - 1) / rho, -c2 * r * r}, {}, {}};
  }
  State eigenvalues(State state) const {
    const double u = state[1] / state[0], c = celerity(state);
    return {u - c, 0, 0, u + c};
  }

  /// The mean of the area over the pressures between those of two states.
  static double mean_area(State first, State second) {
    const double a = stretch(first), b = stretch(second);
    return (first[3] + second[3]) * (a * a + b * b + a * b) * (1.0 / 6);
  }
  State smooth_integral(State from, State to) const {
    const double inertia = to[1] * (to[1] / to[0]) - from[1] * (from[1] / from[0]);
    const double rise = (pressure(to) - pressure(from)) * (1 / rho);
    return {to[1] - from[1], inertia + mean_area(from, to) * rise, 0, 0};
  }
  Fluctuations roe_fluctuations(State left, State right) const {
    const auto section = [&](const State& state) {
      return common::Section{state[0], state[1], state[1] / state[0], celerity(state),
                             rho * state[3] * (stretch(left) + stretch(right)) / state[2]};
    };
    const double rise = (pressure(right) - pressure(left)) * (1 / rho);
    const auto [minus, plus] =
        common::conduit_fluctuations(section(left), section(right), rise, mean_area(left, right));
    return {{minus[0], minus[1], 0, 0}, {plus[0], plus[1], 0, 0}};
  }
  Fluctuations hll_fluctuations(State left, State right) const {
    return roe_fluctuations(left, right);
  }

  static double film() { return 0; }
  static double velocity(State state) { return state[0] > 0 ? state[1] / state[0] : 0; }
  double head(State state) const { return pressure(state) / rho; }
  double stiffness(State state, double area) const {
    const double a = stretch(state), b = std::sqrt(area / state[3]);
    return state[2] * (a * a + b * b + a * b) / (3 * rho * (a + b));
  }
  double invariant(State state, double area) const {
    return 4 * (celerity({area, 0, state[2], state[3]}) - celerity(state));
  }
  Solution riemann(State left, State right) const {
    return common::ConduitRiemann(*this).solve(left, right);
  }
  State fan(const Wave& wave, double speed) const {
    return common::ConduitRiemann(*this).fan(wave, speed);
  }

  static State to_balance(State state) { return {pressure(state), state[1], state[2], state[3]}; }
  static State from_balance(State balance) { return from_set(1, balance); }
  /// The pressure of the mean state is not the mean pressure. The cell's A0 moves by the little
  /// that brings its pressure among those of the data, which keeps a vessel at rest.
  static State cell_state(State mean, std::span<const State> samples) {
    double lowest = incell::infinity, highest = -incell::infinity;
    for (const State& sample : samples) {
      lowest = incell::min(lowest, pressure(sample));
      highest = incell::max(highest, pressure(sample));
    }
    const double p = incell::min(incell::max(pressure(mean), lowest), highest);
    if (p != pressure(mean) && p > -mean[2]) mean[3] = mean[0] / incell::square(1 + p / mean[2]);
    return mean;
  }

  bool source_is_zero() const { return friction == 0; }
  State source(State state, double /*x*/, double /*t*/) const {
    return {0, -friction * state[1] / state[0], 0, 0};
  }
  State relax(State state, double /*x*/, double /*t*/, double dt) const {
    return {state[0], state[1] * state[0] / (state[0] + dt * friction), state[2], state[3]};
  }
};

}  // namespace

INCELL_PLUGIN(BloodFlow)
