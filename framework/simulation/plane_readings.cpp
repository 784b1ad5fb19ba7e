// What observers and studies read from a plane.
#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <stdexcept>

#include "problem/plane/averages.hpp"
#include "problem/plane/plane.hpp"
#include "scheme/line/line.hpp"
#include "simulation/plane_simulation.hpp"

namespace incell::engine {
namespace {

/// For each cell of an axis, the cells of another division that it overlaps, with their shares.
std::vector<std::vector<std::pair<Index, double>>> overlaps(Index cells, Index others) {
  std::vector<std::vector<std::pair<Index, double>>> result(static_cast<std::size_t>(cells));
  for (Index cell = 0; cell < cells; ++cell) {
    const Range span{cell * others, others};
    for (Index other = span.first / cells; other * cells < span.end(); ++other) {
      const auto common = static_cast<double>(span.within({other * cells, cells}).count);
      result[cell].emplace_back(other, common / static_cast<double>(others));
    }
  }
  return result;
}

class RowView final : public Simulation {
 public:
  RowView(const Snapshot& now, Index first) : now_(now), first_(first) {}

  const SolverState& solver_state() const override { return now_.solver_state(); }
  void read_cells(Index first, Index count, Rows cells) override {
    values_.reserve(static_cast<int>(now_.declaration().variables.size()), count);
    now_.read(first_ + first, count, values_);
    copy_rows(now_.declaration().unknowns, count, values_, cells);
  }

  void start() override { refuse(); }
  void restore(const SolverState& /*state*/, const CellSource& /*source*/) override { refuse(); }
  void advance(double /*until*/, const Pause& /*pause*/) override { refuse(); }
  void keep_envelope(const CellSource& /*stored*/) override { refuse(); }
  void read_envelope(Index /*first*/, Index /*count*/, Rows /*rows*/) override { refuse(); }

 private:
  static void refuse() { throw std::logic_error("a view of a row has only its cells"); }

  const Snapshot& now_;
  Index first_;
  RowBuffer values_;
};

}  // namespace

void values_in_plane(const Snapshot& now, std::span<const double> point, RowBuffer& scratch,
                     double* values) {
  const PlaneProblem& plane = *now.problem().plane;
  std::array<std::array<Index, 2>, 2> cells{};
  std::array<double, 2> parts{};
  for (const int axis : {0, 1}) {
    const Mesh& mesh = plane.axes[axis];
    const double place = (point[axis] - mesh.x_min) / mesh.dx() - 0.5;
    parts[axis] = place - std::floor(place);
    for (const Index n : {0, 1}) {
      const Index cell = static_cast<Index>(std::floor(place)) + n;
      cells[axis][n] = plane.is_periodic(axis) ? wrapped(cell, mesh.cells)
                                               : std::clamp<Index>(cell, 0, mesh.cells - 1);
    }
  }
  const auto variables = static_cast<int>(now.declaration().variables.size());
  scratch.reserve(variables, 4);
  for (Index n = 0; n < 4; ++n)
    now.read(cells[1][n / 2] * plane.axes[0].cells + cells[0][n % 2], 1, scratch.from(n));
  for (int k = 0; k < variables; ++k) {
    const double* at = scratch[k];
    values[k] =
        std::lerp(std::lerp(at[0], at[1], parts[0]), std::lerp(at[2], at[3], parts[0]), parts[1]);
  }
}

std::vector<ErrorNorms> errors_in_plane(const GivenValues& exact, const Snapshot& now) {
  const std::array<Mesh, 2>& axes = now.problem().plane->axes;
  const std::shared_ptr<const System> system = now.problem().model.system;
  const Declaration& declaration = now.declaration();
  const double time = now.solver_state().time;
  const std::optional<int> set = exact.set_within(declaration);
  std::optional<PlaneAverages> states;
  std::vector<int> known;
  if (set) {
    states.emplace(axes, system->size(), std::vector<double>{},
                   std::vector{state_piece(system, exact, *set, time)});
    for (int k = 0; k < std::ssize(declaration.variables); ++k) known.push_back(k);
  }
  std::map<int, PlaneAverages> singles;
  for (const GivenValue& value : exact.values) {
    if (set && std::ranges::count(declaration.sets[*set], value.variable) > 0) continue;
    singles.emplace(value.variable, PlaneAverages(axes, 1, {}, {value_piece(value.formula, time)}));
    if (!set) known.push_back(value.variable);
  }
  if (known.empty()) return {};
  return norms_against(now, known, [&](Index first, Index count, Rows values) {
    const Index columns = axes[0].cells;
    for (Index done = 0, length = 0; done < count; done += length) {
      const Index row = (first + done) / columns, column = (first + done) % columns;
      length = std::min(count - done, columns - column);
      const Rows part = values.from(done);
      if (states) {
        states->fill(row, column, length, part);
        system->derive(length, part, {part[system->size()], part.stride});
      }
      for (const auto& [k, single] : singles)
        single.fill(row, column, length, {part[k], part.stride});
    }
  });
}

CellSource remapped(const Snapshot& now, const std::vector<double>& cells, Index columns) {
  const std::array<Mesh, 2>& axes = now.problem().plane->axes;
  const int unknowns = now.declaration().unknowns;
  return [&cells, columns, unknowns, along_x = overlaps(axes[0].cells, columns),
          along_y = overlaps(axes[1].cells, std::ssize(cells) / unknowns / columns)](
             Index first, Index count, Rows values) {
    for (Index cell = first; cell < first + count; ++cell) {
      State mean(unknowns);
      for (const auto& [row, height] : along_y[cell / std::ssize(along_x)]) {
        for (const auto& [column, width] : along_x[cell % std::ssize(along_x)]) {
          const ConstRows other{&cells[(row * columns + column) * unknowns], 1};
          mean.add(width * height, other.get(0, unknowns));
        }
      }
      values.set(cell - first, mean);
    }
  };
}

void visit_middle_row(const Snapshot& now, const std::function<void(const Snapshot&)>& visit) {
  if (!now.problem().plane) return visit(now);
  const Index row = now.problem().plane->axes[1].cells / 2;
  Problem line = now.problem();
  line.plane = nullptr, line.domain = nullptr;
  RowView view(now, row * line.mesh.cells);
  visit(Snapshot(line, view));
}

}  // namespace incell::engine
