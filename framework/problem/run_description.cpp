#include "problem/run_description.hpp"

#include "plugin/plugin_system.hpp"
#include "problem/cautions.hpp"
#include "problem/extremes.hpp"
#include "problem/given_viscosity.hpp"
#include "problem/local_parameters.hpp"
#include "problem/network/network.hpp"
#include "problem/states.hpp"
#include "problem/surveyed.hpp"
#include "problem/table_initial.hpp"

namespace incell::engine {

std::vector<std::string> ModelChoice::path_names() const {
  std::vector<std::string> names;
  for (const PathInfo& info : plugin.declaration().paths) names.push_back(info.name);
  const std::string viscous = viscous_profile_path().name;
  if (viscosity.is_given && std::ranges::count(names, viscous) == 0) names.push_back(viscous);
  return names;
}

void ModelChoice::choose_path(const std::string& name) {
  const std::vector<PathInfo>& paths = plugin.declaration().paths;
  const auto found = std::ranges::find(paths, name, &PathInfo::name);
  path = found != paths.end() ? static_cast<int>(found - paths.begin()) : 0;
  viscosity.is_used = viscosity.is_given && name == viscous_profile_path().name;
}

Model ModelChoice::make(LocalParameters local) const {
  std::shared_ptr<const Viscosity> given;
  if (viscosity.is_given) {
    given = viscosity_from(viscosity, plugin.make_viscosity(parameters),
                           plugin.make_system(parameters, path));
  }
  Model model =
      plugin.make_model(parameters, path, std::move(local), viscosity.is_used ? given : nullptr);
  model.epsilon = epsilon;
  if (epsilon > 0) model.viscosity = given ? given : plugin.make_viscosity(parameters);
  return model;
}

Problem make_problem(const RunDescription& run) {
  if (run.plane) return make_plane_problem(run);
  if (run.network) return make_network_problem(run);
  Problem problem;
  problem.model = run.model.make(local_parameters(run));
  problem.mesh = run.mesh;
  problem.domain = run.domain;
  problem.scheme = run.scheme;
  // A viscous shock is no jump.
  if (run.model.epsilon > 0 && run.scheme.reconstruction == Reconstruction::tracked)
    problem.scheme.reconstruction = Reconstruction::captured;
  problem.left = run.left;
  problem.right = run.right;
  problem.source = run.source;
  problem.end_time = run.end_time;
  problem.max_step = run.max_step.value_or(problem.max_step);
  problem.until_steady = run.until_steady.value_or(0);
  const std::shared_ptr<const System> system = problem.model.system;
  if (!run.initial.table) {
    problem.initial = states_on_mesh(run, system);
  } else if (stations_of(run).empty()) {
    problem.initial = table_on_mesh(run.initial.table, system, run.mesh);
  } else {
    problem.initial = surveyed_table(run, system);
  }
  for (const Side side : both_sides) check_given_at_start(problem, side);
  check_viscosity(run, problem);
  problem.forcings = find_forcings(problem);
  problem.extremes = find_extremes(run, problem);
  problem.cautions = find_cautions(run, problem);
  return problem;
}

}  // namespace incell::engine
