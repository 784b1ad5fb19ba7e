// Shallow water whose velocity over the depth is u + a_1 phi_1 + ... + a_N phi_N, for Legendre's
// polynomials phi_i that are 1 at the bed. These are the hyperbolic moment equations, whose matrix
// is that of the linear profile. With a = a_1,
//
//   h_t     + (h u)_x                                                                 = 0,
//   (h u)_t + (h u^2 + g h^2 / 2 + h a^2 / 3)_x                                       = S_0,
//   (h a_i)_t + u (h a_i)_x + a (l_i (h a_(i-1))_x + r_i (h a_(i+1))_x) + extra terms = S_i,
//
// where l_i = (i - 1) / (2 i - 1) and r_i = (i + 2) / (2 i + 3). The extra terms are
// 2 a ((h u)_x - u h_x) for i = 1, and -2 a^2 h_x / 3 for i = 2.
#include <incell/sized_plugin.hpp>
#include <numbers>

namespace {

/// The roots of the derivative of Legendre's polynomial of degree n + 1, in ascending order.
std::vector<double> lobatto_points(int n) {
  std::vector<double> roots;
  for (int k = 1; k <= n; ++k) {
    double x = std::sin(std::numbers::pi * (k - (n + 1) / 2.0) / (n + 1));
    for (int iteration = 0; iteration < 12; ++iteration) {
      double lower = 1, upper = x;
      for (int m = 1; m <= n; ++m) {
        lower = std::exchange(upper, ((2 * m + 1) * x * upper - m * lower) / (m + 1));
      }
      x -= (x * upper - lower) / ((n + 2) * upper);
    }
    roots.push_back(x);
  }
  return roots;
}

struct ShallowWaterMoments : incell::SizedModel {
  static constexpr auto name = "shallow-water-moments";
  static constexpr auto summary = "Shallow water with N moments of its velocity over the depth";
  static constexpr incell::Picture picture{.x_units = "m", .layers = {{"h", "h"}}};

  Size moments{"moments", 2, 1, INCELL_MAX_UNKNOWNS - 2, "the number N of moments"};
  Parameter g{"g", 9.81, above(0), "acceleration of gravity"};
  Parameter nu{"nu", 0, at_least(0), "kinematic viscosity, in m2/s"};
  Parameter slip_length{"slip_length", 0.1, above(0), "Navier's slip length at the bed, in m"};
  std::size_t size = moments + 2U;
  std::vector<double> inner_speeds = lobatto_points(moments);

  Variables unknowns() const {
    Variables list{{.name = "h", .text = "depth", .units = "m", .is_positive = true}};
    for (const auto& one : derived()) {
      list.push_back({.name = 'h' + one.name,
                      .text = "depth times " + one.name,
                      .units = "m2 s-1",
                      .mass = "h",
                      .is_optional = one.is_optional});
    }
    return list;
  }
  Variables derived() const {
    Variables list{{"u", "mean velocity", "m s-1"}};
    for (int i = 1; i <= moments; ++i) {
      const std::string number = std::to_string(i);
      list.push_back({.name = 'a' + number,
                      .text = "moment " + number + " of the velocity",
                      .units = "m s-1",
                      .is_optional = true});
    }
    return list;
  }
  std::vector<Set> sets() const {
    Set set{"h"};
    for (const auto& one : derived()) set.push_back(one.name);
    return {set};
  }
  static std::vector<State> conserved() { return {{1, 0}, {0, 1}}; }

  State derive(const State& state) const { return state[std::slice(1, size - 1, 1)] / state[0]; }
  static State from_set(int /*set*/, const State& values) {
    State state = values[0] * values;
    state[0] = values[0];
    return state;
  }
  static Verdict admissible(const State& state) {
    return require(state[0] > 0, "h must be positive");
  }
  static State reflect(const State& state) {
    State image = -state;
    image[0] = state[0];
    return image;
  }

  State flux(const State& state) const {
    const double h = state[0], hu = state[1], ha = state[2];
    State result(size);
    result[0] = hu, result[1] = (hu * hu + ha * ha / 3) / h + g * h * h / 2;
    return result;
  }
  /// Unknown i + 1 is h a_i.
  Matrix nonconservative(const State& state) const {
    const double u = state[1] / state[0], a = state[2] / state[0];
    Matrix b;
    b.add(2, 0, -2 * u * a), b.add(2, 1, 2 * a);
    if (moments > 1) b.add(3, 0, -2 * a * a / 3);
    for (int i = 1; i <= moments; ++i) {
      if (i > 1) b.add(i + 1, i, a * (i - 1) / (2 * i - 1));
      b.add(i + 1, i + 1, u);
      if (i < moments) b.add(i + 1, i + 2, a * (i + 2) / (2 * i + 3));
    }
    return b;
  }
  Matrix matrix(const State& state) const {
    const double h = state[0], u = state[1] / h, a = state[2] / h;
    Matrix result = nonconservative(state);
    result.add(0, 1, 1);
    result.add(1, 0, g * h - u * u - a * a / 3), result.add(1, 1, 2 * u);
    result.add(1, 2, 2 * a / 3);
    return result;
  }

  double celerity(const State& state) const {
    return std::sqrt(g * state[0] + incell::square(state[2] / state[0]));
  }
  double speed_bound(const State& state) const {
    return std::abs(state[1] / state[0]) + celerity(state);
  }
  State eigenvalues(const State& state) const {
    const double u = state[1] / state[0], shear = std::abs(state[2] / state[0]);
    State speeds(u, size);
    speeds[0] -= celerity(state), speeds[size - 1] += celerity(state);
    for (int i = 0; i < moments; ++i) speeds[i + 1] += shear * inner_speeds[i];
    return speeds;
  }

  // With a_0 = u and the velocity at the bed u_b = a_0 + ... + a_N, the friction is
  //
  //   S_i = -(2 i + 1) nu (u_b / slip_length + sum of C_ij a_j / h),
  //
  // where C_ij = 2 m (m + 1) for m = min(i, j) if i + j is even, and zero otherwise. In the sums
  // T_i = h (a_i + a_(i+2) + ...), row i of C exceeds row i - 2 by just `increment`(i) T_i.
  static double increment(int i) { return i == 0 ? 0 : 8 * i - 4; }
  bool source_is_zero() const { return nu == 0; }

  State source(const State& state, double /*x*/, double /*t*/) const {
    const double h = state[0];
    State sums(size + 1), stress(size - 1), result(size);
    for (int i = moments; i >= 0; --i) sums[i] = state[i + 1] + sums[i + 2];
    for (int i = 0; i <= moments; ++i) {
      stress[i] = (i < 2 ? (sums[0] + sums[1]) / (h * slip_length) : stress[i - 2]) +
                  increment(i) * sums[i] / (h * h);
      result[i + 1] = -(2 * i + 1) * nu * stress[i];
    }
    return result;
  }

  /// In the sums, the implicit step is a tridiagonal system for each parity, and the bed joins the
  /// two.
  State relax(State state, double /*x*/, double /*t*/, double dt) const {
    const double h = state[0], inner = dt * nu / (h * h), bed = dt * nu / (h * slip_length);
    const auto weight = [](int i) { return 1.0 / (2 * i + 1); };
    // T_(i+2) = share[i + 2] T_i + rest[i + 2].
    State share(size + 1), rest(size + 1), sums(size + 1);
    const auto diagonal = [&](int i) {
      return weight(i) * (1 - share[i + 2]) + inner * increment(i);
    };
    const auto load = [&](int i) { return weight(i) * (state[i + 1] + rest[i + 2]); };
    for (int i = moments; i >= 2; --i) {
      const double inverse = 1 / (diagonal(i) + weight(i - 2));
      share[i] = weight(i - 2) * inverse;
      rest[i] = (load(i) - weight(i - 2) * state[i - 1]) * inverse;
    }
    const double at_bed = (load(0) * diagonal(1) + load(1) * diagonal(0)) /
                          (diagonal(0) * diagonal(1) + bed * (diagonal(0) + diagonal(1)));
    sums[1] = (load(1) - bed * at_bed) / diagonal(1), sums[0] = at_bed - sums[1];
    for (int i = 0; i <= moments; ++i) {
      sums[i + 2] = share[i + 2] * sums[i] + rest[i + 2];
      state[i + 1] = sums[i] - sums[i + 2];
    }
    return state;
  }
};

}  // namespace

INCELL_SIZED_PLUGIN(ShallowWaterMoments)
