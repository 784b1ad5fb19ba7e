#include "scheme/control/pacing.hpp"

#include <limits>

#include "model/hidden_speeds.hpp"
#include "problem/given_end.hpp"

namespace incell::engine {
namespace {

/// No cell holds the jump between a given end and the inside, yet its waves may be the fastest.
double within_hidden_speeds(const Discretisation& discretisation, Grid& grid, Side side,
                            double time, double dt) {
  const GivenValues& given = discretisation.problem.boundary(side).given;
  if (given.values.empty() || !may_hide_speeds(discretisation.system)) return dt;
  const State inside = grid.gather_cell(discretisation.mesh.end_cell(side));
  const State imposed = GivenEnd(discretisation.system, given, side).imposed(inside, time);
  if (!discretisation.system.keeps_rules(imposed)) return dt;
  const double speed =
      fastest_in_strong_jumps(discretisation.system, 1, as_rows(imposed), as_rows(inside));
  return speed > 0
             ? std::min(dt, discretisation.scheme.cfl * discretisation.mesh.end_width(side) / speed)
             : dt;
}

}  // namespace

double before_faster_inflow(const Discretisation& discretisation, Grid& grid,
                            const SolverState& now, double dt, double until) {
  constexpr double looks_in_longest_step = 10, far_faster = 2, much_the_same = 0.1;
  const double interval = discretisation.problem.max_step / looks_in_longest_step;
  for (const Side side : both_sides) {
    const double middle = now.time + std::min(dt, until - now.time) / 2;
    dt = within_hidden_speeds(discretisation, grid, side, middle, dt);
    const GivenValues& given = discretisation.problem.boundary(side).given;
    if (!(dt > interval) || !given.uses(Axis::t)) continue;
    const State inside = grid.gather_cell(discretisation.mesh.end_cell(side));
    const GivenEnd end(discretisation.system, given, side);
    const double speed = discretisation.fastest(inside);
    for (int looks = 1; looks * interval < std::min(dt, until - now.time); ++looks) {
      const double time = now.time + looks * interval;
      // The exact state may cost many Riemann problems. Values that hardly change the speed of the
      // inside do not need it.
      const double plain = discretisation.fastest(end.imposed(inside, time));
      if (std::abs(plain - speed) < much_the_same * speed) continue;
      const State on_end = discretisation.at_end(side, inside, time);
      const double pace = discretisation.shapes.pace(discretisation.mesh.end_cell(side));
      if (pace * discretisation.fastest(on_end) > far_faster * now.fastest) {
        dt = std::max(looks - 1, 1) * interval;
      }
    }
  }
  return dt;
}

double next_stop(const Problem& problem, double time, double dt, double until) {
  const double reach = std::isfinite(dt) ? time + dt : until;
  const double resolution = 2 * std::numeric_limits<double>::epsilon() * reach;
  // No step is taken to a corner that lies within round-off of the start or of `until`.
  const double margin = 8 * resolution;
  for (const GivenValues* given : {&problem.left.given, &problem.right.given, &problem.source}) {
    if (!given->uses(Axis::t)) continue;
    const std::optional<double> corner =
        given->next_corner(Axis::t, Corners::kinks, time + margin, reach + margin, resolution);
    if (corner && *corner < until - margin) until = *corner;
  }
  const double whole = std::min(reach, until) - time;
  double length = whole;
  for (const Forcing& forcing : problem.forcings) length = forcing.resolved_length(time, length);
  return length < whole ? time + length : until;
}

}  // namespace incell::engine
