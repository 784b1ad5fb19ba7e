#include "scheme/profile_watch.hpp"

#include "model/viscous/shocks.hpp"
#include "scheme/tracking/breaks.hpp"

namespace incell::engine {
namespace {

void warn_of_profile(const Discretisation& discretisation, ProfileFault fault, const Front& front,
                     double time, Warnings& warnings) {
  if (fault == ProfileFault::none) return;
  warnings.add(warning_kind(fault),
               warning_text(fault, discretisation.model.viscous->fallback_path()), time,
               discretisation.mesh.x(front.cell, front.fraction));
}

}  // namespace

void watch_initial_profiles(const Discretisation& discretisation, Warnings& warnings) {
  const Model& model = discretisation.model;
  if (!model.viscous) return;
  std::vector<Wave> waves;
  for (const Front& front : initial_fronts(discretisation)) {
    if (model.riemann->solve(front.left, front.right, waves) != RiemannOutcome::solved) continue;
    for (const Wave& wave : waves) {
      warn_of_profile(discretisation, model.viscous->fault_of(wave), front, 0, warnings);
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
    warn_of_profile(discretisation, model.viscous->correction(front.left, front.right).fault, front,
                    state.time, state.warnings);
  }
}

}  // namespace incell::engine
