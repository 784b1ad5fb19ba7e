// The generic solvers against the closed forms of the bundled plugins, and against exact values.
#include "model/generic/linearisation.hpp"
#include "model/generic/riemann.hpp"
#include "model/solving.hpp"
#include "plugin/plugin_system.hpp"

using namespace solving;

namespace {

/// The plugin's equations and path, with generic solvers whatever else it has.
Model generic(const Plugin& plugin, int path = 0) {
  const auto system = plugin.make_system(plugin.default_parameters(), path);
  Model model;
  model.system = system;
  model.path = std::make_shared<GenericPathIntegral>(system);
  model.roe = std::make_shared<GenericRoeMatrix>(system, model.path);
  model.riemann = std::make_shared<GenericRiemannSolver>(system, model.path);
  return model;
}

/// Its states lie in a box in the model's second set of variables, if it has one.
struct Case {
  std::string model, twin;
  int path;
  State low, high;
};

const std::vector<Case> cases{
    {"coupled-burgers", "twin-burgers", 1, {0.1, -0.05}, {3, 3}},
    {"coupled-burgers", "", 0, {0.3, 0.3}, {2, 2}},
    {"lagrangian-gas", "twin-gas", 0, {0.3, -0.8, 0.3}, {3, 0.8, 5}},
    {"modified-shallow-water", "twin-water", 0, {0.7, 1}, {1.4, 1.8}},
    {"shallow-water", "", 0, {1, -0.4, 0}, {2, 0.4, 0.2}},
    {"shallow-water", "", 1, {1, -0.4, 0}, {2, 0.4, 0.2}},
    {"shear-shallow-water",
     "",
     0,
     {0.015, -0.02, -0.01, 1e-3, -2e-4, 1e-3},
     {0.02, 0.02, 0.01, 2e-3, 2e-4, 2e-3}},
    {"baer-nunziato", "", 0, {0.4, 1, -0.1, 1, 1, -0.1, 1}, {0.6, 2, 0.1, 2, 2, 0.1, 2}},
    {"exner", "", 0, {1, 0.7, 0}, {1.4, 1, 0.1}},
    {"two-layer-shallow-water",
     "",
     0,
     {0.15, -0.02, 0.8, -0.02, 0},
     {0.2, 0.02, 0.85, 0.02, 0.01}}};

/// Calls `examine` with the bundled model, its generic form, and pairs from strong to very weak.
template <class Examine>
void for_each_problem(const Examine& examine) {
  std::mt19937_64 random(7);
  for (const Case& one : cases) {
    const Model exact = own(bundled(one.model), one.path);
    const Model numerical =
        one.twin.empty() ? generic(bundled(one.model), one.path) : own(built("twins/" + one.twin));
    const auto draw = [&] {
      State values = one.low;
      for (int k = 0; k < values.size(); ++k) {
        values[k] += std::generate_canonical<double, 53>(random) * (one.high[k] - one.low[k]);
      }
      return exact.system->from_set(exact.system->declaration().sets.size() > 1 ? 1 : 0, values);
    };
    for (int trial = 0; trial < 24; ++trial) {
      INFO(one.model << ", path " << one.path << ", trial " << trial);
      const State left = draw();
      const double strength = trial < 12 ? 1 : std::pow(10.0, 11 - trial);
      examine(exact, numerical, left, left + strength * (draw() - left));
    }
  }
}

struct Units {
  Units(const Model& model, const State& left, const State& right)
      : state(natural_scales(*model.system, magnitudes(left, right), left)) {
    State u = left;
    model.system->survey(1, as_rows(u), &speed);
    integral = speed * state;
  }
  State state, integral;
  double speed = 0;
};

std::pair<State, State> split(const EdgeSolver& solver, const State& left, const State& right,
                              std::size_t fallbacks = 0) {
  State minus(left.size()), plus(left.size());
  std::vector<Index> fell_back;
  solver.fluctuations(1, as_rows(left), as_rows(right), as_rows(minus), as_rows(plus), fell_back);
  REQUIRE(fell_back.size() == fallbacks);
  return {minus, plus};
}

}  // namespace

TEST_CASE("generic path integrals match the closed forms, and Roe matrices give them back") {
  for_each_problem(
      [](const Model& exact, const Model& model, const State& left, const State& right) {
        const Units units(exact, left, right);
        const State integral = exact.path->integral(left, right);
        CHECK(distance(model.path->integral(left, right), integral, units.integral) < 1e-13);
        Matrix roe(left.size());
        model.roe->matrix(left, right, roe.data());
        CHECK(distance(roe * (right - left), integral, units.integral) < 1e-13);
        Waves waves;
        REQUIRE(model.roe->solve(left, right, waves));
        State sum(left.size());
        for (const Wave& wave : waves) sum.add(wave.left_speed, wave.right - wave.left);
        CHECK(distance(sum, integral, units.integral) < 1e-11);
      });
}

TEST_CASE("generic Riemann solutions match the closed forms and keep the jump conditions") {
  for_each_problem([](const Model& exact, const Model& model, const State& left,
                      const State& right) {
    const Units units(exact, left, right);
    const Waves wanted = solved(exact, left, right), found = solved(model, left, right);
    for (double s = -1.03; s < 1.1; s += 0.19) {
      CHECK(distance(sample(*model.riemann, found, left, s * units.speed),
                     sample(*exact.riemann, wanted, left, s * units.speed), units.state) < 1e-9);
    }
    for (const Wave& wave : found) {
      if (wave.kind == WaveKind::fan) {
        const double middle = (wave.left_speed + wave.right_speed) / 2;
        if (distance(wave.left, wave.right, units.state) < 1e-4) continue;
        CHECK(distance(sample(*model.riemann, found, left, middle),
                       sample(*exact.riemann, wanted, left, middle), units.state) < 1e-9);
      } else {
        CHECK(distance(wave.left_speed * (wave.right - wave.left),
                       exact.path->integral(wave.left, wave.right), units.integral) < 1e-11);
      }
    }
  });
}

TEST_CASE("an isolated shock comes back as one wave") {
  for_each_problem(
      [](const Model& exact, const Model& model, const State& left, const State& right) {
        const Units units(exact, left, right);
        for (const Wave& shock : solved(exact, left, right)) {
          const double strength = distance(shock.left, shock.right, units.state);
          if (shock.kind != WaveKind::shock || strength < 1e-3) continue;
          int count = 0;
          for (const Wave& wave : solved(model, shock.left, shock.right)) {
            if (distance(wave.left, wave.right, units.state) < 1e-12) continue;
            ++count;
            CHECK(wave.kind == WaveKind::shock);
            CHECK(std::abs(wave.left_speed - shock.left_speed) * strength < 1e-13 * units.speed);
          }
          CHECK(count == 1);
        }
      });
}

TEST_CASE("the generic Riemann solver does not depend on units, and copes with strong waves") {
  const Model exact = own(bundled("lagrangian-gas")), twin = own(built("twins/twin-gas"));
  const std::vector<std::pair<State, State>> problems{
      {{1, 0, 2.5}, {8, 0, 2}},     {{1, -2, 1}, {1, 2, 1}},   {{1, 0, 2500}, {1, 0, 0.025}},
      {{1, 0, 0.025}, {1, 0, 250}}, {{1, 10, 1}, {1, -10, 1}}, {{1, 1000, 2.5}, {8, 1000, 2}}};
  const double volume = GENERATE(1.0, 1e-9, 1e9), velocity = GENERATE(1.0, 1e-9, 1e9);
  const State units{volume, velocity, velocity * velocity};
  for (const auto& [left, right] : problems) {
    INFO(left[1] << " " << left[2] << " " << right[2]);
    const Waves wanted = solved(exact, left, right);
    const Waves found = solved(twin, times(left, units), times(right, units));
    for (const Wave& wave : {found.front(), found.back()}) {
      const Wave& same = wave.family == 0 ? wanted.front() : wanted.back();
      State scales = magnitudes(same.left, same.right);
      scales[1] += 1;
      CHECK(wave.kind == same.kind);
      CHECK(distance(over(wave.left, units), same.left, scales) < 1e-9);
      CHECK(distance(over(wave.right, units), same.right, scales) < 1e-9);
      CHECK(std::abs(wave.left_speed * volume / velocity / same.left_speed - 1) < 1e-9);
    }
  }
}

TEST_CASE("a contact on a step follows the declared path") {
  const int path = GENERATE(0, 1);
  const State depths =
      path == 0 ? State{3.092284592, 1.899914448} : State{3.085610572, 1.903586513};
  const Waves waves = solved(generic(bundled("shallow-water"), path), {4, 0, 0}, {1, 0, 1});
  REQUIRE(waves.size() == 3);
  CHECK(waves[1].left_speed == 0);
  CHECK(distance({waves[1].left[0], waves[1].right[0]}, depths, {1, 1}) < 1e-9);
  CHECK((waves[1].left[2] == 0 && waves[1].right[2] == 1));
}

TEST_CASE("repeated and crossing speeds at rest") {
  const Model shear = generic(bundled("shear-shallow-water"));
  const auto still = [&](double h) { return shear.system->from_set(1, {h, 0, 0, 1e-4, 0, 1e-4}); };
  const Waves dam = solved(shear, still(0.02), still(0.01));
  REQUIRE(dam.size() == 3);
  CHECK(distance({dam[1].left[0], dam[1].right[0], dam[2].left_speed},
                 {0.0146285682, 0.0141772312, 0.435541394}, {0.1, 0.1, 1}) < 1e-9);

  const Model phases = generic(bundled("baer-nunziato"));
  const Waves waves = solved(phases, phases.system->from_set(1, {0.4, 1, 0, 1, 0.5, 0, 1}),
                             phases.system->from_set(1, {0.8, 2, 0, 2, 1.5, 0, 2}));
  const auto contact = std::find_if(waves.begin(), waves.end(),
                                    [](const Wave& wave) { return wave.left[0] != wave.right[0]; });
  CHECK(std::abs(contact->left_speed + 0.309356) < 1e-6);
}

TEST_CASE("the generic Riemann solver says why it fails") {
  CHECK(outcome(own(built("twins/twin-gas")), {1, -5, 1}, {1, 5, 1}) == RiemannOutcome::vacuum);
  const Model water = generic(bundled("shallow-water"));
  CHECK(outcome(water, {1, -8, 0}, {1, 8, 0}) == RiemannOutcome::vacuum);
  // The flow turns critical on the step.
  CHECK(outcome(water, {4, 0, 0}, {0.01, 0, 1}) == RiemannOutcome::resonant);
  // The first field is genuinely nonlinear only where h^3 < 16 q.
  CHECK(outcome(own(built("twins/twin-water")), {3, 1}, {1, 1.5}) ==
        RiemannOutcome::not_genuinely_nonlinear);
  // The speed u + v passes through that of the contact.
  CHECK(outcome(own(built("twins/twin-burgers")), {0.2346, -0.284}, {0.3281, -0.2674}) ==
        RiemannOutcome::resonant);
  const Plugin layers = bundled("two-layer-shallow-water");
  CHECK(outcome(generic(layers), {0.5, 0.25, 0.5, -0.25, 0}, {0.5, 0, 0.5, 0, 0}) ==
        RiemannOutcome::not_hyperbolic);
}

TEST_CASE("Godunov's fluctuations are differences of the flux at x = 0 in what is conserved") {
  const Model model = own(bundled("shallow-water"));
  const auto [minus, plus] = split(*model.godunov_solver, {1, 0, 0}, {0.01, 0, 0});
  const double c = 2 * std::sqrt(9.81) / 3, h = c * c / 9.81;
  CHECK(distance(minus, {h * c, 1.5 * h * c * c - 9.81 / 2, 0}, {1, 1, 1}) < 1e-14);
  CHECK(distance(minus + plus, {0, 9.81 * (1e-4 - 1) / 2, 0}, {1, 1, 1}) < 1e-14);
}

TEST_CASE("an unsolved edge falls back, is counted, and keeps the path integral") {
  const Model gas = own(built("twins/twin-gas"));
  const State left{1, -5, 1}, right{1, 5, 1};
  const auto [minus, plus] = split(*gas.godunov_solver, left, right, 1);
  CHECK(distance(minus + plus, {-10, 0, 4}, {1, 1, 1}) < 1e-13);
}

TEST_CASE("a plugin with only a matrix gets every other ability") {
  const Model model = own(built("model/damped_burgers"));
  for (const Solver solver : {Solver::roe, Solver::godunov, Solver::hll}) {
    const auto [minus, plus] = split(model.edge_solver(solver), {-1}, {1});
    CHECK(minus[0] <= -0.5 + 1e-12);  // A standing expansion opens.
    CHECK(std::abs(minus[0] + plus[0]) < 1e-14);
    CHECK(std::abs(split(model.edge_solver(solver), {1}, {-1}).first[0]) < 1e-14);
  }
}
