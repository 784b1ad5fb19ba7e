#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "model/wave.hpp"

namespace incell::engine {

using Fallbacks = std::map<std::string, std::int64_t>;

/// The keys of `fallbacks` in summary.json.
namespace fallback {
inline constexpr const char* edge_solver = "edge_solver";
inline constexpr const char* first_order = "first_order";
inline constexpr const char* godunov = "godunov";
inline constexpr const char* front_released = "front_released";
inline constexpr const char* front_faded = "front_faded";
inline constexpr const char* front_limit = "front_limit";
inline constexpr const char* step_retried = "step_retried";

/// A front was captured because its Riemann problem had this outcome.
inline const char* unsolved(RiemannOutcome outcome) {
  switch (outcome) {
    case RiemannOutcome::vacuum:
      return "riemann_vacuum";
    case RiemannOutcome::resonant:
      return "riemann_resonant";
    case RiemannOutcome::not_genuinely_nonlinear:
      return "riemann_not_genuinely_nonlinear";
    case RiemannOutcome::not_hyperbolic:
      return "riemann_not_hyperbolic";
    default:
      return "riemann_unsolved";
  }
}
}  // namespace fallback

}  // namespace incell::engine
