// Two layers of shallow water over a bed b; layer 1 lies on layer 2, and r = rho1 / rho2.
//
//   h1_t + q1_x = 0,   q1_t + (q1^2 / h1 + g h1^2 / 2)_x + g h1 (h2 + b)_x   = -T,
//   h2_t + q2_x = 0,   q2_t + (q2^2 / h2 + g h2^2 / 2)_x + g h2 (r h1 + b)_x = r T + friction,
//
// where T = interface_drag |u1 - u2| (u1 - u2).
#include <incell/plugin.hpp>

#include "../common/friction.hpp"

namespace {

using incell::square;

struct TwoLayerShallowWater : incell::Model<5>, common::BedFriction {
  static constexpr auto name = "two-layer-shallow-water";
  static constexpr auto summary = "Two layers of shallow water of different densities, over a bed";
  static constexpr Variable unknowns[] = {{"h1", "thickness of the upper layer", "m"},
                                          {"q1", "discharge of the upper layer", "m2 s-1"},
                                          {"h2", "thickness of the lower layer", "m"},
                                          {"q2", "discharge of the lower layer", "m2 s-1"},
                                          {"b", "height of the bed", "m", steady}};
  static constexpr incell::Roles roles{
      .positive = {"h1", "h2"}, .momenta = {{"q1", "h1"}, {"q2", "h2"}}, .beds = {"b"}};
  static constexpr Variable derived[] = {{"u1", "velocity of the upper layer", "m s-1"},
                                         {"u2", "velocity of the lower layer", "m s-1"},
                                         {"eta1", "height of the free surface", "m"},
                                         {"eta2", "height of the interface", "m"}};
  static constexpr Set sets[] = {{"h1", "u1", "h2", "u2", "b"},
                                 {"h1", "q1", "eta2", "q2", "b"},
                                 {"h1", "u1", "eta2", "u2", "b"},
                                 {"eta1", "q1", "eta2", "q2", "b"},
                                 {"eta1", "u1", "eta2", "u2", "b"}};
  static constexpr State conserved[] = {{1, 0, 0, 0, 0}, {0, 0, 1, 0, 0}};
  static constexpr incell::Stream streams[] = {
      {.masses = {"h1"}, .momentum = {"q1", "qx1", "qy1"}, .velocity = {"u1", "u1", "v1"}},
      {.masses = {"h2"}, .momentum = {"q2", "qx2", "qy2"}, .velocity = {"u2", "u2", "v2"}}};
  static constexpr Family family{"segments", "straight segments in the unknowns"};
  static constexpr Solver default_solver = Solver::roe;
  static constexpr incell::Picture picture{.x_units = "m",
                                           .ground = "b",
                                           .layers = {{"eta2", "h2"}, {"eta1", "h1"}},
                                           .diagnostics = {{"G", "composite Froude number"}}};

  Parameter r{"density_ratio", 0.98, above(0).below(1), "upper density over lower density"};
  Parameter interface_drag{"interface_drag", 0, at_least(0), "drag coefficient between the layers"};

  /// All that A depends on: each layer's velocity, and its g h.
  struct Flow {
    double u1, gh1, u2, gh2;
  };
  Flow flow(State state) const {
    const auto [h1, q1, h2, q2, b] = state;
    const double per_both = 1 / (h1 * h2);
    return {q1 * h2 * per_both, g * h1, q2 * h1 * per_both, g * h2};
  }

  Vector<1> diagnose(State state) const {
    const auto [h1, q1, h2, q2, b] = state;
    return {std::sqrt((q1 * q1 / (h1 * h1 * h1) + q2 * q2 / (h2 * h2 * h2)) / (g * (1 - r)))};
  }
  static Vector<4> derive(State state) {
    const auto [h1, q1, h2, q2, b] = state;
    return {q1 / h1, q2 / h2, h1 + (h2 + b), h2 + b};
  }
  static State from_set(int set, State values) {
    const auto [upper, motion1, lower, motion2, b] = values;
    const double h1 = set >= 3 ? upper - lower : upper, h2 = set >= 1 ? lower - b : lower;
    const bool has_velocities = set % 2 == 0;
    return {h1, has_velocities ? h1 * motion1 : motion1, h2,
            has_velocities ? h2 * motion2 : motion2, b};
  }
  static State reflect(State state) { return {state[0], -state[1], state[2], -state[3], state[4]}; }

  static State spreading(State state) {
    const auto [h1, q1, h2, q2, b] = state;
    return {q1, q1 * q1 / h1, q2, q2 * q2 / h2, 0};
  }

  /// The surface and the interface are level at rest.
  static State to_balance(State state) {
    const auto [h1, q1, h2, q2, b] = state;
    return {h1 + (h2 + b), q1, h2 + b, q2, b};
  }
  static State from_balance(State balance) { return from_set(3, balance); }

  Verdict admissible(State state) const {
    const auto [p, q, s] = characteristic(flow(state));
    const double discriminant = 4 * square(p * p + 12 * s) * (p * p + 12 * s) -
                                square(2 * p * p * p + 27 * q * q - 72 * p * s);
    return require(state[0] > 0, "h1 must be positive") &&
           require(state[2] > 0, "h2 must be positive") &&
           require(discriminant > -1e-14 * square(p * p * p),
                   "the system is not hyperbolic: the shear u1 - u2 is too strong for the "
                   "difference in density, so the interface is Kelvin-Helmholtz unstable");
  }

  State flux(State state) const {
    const auto [h1, q1, h2, q2, b] = state;
    return {q1, q1 * q1 / h1 + g * h1 * h1 / 2, q2, q2 * q2 / h2 + g * h2 * h2 / 2, 0};
  }
  Matrix nonconservative(State state) const {
    const double gh1 = g * state[0], gh2 = g * state[2];
    return {{}, {0, 0, gh1, 0, gh1}, {}, {r * gh2, 0, 0, 0, gh2}, {}};
  }
  Matrix matrix_at(Flow at) const {
    const auto [u1, gh1, u2, gh2] = at;
    return {{0, 1, 0, 0, 0},
            {gh1 - u1 * u1, 2 * u1, gh1, 0, gh1},
            {0, 0, 0, 1, 0},
            {r * gh2, 0, gh2 - u2 * u2, 2 * u2, gh2},
            {}};
  }
  Matrix matrix(State state) const { return matrix_at(flow(state)); }

  /// The speeds solve ((speed - u1)^2 - g h1) ((speed - u2)^2 - g h2) = r g h1 g h2. Seen from
  /// (u1 + u2) / 2, that is x^4 + p x^2 + q x + s = 0.
  Vector<3> characteristic(Flow at) const {
    const double slip = (at.u1 - at.u2) / 2, slip2 = slip * slip, gh = at.gh1 + at.gh2;
    return {-2 * slip2 - gh, 2 * slip * (at.gh2 - at.gh1),
            slip2 * (slip2 - gh) + (1 - r) * at.gh1 * at.gh2};
  }
  /// The outer two are surface waves, the inner two internal waves, and the last is the bed's.
  State speeds_at(Flow at) const {
    const Vector<4> x = incell::real_roots(characteristic(at));
    const double u = (at.u1 + at.u2) / 2;
    return {u + x[0], u + x[1], u + x[2], u + x[3], 0};
  }
  static State moving_wave(Flow at, double speed) {
    const double lower = square(speed - at.u1) * (1 / at.gh1) - 1;
    return {1, speed, lower, lower * speed, 0};
  }
  /// Its last entry vanishes where the flow is critical.
  State standing_wave(Flow at) const {
    const auto [u1, gh1, u2, gh2] = at;
    const double rise = (gh1 - u1 * u1) * (gh2 - u2 * u2) - r * gh1 * gh2;
    return {gh1 * u2 * u2, 0, (u1 * u1 - gh1) * u2 * u2 - rise, 0, rise};
  }

  State eigenvalues(State state) const { return speeds_at(flow(state)); }
  double speed_bound(State state) const {
    const Flow at = flow(state);
    return incell::max(std::abs(at.u1), std::abs(at.u2)) + std::sqrt(at.gh1 + at.gh2);
  }
  Matrix eigenvectors(State state) const {
    const Flow at = flow(state);
    const State speeds = speeds_at(at);
    return {moving_wave(at, speeds[0]), moving_wave(at, speeds[1]), moving_wave(at, speeds[2]),
            moving_wave(at, speeds[3]), standing_wave(at)};
  }

  State path_integral(State left, State right) const {
    const auto [dh1, dq1, dh2, dq2, db] = right - left;
    const auto [h1, q1, h2, q2, b] = 0.5 * (left + right);
    const auto inertia = [](State u, int h) { return u[h + 1] * (u[h + 1] / u[h]); };
    return {dq1, inertia(right, 0) - inertia(left, 0) + g * h1 * (dh1 + (dh2 + db)), dq2,
            inertia(right, 2) - inertia(left, 2) + g * h2 * (r * dh1 + (dh2 + db)), 0};
  }

  /// Each layer's velocity is weighted with the root of its thickness.
  Flow roe_mean(State left, State right) const {
    const auto velocity = [&](int h) {
      const double both = std::sqrt(left[h] * right[h]);
      return (left[h + 1] * (both + right[h]) + right[h + 1] * (both + left[h])) /
             (both * (left[h] + right[h] + 2 * both));
    };
    return {velocity(0), g * (left[0] + right[0]) / 2, velocity(2), g * (left[2] + right[2]) / 2};
  }
  Matrix roe_matrix(State left, State right) const { return matrix_at(roe_mean(left, right)); }

  RoeWaves roe_waves(State left, State right) const {
    const Flow at = roe_mean(left, right);
    const State jump = right - left, standing = standing_wave(at);
    State speeds = speeds_at(at);  // g++ does not vectorise the copy of a const vector.
    const double per_step = 1 / standing[4];
    State at_step = incell::choose(jump[4] == 0, State{}, jump[4] * (per_step * standing));
    const auto [dh1, dq1, dh2, dq2, db] = jump - at_step;

    // Each layer's jumps fix two moments of the strengths, in powers of speed - u1. Matching them
    // conserves both masses however roughly the speeds are known.
    const double u1 = at.u1, slip = dq1 - u1 * dh1;
    const Vector<4> strengths = incell::weights_from_moments<4>(
        {speeds[0] - u1, speeds[1] - u1, speeds[2] - u1, speeds[3] - u1},
        {dh1, slip, at.gh1 * (dh1 + dh2), at.gh1 * (slip + (dq2 - u1 * dh2))});
    const auto wave = [&](int k) { return strengths[k] * moving_wave(at, speeds[k]); };
    return {speeds, {wave(0), wave(1), wave(2), wave(3), at_step}};
  }

  bool source_is_zero() const { return is_smooth() && interface_drag == 0; }
  State source(State state, double /*x*/, double /*t*/) const {
    const auto [h1, q1, h2, q2, b] = state;
    const double slip = q1 / h1 - q2 / h2, stress = interface_drag * std::abs(slip) * slip;
    return {0, -stress, 0, r * stress - drag_on_discharge(h2).rate(q2) * q2, 0};
  }
  /// Newton's method on the discharge that the upper layer gives up. Only the bed's friction is
  /// linearised, so one step is exact if either friction is absent.
  /// In the plane, `v` has the two velocities along y.
  State relaxed(State state, double dt, auto... v) const {
    constexpr int newton_steps = 5;
    const auto [h1, q1, h2, q2, b] = state;
    const Drag bed = drag_on_discharge(h2);
    const double per_h1 = 1 / h1, per_h2 = 1 / h2;
    double given = 0, lower = q2 * bed.share_left(q2, h2 * v[1]..., dt);
    INCELL_UNROLL
    for (int step = 0; step < newton_steps; ++step) {
      const double response =
          per_h1 +
          r * per_h2 / (1 + dt * Drag{bed.linear, bed.quadratic}.rate(2 * lower, h2 * v[1]...));
      const double free_slip = (q1 - given) * per_h1 - lower * per_h2 + response * given;
      const double slip =
          free_slip * Drag{0, interface_drag * response}.share_left(free_slip, v[0] - v[1]..., dt);
      given = Drag{0, dt * interface_drag}.rate(slip, v[0] - v[1]...) * slip;
      lower = (q2 + r * given) * bed.share_left(q2 + r * given, h2 * v[1]..., dt);
    }
    return {h1, q1 - given, h2, lower, b};
  }

  State relax(State state, double /*x*/, double /*t*/, double dt) const {
    return relaxed(state, dt);
  }
  State plane_relax(State state, Vector<2> v, double dt) const { return relaxed(state, dt, v); }

  State plane_source(State state, Vector<2> v) const {
    const auto [h1, q1, h2, q2, b] = state;
    const double slip = q1 / h1 - q2 / h2;
    const double stress = Drag{0, interface_drag}.rate(slip, v[0] - v[1]) * slip;
    return {0, -stress, 0, r * stress - drag_on_discharge(h2).rate(q2, h2 * v[1]) * q2, 0};
  }
};

}  // namespace

INCELL_PLUGIN(TwoLayerShallowWater)
