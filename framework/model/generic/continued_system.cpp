#include "model/generic/continued_system.hpp"

#include "numerics/spectrum.hpp"

namespace incell::engine {

Mask absent_unknowns(const System& system, const State& u) {
  constexpr double nudge = 1e-12;
  Mask absent = 0;
  for (int k = 0; k < u.size(); ++k) {
    if (u[k] != 0 || holds(system.steady(), k)) continue;
    State below = u;
    below[k] = -nudge * std::max(largest(u), nudge);
    if (!system.keeps_rules(below)) absent |= only(k);
  }
  return absent != 0 && spectral_spread(system.matrix(u)) > 0 ? absent : 0;
}

}  // namespace incell::engine
