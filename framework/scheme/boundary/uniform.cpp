#include "scheme/boundary/uniform.hpp"

#include <fmt/format.h>

#include "problem/states.hpp"

namespace incell::engine {
namespace {

Side other_than(Side side) { return side == Side::left ? Side::right : Side::left; }

/// The sum of the levels that are steady: the bed.
double bed_of(const Discretisation& discretisation, const State& u) {
  double bed = 0;
  for (const int k : discretisation.steady)
    bed += holds(discretisation.roles().levels, k) ? u[k] : 0;
  return bed;
}

/// The sign of the initial flow through that end, outwards.
double initial_outflow(const Discretisation& discretisation, Side side) {
  const std::vector<State>& conserved = discretisation.system.declaration().conserved;
  if (conserved.empty()) return 0;
  const State u = initial_state_at_end(discretisation.problem, side);
  const double flux = -inward_at(side) * dot(conserved[0], discretisation.conserved_flux(u));
  return flux > 0 ? 1 : flux < 0 ? -1 : 0;
}

/// The last cell's state goes on for ever, on a bed that keeps the slope that it started with.
class UniformCondition final : public BoundaryCondition {
 public:
  UniformCondition(const Discretisation& discretisation, Side side)
      : BoundaryCondition(discretisation, side), fall_(discretisation.unknowns) {
    if (discretisation.problem.boundary(side).slope) return;
    fall_ = initial_outward_change();
    has_step_ = find_step();
    require_slope();
  }

  State state(const State& inside, double /*time*/) const override { return inside; }
  // A constant cell meets the slope as a step at its edge. Any other holds its share within itself.
  EndFlow flow(const State& inside, double /*time*/) const override {
    if (discretisation_.scheme.order > 1) return {State(inside.size())};
    const EdgeSolver& solver = discretisation_.model.edge_solver(discretisation_.scheme.solver);
    return {fluctuation(solver, repeated(inside, fall_), inside)};
  }
  State ghost(const State& last, const State& /*second*/, const State& /*third*/) const override {
    return repeated(last, fall_);
  }
  bool repeats(const State& /*last*/, const State& /*second*/) const override { return true; }
  void warn(const EndFlow& /*flow*/, double time, Warnings& warnings) const override {
    if (!has_step_ || time > 0) return;
    warnings.add(fmt::format("{}_slope_unknown", name_of(side_)),
                 fmt::format("The bed steps within two cells of the {} boundary, so the slope on "
                             "which the uniform flow goes on is wrong. Give that slope, as in "
                             "{{ uniform = {{ slope = 0.001 }} }}.",
                             name_of(side_)),
                 time, discretisation_.mesh.end(side_));
  }

 private:
  /// Against friction, no depth is uniform unless the bed falls with the flow. Between two such
  /// ends of a level bed, the flow only slows down.
  void require_slope() const {
    const Problem& problem = discretisation_.problem;
    if (!discretisation_.system.has_source() ||
        (discretisation_.roles().levels & discretisation_.system.steady()) == 0)
      return;
    const Side other = other_than(side_);
    const double rise = bed_of(discretisation_, fall_);
    const double height = bed_of(discretisation_, initial_state_at_end(problem, side_) -
                                                      initial_state_at_end(problem, other));
    if (rise == 0 && height == 0 && problem.boundary(other).kind == BoundaryKind::uniform) return;
    double outflow = initial_outflow(discretisation_, side_);
    if (outflow == 0) outflow = height > 0 ? -1 : 1;
    if (outflow * rise < 0) return;
    throw problem.boundary(side_).place.error(
        "the bed does not fall with the flow at this end, so friction allows no uniform flow "
        "there; give "
        "the slope of the reach, as in { uniform = { slope = 0.001 } }");
  }

  bool find_step() const {
    // In slivers this thin, a slope changes a level far less than it does over a cell.
    constexpr double sliver = 1e-6, least_part_of_fall = 0.01, reach = 2;
    const InitialData& initial = *discretisation_.problem.initial;
    const Mask levels = discretisation_.roles().levels;
    const auto size = [&](const State& u) {
      return largest(with_entries(State(u.size()), levels, u));
    };
    const auto cells = static_cast<double>(discretisation_.mesh.cells);
    return std::ranges::any_of(initial.breaks(), [&](const Break& at) {
      const double x = static_cast<double>(at.cell) + at.fraction;
      if ((side_ == Side::left ? x : cells - x) > reach || size(fall_) == 0) return false;
      const double to = at.fraction > 0 ? at.fraction : 1;
      const State step =
          initial.average(at.cell, at.fraction, std::min(at.fraction + sliver, 1.0)) -
          initial.average(at.cell - (at.fraction > 0 ? 0 : 1), std::max(to - sliver, 0.0), to);
      return size(step) > least_part_of_fall * size(fall_);
    });
  }

  State fall_;
  bool has_step_ = false;
};

/// On the end, the flow has the speed at which friction balances a given slope. So it
/// leaves at its normal depth, whatever the bed does inside.
class NormalFlowCondition final : public BoundaryCondition {
 public:
  NormalFlowCondition(const Discretisation& discretisation, Side side)
      : BoundaryCondition(discretisation, side), fall_(discretisation.unknowns) {
    const Boundary& boundary = discretisation.problem.boundary(side);
    const Mask beds = discretisation.roles().levels & discretisation.system.steady();
    if (beds == 0 || !discretisation.has_source) {
      throw boundary.place.error(
          "a slope needs a model with a bed, and friction to balance it; give the friction, or "
          "write \"uniform\"");
    }
    const double way = initial_outflow(discretisation, side) < 0 ? -1 : 1;
    for (const int k : discretisation.steady) {
      if (holds(beds, k))
        fall_[k] = -way * boundary.slope.value_or(0) * discretisation.mesh.end_width(side);
    }
  }

  State state(const State& inside, double time) const override {
    return state_on_end(discretisation_.model, side_, beyond(inside, time), inside)
        .value_or(inside);
  }
  EndFlow flow(const State& inside, double time) const override {
    const Model& model = discretisation_.model;
    const EdgeSolver& solver = model.edge_solver(
        model.has_own_riemann() ? Solver::godunov : discretisation_.scheme.solver);
    return {fluctuation(solver, beyond(inside, time), inside)};
  }

 private:
  /// The normal flow that only an incoming wave joins to the inside. Each round halves the error.
  State beyond(const State& inside, double time) const {
    constexpr int rounds = 5;
    constexpr double least_part_of_speed = 0.25;
    const EdgeSolver& solver = discretisation_.model.edge_solver(discretisation_.scheme.solver);
    const double speed = std::max(std::ranges::max(inward_ * discretisation_.eigenvalues(inside)),
                                  least_part_of_speed * discretisation_.fastest(inside));
    State u = normal(inside, time);
    for (int round = 0; round < rounds; ++round) {
      const State on_end = State(inside).add(-1 / speed, fluctuation(solver, u, inside));
      if (on_end == inside || !discretisation_.admits(on_end)) break;
      u = normal(on_end, time);
    }
    return u;
  }

  /// One implicit step under the bed's pull, so long that only the balance is left.
  State normal(const State& inside, double time) const {
    constexpr double crossings = 1e6;
    const Mesh& mesh = discretisation_.mesh;
    const System& system = discretisation_.system;
    const double x = mesh.end(side_),
                 dt = crossings * (mesh.x_max - mesh.x_min) / discretisation_.fastest(inside);
    if (!std::isfinite(dt)) return inside;
    State pull(inside.size());
    system.smooth_integral(1, as_rows(inside), as_rows(inside + fall_), as_rows(pull));
    State u = State(inside).add(inward_ * dt / mesh.end_width(side_), pull);
    // The run's own source is the friction only if the model has none. It may also be rain.
    if (system.has_source()) {
      system.relax(1, as_rows(u), &x, time, &dt);
    } else {
      discretisation_.relax(1, as_rows(u), &x, time, &dt);
    }
    u = with_entries(u, discretisation_.thinning(), inside);
    return discretisation_.admits(u) ? u : inside;
  }

  State fall_;  ///< of the bed over one cell, outwards
};

}  // namespace

std::unique_ptr<BoundaryCondition> make_uniform_condition(const Discretisation& discretisation,
                                                          Side side) {
  if (discretisation.problem.boundary(side).slope > 0)
    return std::make_unique<NormalFlowCondition>(discretisation, side);
  return std::make_unique<UniformCondition>(discretisation, side);
}

}  // namespace incell::engine
