#include "cli/riemann_command.hpp"

#include <fmt/format.h>

#include "cli/run_command.hpp"
#include "cli/terminal.hpp"
#include "io/wave_table.hpp"
#include "model/viscous/shocks.hpp"

namespace incell::engine {

ExitStatus run_riemann(const RunArguments& arguments, bool as_json) {
  const RunDescription run = load_run(arguments);
  if (run.plane)
    throw run.cells_place.error("a Riemann problem has one dimension; take y out of [mesh]");
  const Problem problem = make_problem(run);
  const std::vector<BreakWaves> breaks = waves_of_breaks(run, problem);
  if (breaks.empty()) {
    throw run.initial.place.error(
        "the initial data have no jump; give breaks, and a state on each side");
  }
  const System& system = *problem.model.system;
  print_result(as_json ? waves_json(problem.model, breaks) : waves_text(system, breaks));
  ExitStatus status = ExitStatus::done;
  for (const BreakWaves& one : breaks) {
    for (const ProfileFault fault : one.faults) {
      if (fault == ProfileFault::none) continue;
      print_message(fmt::format("warning: the break at x = {:.12g}: {}", one.x,
                                warning_text(fault, problem.model.viscous->fallback_path())));
    }
    if (one.outcome == RiemannOutcome::solved) continue;
    print_message(
        fmt::format("the break at x = {:.12g} is unsolved: {}", one.x, describe(one.outcome)));
    status = ExitStatus::run_failed;
  }
  return status;
}

}  // namespace incell::engine
