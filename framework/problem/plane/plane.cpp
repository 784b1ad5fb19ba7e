#include "problem/plane/plane.hpp"

#include <fmt/format.h>

#include <cmath>

#include "model/plane/lifted_system.hpp"
#include "problem/domain.hpp"
#include "problem/plane/averages.hpp"
#include "problem/run_description.hpp"

namespace incell::engine {
namespace {

class PlaneDomain final : public Domain {
 public:
  PlaneDomain(Mesh x, Mesh y) : x_(std::move(x)), y_(std::move(y)) {}

  Index cells() const override { return x_.cells * y_.cells; }
  const std::vector<Coordinate>& coordinates() const override { return coordinates_; }
  std::vector<Index> shape() const override { return {x_.cells, y_.cells}; }
  void centres(Index first, Index count, Rows rows) const override {
    for (Index j = 0; j < count; ++j) {
      rows[0][j] = x_.centre((first + j) % x_.cells);
      rows[1][j] = y_.centre((first + j) / x_.cells);
    }
  }
  double measure(Index /*cell*/) const override { return x_.dx() * y_.dx(); }
  std::optional<double> common_measure() const override { return measure(0); }

 private:
  Mesh x_, y_;
  std::vector<Coordinate> coordinates_{{"x", "cell centre"}, {"y", "cell centre"}};
};

/// Throws the error of the first formula that has no finite value there.
void require_values(const GivenValues& given, double x, double y) {
  const OnLine line(y);
  for (const GivenValue& value : given.values) {
    if (std::isfinite(value.formula(x, 0))) continue;
    throw value.place.error(fmt::format(
        "the formula {} is not finite at x = {:.6g}, y = {:.6g}; guard it with ?: or max",
        in_quotes(value.formula.text()), x, y));
  }
}

std::shared_ptr<const PlaneAverages> initial_averages(const RunDescription& run,
                                                      const std::shared_ptr<const System>& system) {
  std::vector<PlaneAverages::Piece> pieces;
  for (const GivenValues& state : run.initial.states) {
    pieces.push_back(
        state_piece(system, state, state.set_within(run.declaration()).value_or(0), 0));
    pieces.back().refuse = [state](double x, double y) { require_values(state, x, y); };
  }
  return std::make_shared<PlaneAverages>(std::array{run.mesh, run.plane->y}, system->size(),
                                         run.initial.breaks, std::move(pieces),
                                         system->has_cell_state() ? system : nullptr);
}

void add_varying_parameters(const RunDescription& run, PlaneProblem& plane) {
  if (run.model.varying.values.empty()) return;
  std::vector<std::pair<ParameterInfo, GivenValue>> rows;
  const std::vector<ParameterInfo>& declared = run.declaration().parameters;
  for (int p = 0; p < std::ssize(declared); ++p) {
    if (!declared[p].may_vary) continue;
    const GivenValue* given = run.model.varying.find(p);
    rows.emplace_back(declared[p], given != nullptr
                                       ? *given
                                       : GivenValue{p, Formula(run.model.parameters[p]), {}});
  }
  plane.parameter_rows = static_cast<int>(rows.size());
  plane.parameters = [rows, axes = plane.axes](Index row, Index first, Index count, Rows values) {
    const OnLine line(axes[1].centre(row));
    for (int k = 0; k < std::ssize(rows); ++k) {
      const auto& [info, given] = rows[k];
      for (Index j = 0; j < count; ++j) {
        const double x = axes[0].centre(first + j), value = values[k][j] = given.formula(x, 0);
        if (given.formula.is_constant() || info.allows(value)) continue;
        throw given.place.error(fmt::format(
            "is {:.6g} at x = {:.6g}, y = {:.6g}, outside its range; `engine models NAME` shows "
            "that range",
            value, x, axes[1].centre(row)));
      }
    }
  };
}

}  // namespace

const Declaration& Problem::declaration() const {
  return plane ? plane->layout->declaration : model.system->declaration();
}

std::string cells_in_words(const RunDescription& run) {
  if (!run.plane) return std::to_string(domain_of(run)->cells());
  return fmt::format("{} by {}", run.mesh.cells, run.plane->y.cells);
}

void set_plane_cells(RunDescription& run, Index columns, Index rows) {
  run.mesh.cells = columns, run.plane->y.cells = rows;
  run.domain = std::make_shared<PlaneDomain>(run.mesh, run.plane->y);
}

Problem make_plane_problem(const RunDescription& run) {
  const auto plane = std::make_shared<PlaneProblem>();
  plane->layout = run.plane->layout;
  plane->axes = {run.mesh, run.plane->y};
  plane->sides = {{{run.left, run.right}, run.plane->y_sides}};
  plane->arrival = run.plane->arrival;
  add_varying_parameters(run, *plane);
  plane->swept = [choice = run.model](LocalParameters local, LocalParameters cross_velocities) {
    return make_swept_model(choice.plugin, choice.parameters, choice.path, std::move(local),
                            std::move(cross_velocities));
  };
  plane->whole = [choice = run.model, layout = plane->layout](LocalParameters local) {
    if (layout->streams.empty()) return choice.make(std::move(local));
    return completed({std::make_shared<LiftedSystem>(layout, choice.make().system)});
  };

  Problem problem;
  problem.model = plane->whole({});
  problem.mesh = run.mesh, problem.domain = run.domain;
  problem.scheme = run.scheme, problem.source = run.source;
  problem.end_time = run.end_time;
  problem.max_step = run.max_step.value_or(problem.max_step);
  problem.until_steady = run.until_steady.value_or(0);
  plane->initial = initial_averages(run, problem.model.system);
  plane->initial_place =
      run.initial.states.size() == 1 ? run.initial.states[0].place : run.initial.place;
  problem.plane = plane;
  return problem;
}

}  // namespace incell::engine
