// An instantaneous relaxation, and the waves that survive it.
#include "check/trial.hpp"

namespace incell::engine {

void check_equilibrium(Trial& trial) {
  const System& system = trial.system;
  if (!system.has_equilibrium()) Trial::skip("nothing relaxes at once with these parameters");
  const auto relaxed = [&](State u) { return system.equilibrate(1, as_rows(u)), u; };
  const auto expect_conserved = [&](const State& change, const State& units, const char* what) {
    for (const State& weights : system.declaration().conserved)
      trial.expect(std::abs(dot(weights, change)) / largest(times(weights, units)), 1e-8, what);
  };
  std::vector<Wave> waves;
  trial.for_each_pair([&](const StatePair& pair) {
    const State left = relaxed(pair.left), right = relaxed(pair.right);
    trial.expect(system.keeps_rules(left) ? 0 : 1, 0, "the equilibrium of left is inadmissible");
    trial.expect_equal(relaxed(left), left, pair.scales, 1e-9, "an equilibrium relaxes further");
    expect_conserved(left - pair.left, pair.scales, "relaxing changes what is declared conserved");
    if (!system.provides(Part::riemann) ||
        trial.model.riemann->solve(left, right, waves) != RiemannOutcome::solved) {
      return;
    }
    for (const Wave& wave : waves) {
      trial.expect_equal(relaxed(wave.right), wave.right, pair.scales, 1e-9,
                         "an exact wave ends at a state that is not in equilibrium");
      if (wave.kind == WaveKind::fan) continue;
      expect_conserved(wave.left_speed * (wave.right - wave.left) -
                           trial.model.path->integral(wave.left, wave.right),
                       pair.fastest * pair.scales, "an exact jump does not conserve");
    }
  });
}

}  // namespace incell::engine
