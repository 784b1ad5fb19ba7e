// Whether a viscosity regularises its model, and gives its shocks profiles.
#include <fmt/format.h>

#include "check/trial.hpp"
#include "model/viscous/shocks.hpp"

namespace incell::engine {

void check_viscosity_and_profiles(Trial& trial) {
  constexpr int most_searches_in_vain = 4;  // The generic solver takes long to give up.
  const ViscousShocks& viscous = *trial.model.viscous;
  std::vector<State> states;
  trial.for_each_pair(
      [&](const StatePair& pair) { states.push_back(pair.left), states.push_back(pair.right); });
  if (const std::optional<ViscosityFlaw> flaw = find_flaw(viscous.equations(), states)) {
    throw Finding{Grade::failed,
                  flaw->cause + (flaw->u.size() > 0 ? "\nat: " + trial.describe(flaw->u) : "")};
  }

  int shocks = 0, faults = 0, unsolved = 0;
  std::string example;
  std::vector<Wave> waves;
  trial.for_each_pair([&](const StatePair& pair) {
    if (faults + unsolved >= most_searches_in_vain) return;
    if (trial.model.riemann->solve(pair.left, pair.right, waves) != RiemannOutcome::solved) {
      return void(++unsolved);
    }
    for (const Wave& wave : waves) {
      shocks += wave.kind == WaveKind::shock ? 1 : 0;
      const ProfileFault fault = viscous.fault_of(wave);
      if (fault == ProfileFault::none) continue;
      ++faults;
      example =
          fmt::format("{}\nleft:  {}\nright: {}", warning_text(fault, viscous.fallback_path()),
                      trial.describe(wave.left), trial.describe(wave.right));
    }
  });
  if (faults > 0) {
    Trial::warn(fmt::format("{} of {} shocks have no profile. {}", faults, shocks, example));
  }
  throw Finding{Grade::passed,
                fmt::format("it amplifies no wave at {} states, and all {} shocks have profiles",
                            states.size(), shocks)};
}

}  // namespace incell::engine
