// Fields that are not genuinely nonlinear.
#include <numbers>

#include "model/generic/hugoniot_curve.hpp"
#include "model/generic/nonlinear_waves.hpp"
#include "model/solving.hpp"

using namespace solving;

namespace {

/// Every wave is a fan along an eigenvector or a jump with the conditions of Rankine, Hugoniot and
/// Lax, and they are in order.
void check_waves(const Model& model, const Waves& waves) {
  const System& system = *model.system;
  const State &left = waves.front().left, &right = waves.back().right;
  const double fastest = std::max(largest(system.speeds(left)), largest(system.speeds(right)));
  const State scales = natural_scales(system, magnitudes(left, right), left);
  double reached = -HUGE_VAL;
  for (const Wave& wave : waves) {
    if (distance(wave.left, wave.right, scales) < 1e-6) continue;
    CHECK(wave.left_speed > reached - 1e-8 * fastest);
    reached = wave.right_speed;
    if (wave.kind != WaveKind::fan) {
      CHECK(distance(wave.left_speed * (wave.right - wave.left),
                     model.path->integral(wave.left, wave.right), fastest * scales) < 1e-9);
      continue;
    }
    const double width = wave.right_speed - wave.left_speed, speed = wave.left_speed + width / 2;
    if (width < 1e-4 * fastest) continue;
    const auto at = [&](double s) { return model.riemann->fan_state(wave, speed + s * width); };
    const State slope = 500 * (at(1e-3) - at(-1e-3));
    CHECK(distance(system.matrix(at(0)) * slope, speed * slope, fastest * scales) < 1e-5);
  }
}

}  // namespace

TEST_CASE("Buckley and Leverett's flood is a fan with a shock attached") {
  const Waves waves = solved(own(built("gallery/buckley-leverett")), {1}, {0});
  REQUIRE(waves.size() == 2);
  CHECK((waves[0].kind == WaveKind::fan && waves[1].kind == WaveKind::shock));
  CHECK(std::abs(waves[1].left[0] - std::numbers::inv_sqrt3) < 1e-10);
  CHECK(std::abs(waves[1].left_speed - (1 + std::numbers::sqrt3) / 2) < 1e-12);
  CHECK(waves[0].right_speed == waves[1].left_speed);
}

// Osher's formula: the state at x / t = s makes f(u) - s u least, or greatest if the data fall.
TEST_CASE("scalar laws with wavy fluxes follow the convex hull") {
  Random random;
  for (int trial = 0; trial < trials(20); ++trial) {
    const double a = random(-1, 1), b = random(-1, 1), k = random(1, 12), phase = random(0, 6);
    const auto f = [=](double u) { return u * u * (a + b * u) + std::sin(k * u + phase) / k; };
    const Model model = Equations::model(
        1,
        [=](const State& u) {
          return std::vector{u[0] * (2 * a + 3 * b * u[0]) + std::cos(k * u[0] + phase)};
        },
        [=](const State& u) { return State{f(u[0])}; });
    const double left = random(-2, 2), right = random(-2, 2), sign = left < right ? 1 : -1;
    const Waves waves = solved(model, {left}, {right});
    INFO("trial " << trial);
    const auto is_extreme = [&](double u, double speed) {
      double least = HUGE_VAL;
      for (int i = 0; i <= 2000; ++i) {
        const double v = std::lerp(left, right, i / 2000.0);
        least = std::min(least, sign * (f(v) - speed * v));
      }
      return sign * (f(u) - speed * u) <= least + 1e-12;
    };
    for (const Wave& wave : waves) {
      const double middle = (wave.left_speed + wave.right_speed) / 2;
      CHECK(is_extreme(wave.left[0], wave.left_speed));
      CHECK(is_extreme(wave.right[0], wave.right_speed));
      CHECK(is_extreme(sample(*model.riemann, waves, {left}, middle)[0], middle));
    }
  }
}

TEST_CASE("a flux of straight pieces gives contacts and a plateau") {
  const Model model = Equations::model(
      1, [](const State& u) { return std::vector{u[0] < 0.25 ? 3.0 : -1.0}; },
      [](const State& u) { return State{std::min(3 * u[0], 1 - u[0])}; });
  const Waves waves = solved(model, {1}, {0});
  for (const auto& [speed, u] : {std::pair{-1.001, 1.0}, {-0.9, 0.25}, {2.9, 0.25}, {3.001, 0.0}}) {
    CHECK(std::abs(sample(*model.riemann, waves, {1}, speed)[0] - u) < 1e-6);
  }
}

// With the stress v + v^3, a shock from v that is sonic at its other end ends at -v / 2.
TEST_CASE("an elastic bar with a cubic stress has Wendroff's composite waves") {
  const Model model = Equations::model(
      2,
      [](const State& s) {
        return std::vector<double>{0, -1, -1 - 3 * s[0] * s[0], 0};
      },
      [](const State& s) {
        return State{-s[1], -s[0] - s[0] * s[0] * s[0]};
      });
  Random random;
  int composites = 0;
  for (int trial = 0; trial < trials(20); ++trial) {
    INFO("trial " << trial);
    const Waves waves =
        solved(model, {random(-1, 1), random(-2, 2)}, {random(-1, 1), random(-2, 2)});
    check_waves(model, waves);
    for (std::size_t w = 1; w < waves.size(); ++w) {
      if (waves[w].family != waves[w - 1].family) continue;
      ++composites;
      const Wave& shock = waves[w].kind == WaveKind::shock ? waves[w] : waves[w - 1];
      const State& outer = shock.family == 0 ? shock.left : shock.right;
      const State& inner = shock.family == 0 ? shock.right : shock.left;
      CHECK((std::abs(inner[0] + outer[0] / 2) < 1e-8 || std::abs(outer[0] + inner[0] / 2) < 1e-8));
    }
  }
  CHECK(composites >= 5);
}

TEST_CASE("Brio and Wu's problem has its compound wave") {
  const Model model = own(built("gallery/mhd"));
  const Waves waves = solved(model, model.system->from_set(1, {1, 0, 0, 0, 1, 0, 1}),
                             model.system->from_set(1, {0.125, 0, 0, 0, -1, 0, 0.1}));
  std::string kinds;
  for (const Wave& wave : waves) kinds += name_of(wave.kind)[0];
  REQUIRE(kinds == "fsfcsf");
  check_waves(model, waves);
  CHECK((waves[1].left[4] > 0 && waves[1].right[4] < 0));
  CHECK(waves[1].right_speed == waves[2].left_speed);
}

// Each right state is the end of four strong waves, so the problem has a solution.
TEST_CASE("strong waves in two layers are found again from their end states") {
  const Model model = own(bundled("two-layer-shallow-water"));
  Random random;
  const int count = trials(20);
  int found = 0;
  for (int trial = 0; trial < count;) {
    const double upper = random(0.1, 0.9), u = random(-0.3, 0.3);
    const State left = model.system->from_set(1, {upper, u, 1 - upper, u + random(-0.2, 0.2), 0});
    const State near = 1.001 * left;
    Probe probe(*model.system, left, near, 100000);
    const PathJumps shocks(*model.path);
    const Fields fields(probe, *model.path, shocks, left, near);
    Trail trail{1, left, {}};
    bool exists = fields.status() == RiemannOutcome::solved;
    for (int f = 0; f < 4 && exists; ++f) {
      exists = NonlinearWaves(fields, f, 1).follow(random(-1, 1) * (f % 3 == 0 ? 0.4 : 1), trail);
    }
    const auto overtakes = [](const Wave& a, const Wave& b) {
      return a.right_speed > b.left_speed;
    };
    if (!exists || std::ranges::adjacent_find(trail.waves, overtakes) != trail.waves.end())
      continue;
    INFO("trial " << ++trial);
    Waves waves;
    if (const auto result = model.riemann->solve(left, trail.end, waves);
        result != RiemannOutcome::solved) {
      WARN(describe(result));
      continue;
    }
    ++found;
    check_waves(model, waves);
  }
  if (count > 20) WARN(found << " of " << count << " solved");
  CHECK(found >= 0.95 * count);
}
