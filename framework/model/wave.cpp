#include "model/wave.hpp"

namespace incell::engine {

std::string_view name_of(WaveKind kind) {
  if (kind == WaveKind::shock) return "shock";
  return kind == WaveKind::contact ? "contact" : "fan";
}

std::string_view describe(RiemannOutcome outcome) {
  switch (outcome) {
    case RiemannOutcome::solved:
      return "it is solved";
    case RiemannOutcome::vacuum:
      return "a vacuum opens";
    case RiemannOutcome::resonant:
      return "two waves resonate";
    case RiemannOutcome::not_genuinely_nonlinear:
      return "a field is not genuinely nonlinear";
    case RiemannOutcome::not_hyperbolic:
      return "the system is not hyperbolic";
    case RiemannOutcome::no_solution_found:
      break;
  }
  return "no solution was found";
}

}  // namespace incell::engine
