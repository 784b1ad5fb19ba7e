// u_t + u (u + v)_x = 0,  v_t + v (u + v)_x = 0.  Their sum w = u + v obeys Burgers' equation.
#include <incell/plugin.hpp>

namespace {

struct CoupledBurgers : incell::Model<2> {
  static constexpr auto name = "coupled-burgers";
  static constexpr auto summary = "Two Burgers equations coupled through their sum";
  static constexpr Variable unknowns[] = {{"u", "first component"}, {"v", "second component"}};
  static constexpr bool convex = true;
  static constexpr State conserved[] = {{1, 1}};
  static constexpr Solver default_solver = Solver::roe;

  Parameter theta{"theta", 0.5, at_least(0).at_most(1),
                  "share of the viscosity that acts on u (viscous paths only)"};

  static Matrix matrix(State state) {
    const auto [u, v] = state;
    return {{u, u}, {v, v}};
  }
  static Verdict admissible(State state) {
    return require(sum(state) > 0, "u + v must be positive");
  }
  static State eigenvalues(State state) { return {0, sum(state)}; }
  static Matrix eigenvectors(State state) { return {{1, -1}, state}; }

  /// The state with this sum on the same ray from the origin. Fans follow such rays.
  static State on_ray(State state, double w) { return (w / sum(state)) * state; }
  static State fan(const Wave& wave, double speed) { return on_ray(wave.right, speed); }

  /// The Roe waves if A(mean) is the Roe matrix. The sum of `mean` is the shock speed.
  static RoeWaves waves_about(State mean, State left, State right) {
    const State moving = on_ray(mean, sum(right) - sum(left));
    return {eigenvalues(mean), {right - left - moving, moving}};
  }

  /// A contact at rest, then a shock or a fan that starts at `middle`.
  static Solution solution_through(State left, State middle, State right) {
    const double w_left = sum(left), w_right = sum(right);
    Solution solution(left);
    solution.contact(0, 0, w_left == w_right ? right : middle);
    if (w_left > w_right) {
      solution.shock(1, (w_left + w_right) / 2, right);
    } else {
      solution.fan(1, w_left, w_right, right);
    }
    return solution;
  }
};

struct Segments : CoupledBurgers {
  static constexpr Family family{"segments", "straight segments"};

  static Matrix roe_matrix(State left, State right) { return matrix(0.5 * (left + right)); }
  static RoeWaves roe_waves(State left, State right) {
    return waves_about(0.5 * (left + right), left, right);
  }
  static State path_integral(State left, State right) {
    return (sum(right) - sum(left)) / 2 * (left + right);
  }
  static Solution riemann(State left, State right) {
    return solution_through(left, on_ray(right, sum(left)), right);
  }
};

/// (exp(x) - 1) / x to round-off for |x| <= 2. Unlike std::expm1, it vectorises.
double relative_expm1(double x) {
  double series = 1;  // at x / 4
  INCELL_UNROLL
  for (int k = 15; k > 1; --k) series = 1 + x * (0.25 / k) * series;
  series *= 1 + x / 8 * series;
  return series * (1 + x / 4 * series);
}

/// With z = u - theta w, a viscous profile of speed sigma has sigma dz/dw = z.
struct Viscous : CoupledBurgers {
  static constexpr Family family{"viscous",
                                 "along the contact, then along the viscous profile or the fan", 2};

  double z(State state) const { return state[0] - theta * sum(state); }
  State from_w_and_z(double w, double z_value) const {
    return {theta * w + z_value, (1 - theta) * w - z_value};
  }

  /// The state with sum w on the moving wave, which ends at `right`.
  State on_wave(double w, State left, State right) const {
    if (sum(left) <= sum(right)) return on_ray(right, w);
    const double sigma = sum(left + right) / 2;
    return from_w_and_z(w, z(right) * std::exp((w - sum(right)) / sigma));
  }

  State path(double s, State left, State right) const {
    if (s <= 0.5) return mix(left, on_wave(sum(left), left, right), 2 * s);
    return on_wave(sum(mix(left, right, 2 * s - 1)), left, right);
  }

  /// The mean of the state over w along the moving wave. The contact adds nothing to the integral.
  State mean(State left, State right) const {
    const double sigma = sum(left + right) / 2, drop = sum(left) - sum(right);
    const double growth = drop > 0 ? relative_expm1(drop / sigma) : sigma / sum(right);
    return from_w_and_z(sigma, z(right) * growth);
  }

  State path_integral(State left, State right) const {
    return (sum(right) - sum(left)) * mean(left, right);
  }
  Matrix roe_matrix(State left, State right) const { return matrix(mean(left, right)); }
  RoeWaves roe_waves(State left, State right) const {
    return waves_about(mean(left, right), left, right);
  }
  Solution riemann(State left, State right) const {
    return solution_through(left, on_wave(sum(left), left, right), right);
  }
};

}  // namespace

INCELL_PLUGIN(Viscous, Segments)
