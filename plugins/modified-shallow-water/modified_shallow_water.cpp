// h_t + q_x = 0,  q_t + (q^2 / h)_x + q h h_x = 0.
#include <incell/plugin.hpp>

namespace {

struct ModifiedShallowWater : incell::Model<2> {
  static constexpr auto name = "modified-shallow-water";
  static constexpr auto summary = "Shallow water with the nonconservative pressure term q h h_x";
  static constexpr Variable unknowns[] = {{"h", "depth"}, {"q", "discharge"}};
  static constexpr incell::Roles roles{.positive = {"h", "q"}};
  static constexpr bool convex = true;
  static constexpr Variable derived[] = {{"u", "velocity"}};
  static constexpr Set sets[] = {{"h", "u"}};
  static constexpr State conserved[] = {{1, 0}};
  static constexpr Family family{"h-then-q", "h changes first, then q", 2};
  static constexpr Solver default_solver = Solver::roe;

  static double velocity(State state) { return state[1] / state[0]; }
  static Vector<1> derive(State state) { return {velocity(state)}; }
  static State from_set(int /*set*/, State values) { return {values[0], values[0] * values[1]}; }
  static Verdict admissible(State state) {
    const auto [h, q] = state;
    return require(h > 0, "h must be positive") && require(q > 0, "q must be positive");
  }

  static Matrix matrix(State state) {
    const auto [h, q] = state;
    const double u = q / h;
    return {{0, 1}, {q * h - u * u, 2 * u}};
  }
  static State flux(State state) { return {state[1], state[1] * velocity(state)}; }
  static Matrix nonconservative(State state) { return {{0, 0}, {state[0] * state[1], 0}}; }

  static State eigenvalues(State state) {
    const double u = velocity(state), c = std::sqrt(state[0] * state[1]);
    return {u - c, u + c};
  }
  static Matrix eigenvectors(State state) {
    const auto [slow, fast] = eigenvalues(state);
    return {{1, slow}, {1, fast}};
  }

  static State path(double s, State left, State right) {
    const State corner{right[0], left[1]};
    return s <= 0.5 ? mix(left, corner, 2 * s) : mix(corner, right, 2 * s - 1);
  }
  static State path_integral(State left, State right) {
    const double product = left[1] * (left[0] + right[0]) / 2 * (right[0] - left[0]);
    return flux(right) - flux(left) + State{0, product};
  }

  /// Roe's mean velocity u, the celerity c and 1 / c, from two roots and one division.
  static Vector<3> roe_means(State left, State right) {
    const auto [h_left, q_left] = left;
    const auto [h_right, q_right] = right;
    const double root = std::sqrt(h_left * h_right), weight = h_right * (h_left + root);
    const double c = std::sqrt(q_left * (h_left + h_right) / 2), inverse = 1 / (weight * c);
    return {(q_left * h_right + q_right * root) * (inverse * c), c, inverse * weight};
  }
  static Matrix roe_matrix(State left, State right) {
    const auto [u, c, slowness] = roe_means(left, right);
    return {{0, 1}, {c * c - u * u, 2 * u}};
  }
  static RoeWaves roe_waves(State left, State right) {
    const auto [u, c, slowness] = roe_means(left, right);
    const auto [dh, dq] = right - left;
    const double first = ((u + c) * dh - dq) * slowness / 2, second = dh - first;
    return {{u - c, u + c}, {{first, first * (u - c)}, {second, second * (u + c)}}};
  }

  /// Across a shock from the depth a to b, u drops by sqrt(u) times this, with u from its left.
  static double shock_drop(double a, double b) {
    return std::sqrt((a + b) / (2 * b)) * std::abs(b - a);
  }
  /// A shock moves at u -/+ this, with u from its left.
  static double shock_celerity(State left, State right) {
    return std::sqrt(velocity(left) * right[0] * (left[0] + right[0]) / 2);
  }

  /// The velocity at depth h behind a 1-wave from the state with depth h0 and velocity s0^2.
  static incell::ValueAndSlope first_curve(double h, double h0, double s0) {
    if (h <= h0) return {incell::square(s0 + (h0 - h) / 2), -(s0 + (h0 - h) / 2)};
    const double drop = shock_drop(h0, h);
    return {s0 * (s0 - drop), -s0 * drop * (1 / (h - h0) - h0 / (2 * h * (h + h0)))};
  }
  /// The same before a 2-wave that ends at that state.
  static incell::ValueAndSlope second_curve(double h, double h0, double s0) {
    if (h <= h0) {
      const double s = s0 + (h - h0) / 2;
      return {s * std::abs(s), std::abs(s)};
    }
    const double drop = shock_drop(h, h0), root = std::sqrt(drop * drop + 4 * s0 * s0);
    const double u = incell::square((drop + root) / 2);
    return {u, 2 * u / root * drop * (1 / (h - h0) + 1 / (2 * (h + h0)))};
  }

  /// Where the two wave curves cross. Its depth is not positive in a vacuum.
  static State middle_state(State left, State right) {
    const double s_left = std::sqrt(velocity(left)), s_right = std::sqrt(velocity(right));
    const auto mismatch = [&](double h) {
      const auto first = first_curve(h, left[0], s_left);
      const auto second = second_curve(h, right[0], s_right);
      return incell::ValueAndSlope{second.value - first.value, second.slope - first.slope};
    };
    double h = s_left - s_right + (left[0] + right[0]) / 2;  // exact between two fans
    if (h > incell::min(left[0], right[0])) h = incell::find_root(mismatch, 0, incell::infinity, h);
    if (h == left[0]) return left;
    if (h == right[0]) return right;
    // The flatter curve suffers less from the round-off in h.
    const auto first = first_curve(h, left[0], s_left), second = second_curve(h, right[0], s_right);
    return {h, h * (-first.slope < second.slope ? first.value : second.value)};
  }

  static Solution riemann(State left, State right) {
    const State middle = middle_state(left, right);
    if (std::isnan(middle[0])) return Outcome::no_solution_found;
    if (middle[0] <= 0) return Outcome::vacuum;
    if (middle[1] <= 0) return Outcome::not_genuinely_nonlinear;
    const State before = eigenvalues(left), between = eigenvalues(middle);
    // A 1-wave that fails by less than this is too weak to matter.
    const double slack = 1e-9 * (before[1] - before[0]);

    Solution solution(left);
    if (middle[0] > left[0]) {
      const double speed = velocity(left) - shock_celerity(left, middle);
      if (between[0] > speed + slack) return Outcome::not_genuinely_nonlinear;
      solution.shock(0, speed, middle);
    } else {
      // While h > 4 sqrt(u), the speed falls along the fan's curve, by about this much.
      const double s = std::sqrt(velocity(left));
      const double fall = (left[0] / 2 - 2 * s) * (left[0] - middle[0]);
      if (fall > slack) return Outcome::not_genuinely_nonlinear;
      solution.fan(0, before[0], between[0], middle);
    }
    if (middle[0] > right[0]) {
      solution.shock(1, velocity(middle) + shock_celerity(middle, right), right);
    } else {
      solution.fan(1, between[1], eigenvalues(right)[1], right);
    }
    return solution;
  }

  /// With s = sqrt(u), k = s +/- h / 2 is constant in a fan, and its speed is 3 s^2 - 2 k s.
  static State fan(const Wave& wave, double speed) {
    const double sign = wave.family == 0 ? 1 : -1;
    const double k = std::sqrt(velocity(wave.left)) + sign * wave.left[0] / 2;
    const double root = std::sqrt(incell::max(k * k + 3 * speed, 0));
    const double s = k > 0 ? (k + root) / 3 : speed / (root - k);
    const Vector<2> depths{wave.left[0], wave.right[0]};
    const double h =
        incell::min(incell::max(2 * sign * (k - s), smallest(depths)), largest(depths));
    return {h, h * incell::square(k - sign * h / 2)};
  }
};

}  // namespace

INCELL_PLUGIN(ModifiedShallowWater)
