#include "scheme/plane/direction.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "problem/forcing.hpp"
#include "problem/piecewise.hpp"
#include "problem/plane/averages.hpp"
#include "problem/states.hpp"

namespace incell::engine {
namespace {

thread_local const ActiveLine* active_line = nullptr;

/// For the ends that a Discretisation makes for itself, in whose place each line has its own.
ConstRows nowhere(int rows, Index count) {
  thread_local RowBuffer zeros;
  zeros.reserve(rows, count);
  return zeros;
}

/// A cell of an axis, or a sliver at the end for one beyond it.
std::array<double, 2> extent_of(const Mesh& mesh, Index cell) {
  const double sliver = std::min(16 * round_off_in_x(mesh), mesh.dx());
  if (cell < 0) return {mesh.x_min, mesh.x_min + sliver};
  if (cell >= mesh.cells) return {mesh.x_max - sliver, mesh.x_max};
  return {mesh.x(cell, 0), mesh.x(cell, 1)};
}

}  // namespace

ActiveLine::ActiveLine(const Mesh& mesh, double position, Range known, ConstRows parameters,
                       ConstRows cross_velocities)
    : formulas_(position),
      mesh_(mesh),
      known_(known),
      parameters_(parameters),
      cross_velocities_(cross_velocities) {
  active_line = this;
}

ActiveLine::~ActiveLine() { active_line = nullptr; }

// A point is a cell's centre, or else an edge, which has the mean of its two cells.
ConstRows ActiveLine::look_up(ConstRows values, int rows, Index count, const double* x,
                              RowBuffer& room) const {
  const double per_half = 2 / mesh_.dx();
  const auto halves = [&](Index j) {
    return static_cast<Index>((x[j] - mesh_.x_min) * 2 * per_half + 1) / 2;
  };
  if (count == 0) return values;
  const Index first = halves(0);
  if (first % 2 == 1 && known_.within({first / 2, count}).count == count) {
    const double dx = mesh_.dx();
    double misfit = 0;
#pragma omp simd reduction(+ : misfit)
    for (Index j = 1; j < count; ++j) misfit += std::abs(x[j] - x[j - 1] - dx);
    if (misfit < dx / 4) return values.from(first / 2);
  }
  // Beyond a periodic end, a rank knows cells by numbers outside the mesh.
  const auto known = [&](Index cell) {
    for (const Index image : {cell, cell - mesh_.cells, cell + mesh_.cells}) {
      if (known_.holds(image) && cell < mesh_.cells) return image;
    }
    return std::clamp(cell, known_.first, known_.end() - 1);
  };
  room.reserve(rows, count);
  for (Index j = 0; j < count; ++j) {
    const Index at = halves(j);
    const Index left = known((at - 1) / 2), right = known(at / 2);
    for (int k = 0; k < rows; ++k) room[k][j] = 0.5 * (values[k][left] + values[k][right]);
  }
  return room;
}

LocalParameters ActiveLine::parameters(int rows) {
  if (rows == 0) return {};
  return [rows](Index count, const double* x) {
    thread_local RowBuffer room;
    if (active_line == nullptr) return nowhere(rows, count);
    return active_line->look_up(active_line->parameters_, rows, count, x, room);
  };
}

LocalParameters ActiveLine::cross_velocities(int rows) {
  return [rows](Index count, const double* x) {
    thread_local RowBuffer room;
    if (active_line == nullptr) return nowhere(rows, count);
    return active_line->look_up(active_line->cross_velocities_, rows, count, x, room);
  };
}

/// The initial data on the line that is being set up.
class LineData final : public InitialData {
 public:
  LineData(const PlaneProblem& plane, int axis)
      : line(plane.axes[1 - axis].cells / 2), plane_(plane), axis_(axis) {}

  std::vector<Break> breaks() const override { return {}; }
  void fill(Index first, Index count, Rows cells) const override {
    for (Index j = 0; j < count; ++j) cells.set(j, average(first + j, 0, 1));
  }
  State average(Index cell, double from, double to) const override {
    const Mesh& mesh = plane_.axes[axis_];
    return reduced(*plane_.layout, axis_, over({mesh.x(cell, from), mesh.x(cell, to)}, line)).along;
  }
  State over(std::array<double, 2> along, Index on_line) const {
    PlaneAverages::Rectangle rectangle{};
    rectangle[axis_] = along, rectangle[1 - axis_] = extent_of(plane_.axes[1 - axis_], on_line);
    return plane_.initial->average(rectangle);
  }

  Index line;

 private:
  const PlaneProblem& plane_;
  int axis_;
};

Direction::Direction(const Problem& problem, const SweptModel& swept, int along)
    : axis(along),
      plane(*problem.plane),
      layout(*plane.layout),
      frame(layout.frames[axis]),
      model(swept),
      data_(std::make_shared<LineData>(plane, axis)),
      discretisation(line_problem(problem)),
      line(Line::whole(discretisation.mesh, discretisation.periodic)) {}

Direction::~Direction() = default;

// Its ends have the given values that are the line's own variables.
Problem Direction::line_problem(const Problem& problem) const {
  Problem result;
  result.model = model.model, result.mesh = plane.axes[axis], result.initial = data_;
  result.scheme = problem.scheme;
  result.end_time = problem.end_time, result.max_step = problem.max_step;
  const OnLine middle(position(data_->line));
  for (const Side side : both_sides) {
    Boundary& end = side == Side::left ? result.left : result.right;
    end = plane.sides[axis][index_of(side)];
    for (GivenValue& value : end.given.values) {
      value.variable =
          static_cast<int>(std::ranges::find(frame.along, value.variable) - frame.along.begin());
    }
    std::erase_if(end.given.values, [&](const GivenValue& value) {
      return value.variable == std::ssize(frame.along);
    });
    std::ranges::sort(end.given.values, {}, &GivenValue::variable);
    check_given_at_start(result, side);
  }
  result.forcings = find_forcings(result);
  return result;
}

void Direction::prepare_ends(const Range& lines, std::array<bool, 2> sides) {
  prepared_ = lines;
  for (const Side side : both_sides) {
    if (!sides[index_of(side)]) continue;
    if (!is_open(side) && plane.sides[axis][index_of(side)].kind != BoundaryKind::uniform) continue;
    ends_[index_of(side)].clear();
    for (data_->line = lines.first; data_->line < lines.end(); ++data_->line) {
      const Index cell = plane.axes[axis].end_cell(side);
      RowBuffer parameters(plane.parameter_rows, 1);
      State velocities = reduced(layout, axis, initial_outside(data_->line, side)).across;
      const Index other = std::clamp<Index>(data_->line, 0, plane.axes[1 - axis].cells - 1);
      if (plane.parameter_rows > 0)
        plane.parameters(axis == 0 ? other : cell, axis == 0 ? cell : other, 1, parameters);
      Mesh one_cell = plane.axes[axis];
      one_cell.cells = 1;
      const ActiveLine active(one_cell, position(data_->line), {0, 1}, parameters,
                              as_rows(velocities));
      ends_[index_of(side)].push_back(make_condition(discretisation, side));
    }
  }
}

BoundaryCondition& Direction::end(Index number, Side side) {
  const auto& own = ends_[index_of(side)];
  return own.empty() ? discretisation.boundary(side) : *own[number - prepared_.first];
}

Mask Direction::thinning() const {
  Mask set = 0;
  for (int k = 0; k < discretisation.unknowns; ++k) {
    if (holds(discretisation.thinning(), k)) set |= only(frame.along[k]);
  }
  return set;
}

bool Direction::steps(Index number) const {
  if (number >= 0 && number < plane.axes[1 - axis].cells) return true;
  return plane.is_open(1 - axis, number < 0 ? Side::left : Side::right);
}

double Direction::position(Index number) const {
  const Mesh& other = plane.axes[1 - axis];
  return number < 0 ? other.x_min : (number < other.cells ? other.centre(number) : other.x_max);
}

State Direction::initial_outside(Index number, Side side) const {
  const Mesh& mesh = plane.axes[axis];
  return data_->over(extent_of(mesh, side == Side::left ? -1 : mesh.cells), number);
}

double Direction::entering_velocity(Side side, int stream, const State& on_side, double outside,
                                    double time) const {
  for (const GivenValue& value : plane.sides[axis][index_of(side)].given.values) {
    const bool is_momentum = value.variable == frame.cross_momenta[stream];
    if (!is_momentum && value.variable != frame.cross_velocities[stream]) continue;
    std::vector<double> variables;
    if (value.formula.uses_variables()) variables = all_variables(discretisation.system, on_side);
    const double given = value.formula(0, time, variables.data());
    double mass = 0;
    for (const Stream::Part& part : layout.streams[stream].parts) mass += on_side[part.mass];
    return !is_momentum ? given : (mass > 0 ? given / mass : 0);
  }
  return outside;
}

}  // namespace incell::engine
