#include "scheme/control/shock_watch.hpp"

#include "model/riemann_solution.hpp"
#include "model/viscous/shocks.hpp"
#include "scheme/tracking/breaks.hpp"

namespace incell::engine {
namespace {

/// A jump is noticeably wrong if another path moves it by this part of the scales.
constexpr double noticeable = 1e-3;
/// How far the other paths bulge, as a part of the jump in one unknown.
constexpr double path_bulge = 0.25;

bool depends_on_path(const Discretisation& discretisation, const State& left, const State& right) {
  const System& system = discretisation.system;
  State from = left, to = right;
  for (const int k : discretisation.steady) to[k] = from[k];
  if (!system.keeps_rules(from) || !system.keeps_rules(to)) return false;
  const double speed = std::max(discretisation.fastest(from), discretisation.fastest(to));
  const State scales = natural_scales(
      system, magnitudes(discretisation.gauges_of(from), discretisation.gauges_of(to)), from);
  const State straight = system.integral_along_segment(from, to);
  for (int k = 0; k < from.size(); ++k) {
    for (const double bulge : {-path_bulge, path_bulge}) {
      State corner = 0.5 * (from + to);
      corner[k] += bulge * (to[k] - from[k]);
      if (to[k] == from[k] || !system.keeps_rules(corner)) continue;
      const State bent =
          system.integral_along_segment(from, corner) + system.integral_along_segment(corner, to);
      if (distance(straight, bent, scales) > noticeable * speed) return true;
    }
  }
  return false;
}

void warn_of_profile(const Discretisation& discretisation, ProfileFault fault, double time,
                     double x, Warnings& warnings) {
  if (fault == ProfileFault::none) return;
  warnings.add(warning_kind(fault),
               warning_text(fault, discretisation.model.viscous->fallback_path()), time, x);
}

}  // namespace

bool watches_captured_shocks(const Discretisation& discretisation) {
  const SchemeOptions& scheme = discretisation.scheme;
  return discretisation.roles().has_path_dependence &&
         (scheme.reconstruction == Reconstruction::none ||
          (!scheme.is_papers() && discretisation.model.viscous));
}

void watch_captured_shock(const Discretisation& discretisation, const std::array<State, 2>& ends,
                          double time, double x, Warnings& warnings) {
  const auto& [left, right] = ends;
  if (!discretisation.scheme.is_papers()) {
    warn_of_profile(discretisation, discretisation.model.viscous->correction(left, right).fault,
                    time, x, warnings);
  } else if (depends_on_path(discretisation, left, right)) {
    warnings.add(
        "captured_shock",
        "The standard scheme captured a shock whose jump conditions are not conservative, so its "
        "height and speed may be wrong on every mesh. Set scheme.reconstruction to "
        "\"captured\" or \"tracked\" to get it right.",
        time, x);
  }
}

void watch_initial_profiles(const Discretisation& discretisation, Warnings& warnings) {
  const Model& model = discretisation.model;
  if (!model.viscous) return;
  std::vector<Wave> waves;
  for (const Front& front : initial_fronts(discretisation)) {
    if (model.riemann->solve(front.left, front.right, waves) != RiemannOutcome::solved) continue;
    for (const Wave& wave : waves) {
      warn_of_profile(discretisation, model.viscous->fault_of(wave), 0,
                      discretisation.mesh.x(front.cell, front.fraction), warnings);
    }
  }
}

void watch_profiles(const Discretisation& discretisation, std::int64_t first_new_id,
                    SolverState& state) {
  constexpr std::int64_t interval = 16;  // A shock's strength changes little in so many steps.
  const Model& model = discretisation.model;
  if (!model.viscous) return;
  for (const Front& front : state.fronts) {
    if (front.kind != WaveKind::shock || front.fresh) continue;
    if (front.id < first_new_id && state.steps % interval != 0) continue;
    warn_of_profile(discretisation, model.viscous->correction(front.left, front.right).fault,
                    state.time, discretisation.mesh.x(front.cell, front.fraction), state.warnings);
  }
}

}  // namespace incell::engine
