// The generic Riemann solver on gases that are known only by their fluxes.
#include "model/solving.hpp"

using namespace solving;

namespace {

/// A stiffened gas, and the closed form of its waves.
struct Gas {
  double rho, u, p, gamma = 1.4, stiffness = 0;

  double sound() const { return std::sqrt(gamma * (p + stiffness) / rho); }
  double ratio(double middle) const { return (middle + stiffness) / (p + stiffness); }
  /// By how much a wave that brings it to that pressure slows it down.
  double braking(double middle) const {
    const double r = ratio(middle);
    if (r <= 1) return 2 * sound() / (gamma - 1) * (std::pow(r, (gamma - 1) / (2 * gamma)) - 1);
    return (middle - p) * std::sqrt(2 / (rho * (p + stiffness) * ((gamma + 1) * r + gamma - 1)));
  }
  double density(double middle) const {
    const double r = ratio(middle), mu = (gamma - 1) / (gamma + 1);
    return rho * (r <= 1 ? std::pow(r, 1 / gamma) : (r + mu) / (mu * r + 1));
  }
};

/// Zero in a vacuum.
double middle_pressure(const Gas& left, const Gas& right) {
  const auto gap = [&](double p) { return left.braking(p) + right.braking(p) + right.u - left.u; };
  if (gap(0) >= 0) return 0;
  double low = 1e-100, high = 1e30;
  for (int step = 0; step < 80; ++step) {
    const double middle = std::sqrt(low * high);
    (gap(middle) < 0 ? low : high) = middle;
  }
  return low;
}

const Wave& contact_of(const Waves& waves) {
  const auto contact = std::ranges::find(waves, WaveKind::contact, &Wave::kind);
  REQUIRE(contact != waves.end());
  return *contact;
}

State derived(const Model& model, const State& u) {
  State values(4);
  model.system->derive(1, as_rows(u), as_rows(values));
  return values;
}

}  // namespace

TEST_CASE("Euler's equations from their flux are solved over six decades and to Mach 100") {
  const Model model = own(built("gallery/euler"));
  Random random;
  const int count = trials(100);
  int solvable = 0, right = 0, vacuums = 0, named = 0;
  for (int trial = 0; trial < count; ++trial) {
    const auto draw = [&] {
      Gas gas{random.decades(-1.5, 1.5), 0, random.decades(-3, 3)};
      gas.u = gas.sound() * std::copysign(random.decades(-1, 2), random(-1, 1));
      return gas;
    };
    const Gas a = draw(), b = draw();
    const State first = model.system->from_set(1, {a.rho, a.u, a.p}),
                last = model.system->from_set(1, {b.rho, b.u, b.p});
    model.system->set_scales(natural_scales(*model.system, magnitudes(first, last), first));
    Waves waves;
    const RiemannOutcome result = model.riemann->solve(first, last, waves);
    const double p = middle_pressure(a, b), u = a.u - a.braking(p);
    if (p == 0) {
      ++vacuums, named += result == RiemannOutcome::vacuum ? 1 : 0;
      continue;
    }
    ++solvable;
    double error = HUGE_VAL;
    if (result == RiemannOutcome::solved) {
      // Each error is relative to the largest value of its variable in the problem.
      const Wave& contact = contact_of(waves);
      const double speed = std::max({std::abs(a.u), std::abs(b.u), a.sound(), b.sound()});
      const double density = std::max({a.rho, b.rho, a.density(p), b.density(p)});
      error = distance(
          {derived(model, contact.left)[1], contact.left_speed, contact.left[0], contact.right[0]},
          {p, u, a.density(p), b.density(p)}, {std::max({a.p, b.p, p}), speed, density, density});
    }
    right += error < 1e-8 ? 1 : 0;
  }
  if (count > 100)
    WARN(right << " of " << solvable << " right; " << named << " of " << vacuums
               << " vacuums named");
  CHECK(right >= 0.99 * solvable);
  CHECK(named >= 0.99 * vacuums);
}

TEST_CASE("water against air has the closed form's pressure, in SI units") {
  const Model model = own(built("gallery/two-materials"));
  const double water_pressure = GENERATE(1e9, 1e5, 2e5), air_density = GENERATE(50.0, 1.0);
  const double air_pressure = water_pressure == 1e5 ? 1e9 : 1e5;
  const Gas water{1000, 0, water_pressure, 4.4, 6e8}, air{air_density, 0, air_pressure};
  const auto state = [&](const Gas& gas) {
    return model.system->from_set(1, {gas.rho, gas.u, gas.p, gas.gamma, gas.stiffness});
  };
  for (const Waves& waves :
       {solved(model, state(water), state(air)), solved(model, state(air), state(water))}) {
    REQUIRE(waves.size() == 3);
    CHECK(std::abs(derived(model, waves[1].left)[1] / middle_pressure(water, air) - 1) < 1e-8);
    CHECK(std::abs(derived(model, waves[1].right)[1] / middle_pressure(water, air) - 1) < 1e-8);
  }
}

TEST_CASE("five equations with nearly pure phases come near the two pure fluids") {
  const Model model = own(built("gallery/five-equations"));
  const double trace = GENERATE(1e-6, 1e-8);
  const Waves waves = solved(model, model.system->from_set(1, {50, 1000, 0, 1e9, trace}),
                             model.system->from_set(1, {50, 1000, 0, 1e5, 1 - trace}));
  const double wanted = middle_pressure({1000, 0, 1e9, 4.4, 6e8}, {50, 0, 1e5});
  CHECK(std::abs(derived(model, contact_of(waves).left)[3] / wanted - 1) < 300 * trace);
}

TEST_CASE("cavitation beyond what the gas can fill is a vacuum") {
  const Model model = own(built("gallery/five-equations"));
  const auto state = [&](double u) { return model.system->from_set(1, {1, 1000, u, 1e5, 0.01}); };
  CHECK(outcome(model, state(-100), state(100)) == RiemannOutcome::vacuum);
  const Waves gentle = solved(model, state(-2), state(2));
  CHECK((gentle.front().kind == WaveKind::fan && gentle.back().kind == WaveKind::fan));
  CHECK(std::abs(derived(model, gentle.front().right)[2]) < 1e-8);
}

TEST_CASE("a stream of bubbly water is solved, or else opens a vacuum") {
  const Model model = own(built("gallery/five-equations"));
  const double speed = GENERATE(40.0, 108.0, 130.0), gas = GENERATE(0.008, 0.3);
  const State left = model.system->from_set(1, {1, 1000, 100, 1e5, 0.01});
  const State right = model.system->from_set(1, {1.3, 1200, speed, 1.3e5, gas});
  model.system->set_scales(natural_scales(*model.system, magnitudes(left, right), left));
  // The little gas on both sides lets them part at about 12 m/s.
  const bool tears = speed > 120 && gas < 0.1;
  CHECK(outcome(model, left, right) == (tears ? RiemannOutcome::vacuum : RiemannOutcome::solved));
}

TEST_CASE("a gas at Mach 775 is stopped by two shocks that compress it four times") {
  const Model model = built("gallery/euler").make_model({5.0 / 3}, 0);
  const Waves waves = solved(model, model.system->from_set(1, {1, 1, 1e-6}),
                             model.system->from_set(1, {1, -1, 1e-6}));
  const Gas cold{1, 1, 1e-6, 5.0 / 3};
  const double p = middle_pressure(cold, {1, -1, 1e-6, 5.0 / 3});
  CHECK(std::abs(waves.front().right[0] - cold.density(p)) < 1e-9);
  CHECK(std::abs(waves.back().left_speed - 1 / (cold.density(p) - 1)) < 1e-9);
}

// The matrix of a dry state has one eigenvector, along which a jump of speed zero keeps the mass.
TEST_CASE("water beside dry sand is not held back by a standing shock") {
  const Plugin exner = bundled("exner");
  std::vector<double> parameters = exner.default_parameters();
  parameters[0] = GENERATE(0.0, 1e-8, 0.005);  // grass
  const Model model = exner.make_model(parameters, 0);
  const State wet{GENERATE(1.0, 0.03), 0, 0}, dry{0, 0, 0};
  for (const auto& [left, right] : {std::pair{wet, dry}, {dry, wet}}) {
    Waves waves;
    if (model.riemann->solve(left, right, waves) != RiemannOutcome::solved) continue;
    for (const Wave& wave : waves) {
      const State integral = model.path->integral(wave.left, wave.right);
      CHECK((wave.kind == WaveKind::fan ||
             largest(integral - wave.left_speed * (wave.right - wave.left)) < 1e-9));
    }
  }
}
