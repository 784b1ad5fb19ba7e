#include "scheme/control/failure.hpp"

#include <fmt/format.h>

#include <limits>

#include "problem/states.hpp"
#include "scheme/boundary/condition.hpp"

namespace incell::engine {
namespace {

/// What the exact solutions between the last good cells round `cell` say about the cause.
std::string physical_cause(const Discretisation& discretisation, Grid& grid, Index cell) {
  const Index first = std::max<Index>(cell - 2, 0);
  const Range near{first, std::min(cell + 3, discretisation.mesh.cells) - first};
  const ConstRows u = grid.gather({&near, 1});
  std::vector<Wave> waves;
  for (Index j = 1; j < near.count; ++j) {
    const RiemannOutcome outcome = discretisation.model.riemann->solve(
        u.get(j - 1, discretisation.unknowns), u.get(j, discretisation.unknowns), waves);
    if (outcome != RiemannOutcome::solved && outcome != RiemannOutcome::no_solution_found) {
      return fmt::format("; there {}", describe(outcome));
    }
  }
  return "";
}

/// A given boundary beside `cell` may have imposed a state that the model refuses.
std::optional<std::string> boundary_cause(const Discretisation& discretisation, Grid& grid,
                                          const Step& step, Index cell) {
  for (const Side side : {Side::left, Side::right}) {
    const Index last = discretisation.mesh.end_cell(side);
    if (std::abs(cell - last) > 1) continue;
    const State inside = grid.gather_cell(last);
    if (auto fault = discretisation.boundary(side).fault(inside, step.time + step.dt)) return fault;
  }
  return std::nullopt;
}

/// The source may have no value or no solution at what the step made of the cell.
std::optional<std::string> source_cause(const Discretisation& discretisation, Grid& grid,
                                        const Step& step, const StepFailure& failure) {
  if (!discretisation.has_source) return std::nullopt;
  const State before = grid.gather_cell(failure.cell);
  const double x = discretisation.mesh.centre(failure.cell), time = step.time + step.dt;
  State reached = before, relaxed = before;
  for (int k = 0; k < before.size(); ++k)
    reached[k] = std::isfinite(failure.state[k]) ? failure.state[k] : before[k];
  for (const State& u : {before, reached}) discretisation.sources().require_finite(u, x, time);
  discretisation.relax(1, as_rows(relaxed), &x, time, &step.dt);
  if (discretisation.admits(relaxed)) return std::nullopt;
  const std::optional<Violation> violation = discretisation.system.violation(relaxed);
  return fmt::format("the source has no solution from the state {}, even in a step of {:.3g}; {}",
                     spelled_out(discretisation.system.declaration(), before), step.dt,
                     is_finite(relaxed) && violation ? "it breaks the rule that " + violation->rule
                                                     : "it grows without bound, or has no value");
}

}  // namespace

Error failed_step(const Discretisation& discretisation, Grid& grid, const Step& step,
                  const StepFailure& step_failure) {
  const auto& [cell, state] = step_failure;
  const std::optional<Violation> violation = discretisation.system.violation(state);
  std::string what = fmt::format("the state became inadmissible: {} ({})",
                                 violation ? violation->rule : "its wave speeds are not finite",
                                 spelled_out(discretisation.system.declaration(), state));
  if (const auto cause = source_cause(discretisation, grid, step, step_failure)) what = *cause;
  if (const auto cause = boundary_cause(discretisation, grid, step, cell)) what = *cause;
  return {ExitStatus::run_failed, fmt::format("at t = {:.9g}, x = {:.9g}: {}{}", step.time,
                                              discretisation.mesh.centre(cell), what,
                                              physical_cause(discretisation, grid, cell))};
}

Error collapsed_step(const Discretisation& discretisation, Grid& grid,
                     const Communicator& communicator, double time, double dt) {
  double own_fastest = -1;
  Index place = 0;
  for (Index cell = grid.own().first; cell < grid.own().end(); ++cell) {
    const double speed = discretisation.fastest(grid.now(cell).get(0, discretisation.unknowns));
    if (speed > own_fastest) own_fastest = speed, place = cell;
  }
  double fastest = own_fastest;
  communicator.keep_largest({&fastest, 1});
  std::vector<Index> places(own_fastest == fastest ? 1 : 0, place);
  communicator.concatenate(places);
  const Index cell = places.front();
  const State u = grid.gather_cell(cell);
  // A step that could have brought the run this far has not collapsed.
  constexpr double steps_of_a_sound_run = 1e6;
  const double end = discretisation.problem.end_time;
  if (dt > 0 && time <= steps_of_a_sound_run * dt) {
    return {ExitStatus::run_failed,
            fmt::format("at t = {:.9g}: time.end = {:.9g} is out of reach, since it needs about "
                        "{:.1e} steps of {:.3g}; lower it, or check its units. The fastest waves "
                        "move at {:.6g}, at x = {:.9g} ({})",
                        time, end, (end - time) / dt, dt, fastest, discretisation.mesh.centre(cell),
                        spelled_out(discretisation.system.declaration(), u))};
  }
  return {ExitStatus::run_failed,
          fmt::format("at t = {:.9g}, x = {:.9g}: the time step collapsed to {:.3g}; waves move at "
                      "{:.6g} there ({}){}",
                      time, discretisation.mesh.centre(cell), dt, fastest,
                      spelled_out(discretisation.system.declaration(), u),
                      physical_cause(discretisation, grid, cell))};
}

}  // namespace incell::engine
