// How a PlaneStepper gets its first state.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/error.hpp"
#include "model/riemann_solution.hpp"
#include "parallel/parallel_for.hpp"
#include "problem/plane/averages.hpp"
#include "problem/states.hpp"
#include "scheme/plane/plane_stepper.hpp"

namespace incell::engine {

namespace {

// Friction along x depends on the velocity along y, which the model's `source` does not see.
void require_plane_source(const Direction& direction) {
  const System& system = direction.discretisation.system;
  if (!system.has_source() || direction.model.has_plane_source) return;
  for (const State& u : direction.discretisation.roles().probes) {
    for (const Stream& stream : direction.layout.streams) {
      if (!(std::abs(system.source(u, direction.discretisation.mesh.x_min, 0)[stream.momentum]) >
            0))
        continue;
      throw Error(
          ExitStatus::bad_input,
          fmt::format("the source of the model {} acts on a momentum, and has no form for two "
                      "dimensions; give the model plane_source, or switch the source off",
                      system.declaration().name));
    }
  }
}

}  // namespace

PlaneStepper::Worker::Worker(PlaneStepper& stepper)
    : lines{LineStep(stepper.directions_[0], stepper.grid_.own(0)),
            LineStep(stepper.directions_[1], stepper.grid_.own(1))},
      columns(
          (stepper.unknowns_ + stepper.plane_.parameter_rows) * static_cast<int>(PlaneGrid::tile),
          stepper.grid_.own(1).count + 2 * ghost_cells) {
  if (stepper.source_) source.emplace(*stepper.source_);
}

PlaneStepper::PlaneStepper(const Problem& problem, const Communicator& communicator)
    : problem_(problem),
      plane_(*problem_.plane),
      unknowns_(plane_.layout->declaration.unknowns),
      communicator_(communicator),
      model_(plane_.swept(
          ActiveLine::parameters(plane_.parameter_rows),
          ActiveLine::cross_velocities(static_cast<int>(plane_.layout->streams.size())))),
      directions_{Direction(problem_, model_, 0), Direction(problem_, model_, 1)},
      source_(SplitSource::of(problem_, directions_[0].thinning())),
      grid_(plane_, communicator) {
  workers_.push_back(std::make_unique<Worker>(*this));
}

void PlaneStepper::for_outside(const std::function<void(Direction&, Index, Side, Rows)>& visit) {
  for (Direction& direction : directions_) {
    const int axis = direction.axis;
    // The corners belong to the rows.
    const Range lines = Range{0, plane_.axes[1 - axis].cells}.widened(axis == 0 ? 1 : 0);
    for (const Side side : both_sides) {
      const Index beyond = plane_.axes[axis].end_cell(side) - inward_at(side);
      for (Index line = lines.first; line < lines.end(); ++line) {
        const Index row = axis == 0 ? line : beyond, column = axis == 0 ? beyond : line;
        visit(direction, line, side,
              grid_.with_outside(1).holds(row) ? grid_.now().row(row).from(column) : Rows());
      }
    }
  }
}

// All that follows from the problem alone.
void PlaneStepper::prepare() {
  const Range rows = grid_.with_outside(1);
  const Index columns = grid_.own(0).count;
  communicator_.raise(failure_of([&] {
    for_outside([](Direction& direction, Index line, Side side, Rows cell) {
      if (cell.data != nullptr) cell.set(0, direction.initial_outside(line, side));
    });
    directions_[0].prepare_ends(rows, {true, true});
    directions_[1].prepare_ends(grid_.with_outside(0),
                                {rows.holds(-1), rows.holds(plane_.axes[1].cells)});
    for (Index j = rows.first; j < rows.end() && plane_.parameter_rows > 0; ++j) {
      const Rows values = grid_.parameters().row(j);
      plane_.parameters(std::clamp<Index>(j, 0, plane_.axes[1].cells - 1), 0, columns, values);
      values.set(-1, values.get(0, plane_.parameter_rows));
      values.set(columns, values.get(columns - 1, plane_.parameter_rows));
    }
  }));
  grid_.exchange(grid_.parameters(), plane_.parameter_rows);

  require_plane_source(directions_[0]);

  // Streams with no mass stand still, and their friction does nothing.
  Mask dry = 0;
  const PlaneLayout& layout = *plane_.layout;
  for (const Stream& stream : layout.streams) {
    for (const PlaneLayout::Frame& frame : layout.frames) dry |= only(frame.along[stream.momentum]);
    for (const Stream::Part& part : stream.parts) dry |= only(layout.frames[0].along[part.mass]);
  }
  const bool has_source = source_ || directions_[0].discretisation.has_source;
  grid_.set_calm(!has_source, !has_source || (!source_ && model_.has_plane_source) ? dry : 0);
}

void PlaneStepper::start() {
  state_ = {};
  state_.debt = 0;
  const Range& rows = grid_.own(1);
  const Index columns = grid_.own(0).count;
  const System& system = *problem_.model.system;
  std::vector<ExactSum> totals(static_cast<std::size_t>(unknowns_));
  communicator_.raise(failure_of([&] {
    std::vector<double> speeds(static_cast<std::size_t>(columns));
    for (Index j = rows.first; j < rows.end(); ++j) {
      const Rows cells = grid_.now().row(j);
      plane_.initial->fill(j, 0, columns, cells);
      system.survey(columns, cells, speeds.data());
      for (Index i = 0; i < columns; ++i) {
        for (int k = 0; k < unknowns_; ++k) totals[k].add(cells[k][i]);
        if (std::isfinite(speeds[i])) continue;
        const State u = cells.get(i, unknowns_);
        const std::optional<Violation> violation = system.violation(u);
        throw plane_.initial_place.error(fmt::format(
            "the average over the cell at x = {:.9g}, y = {:.9g} is inadmissible: {} ({})",
            plane_.axes[0].centre(i), plane_.axes[1].centre(j),
            violation ? violation->rule : "its wave speeds are not finite",
            spelled_out(system.declaration(), u)));
      }
    }
  }));
  prepare();
  grid_.begin();
  find_initial_scales();
  const std::array<double, 2> speeds = initial_speeds();
  state_.fastest = speeds[0], state_.plane.fastest = speeds[1];

  const Transfers none(unknowns_);
  state_.ledger = state_.plane.ledger = {0, State(unknowns_), none, none};
  for (int k = 0; k < unknowns_; ++k) {
    totals[k].add_ranks(communicator_);
    state_.ledger.start[k] = totals[k].value() * (plane_.axes[0].dx() * plane_.axes[1].dx());
  }
  publish_outside();
}

void PlaneStepper::resume(const SolverState& state) {
  state_ = state;
  prepare();
  std::size_t next = 0;
  for_outside([&](Direction& /*direction*/, Index /*line*/, Side /*side*/, Rows cell) {
    if (!plane_.has_open_side()) return;
    if (next + unknowns_ > state_.plane.outside.size())
      throw Error(ExitStatus::bad_input, "the checkpoint lacks the states outside the open sides");
    if (cell.data != nullptr)
      cell.set(0, ConstRows{&state_.plane.outside[next], 1}.get(0, unknowns_));
    next += unknowns_;
  });
  grid_.begin();
  set_scales(state_.scales);
  const double tolerance = problem_.until_steady;
  if (tolerance == 0 || state_.steady.change > tolerance) state_.steady = {state_.time};
}

void PlaneStepper::publish_outside() {
  if (!plane_.has_open_side()) return;
  std::vector<double>& values = state_.plane.outside;
  values.clear();
  for_outside([&](Direction& /*direction*/, Index /*line*/, Side /*side*/, Rows cell) {
    for (int k = 0; k < unknowns_; ++k) values.push_back(cell.data != nullptr ? cell[k][0] : 0);
  });
  communicator_.share(values);
}

// Both components of a vector have one scale.
void PlaneStepper::set_scales(State scales) {
  for (const auto& [x, y] : plane_.layout->vectors())
    scales[x] = scales[y] = std::max(scales[x], scales[y]);
  State of_line(model_.model.system->size());
  for (int k = 0; k < of_line.size(); ++k) of_line[k] = scales[directions_[0].frame.along[k]];
  for (Direction& direction : directions_) direction.discretisation.set_scales(of_line);
  if (source_) source_->set_scales(scales);
  problem_.model.system->set_scales(scales);
  state_.scales = scales;
}

void PlaneStepper::raise_scales(int threads) {
  for (auto& worker : workers_) worker->magnitudes = state_.scales;
  communicator_.raise(parallel_for(grid_.tiles(1), threads, [&](Index band, int thread) {
    grid_.raise_to_magnitudes(band, workers_[thread]->magnitudes);
  }));
  State scales = state_.scales;
  for (const auto& worker : workers_) scales = magnitudes(scales, worker->magnitudes);
  communicator_.keep_largest({scales.data(), scales.end()});
  if (scales != state_.scales) set_scales(scales);
}

// The typical state is the fastest of a sample, and of those that the sides impose.
void PlaneStepper::find_initial_scales() {
  const PlaneLayout& layout = *plane_.layout;
  State sizes(unknowns_);
  for (Index band = 0; band < grid_.tiles(1); ++band) grid_.raise_to_magnitudes(band, sizes);
  communicator_.keep_largest({sizes.data(), sizes.end()});
  State largest = reduced(layout, 0, State(unknowns_)).along, typical;
  for (int k = 0; k < largest.size(); ++k)
    largest[k] = std::max(sizes[layout.frames[0].along[k]], sizes[layout.frames[1].along[k]]);
  double fastest = -1;
  const auto consider = [&](const State& u) {
    const double speed = directions_[0].discretisation.fastest(u);
    if (speed > fastest) fastest = speed, typical = u;
    if (speed >= 0) largest = magnitudes(largest, u);
  };
  const auto settle = [&] {
    const State scales = natural_scales(*model_.model.system, largest, typical);
    State all(unknowns_);
    for (const PlaneLayout::Frame& frame : layout.frames) {
      for (int k = 0; k < scales.size(); ++k)
        all[frame.along[k]] = std::max(all[frame.along[k]], scales[k]);
    }
    set_scales(all);
  };

  constexpr Index samples = 32;
  const auto place = [&](int axis, Index n) {
    return ((plane_.axes[axis].cells - 1) * n + samples / 2) / (samples - 1) %
           plane_.axes[axis].cells;
  };
  std::vector<double> values(static_cast<std::size_t>(samples * samples * unknowns_));
  const Rows sample{values.data(), samples * samples};
  for (Index n = 0; n < samples * samples; ++n) {
    const Index row = place(1, n / samples);
    if (grid_.own(1).holds(row))
      sample.set(n, grid_.now().row(row).get(place(0, n % samples), unknowns_));
  }
  communicator_.share(values);
  for (Index n = 0; n < samples * samples; ++n) {
    for (const int axis : {0, 1}) consider(reduced(layout, axis, sample.get(n, unknowns_)).along);
  }
  settle();
  for (Direction& direction : directions_) {
    for (const Side side : both_sides) {
      if (direction.discretisation.problem.boundary(side).given.values.empty()) continue;
      for (Index n = 0; n < samples; ++n) {
        const Index line = place(1 - direction.axis, n);
        const OnLine on_line(direction.position(line));
        const State inside =
            reduced(layout, direction.axis, direction.initial_outside(line, side)).along;
        consider(direction.discretisation.at_end(side, inside, 0));
      }
    }
  }
  settle();
  state_.fastest = fastest;
}

// The first step must allow for what the sides impose too, which find_initial_scales has noted.
std::array<double, 2> PlaneStepper::initial_speeds() {
  std::array<double, 2> speeds{};
  const Range& rows = grid_.own(1);
  const Index columns = grid_.own(0).count;
  std::vector<double> found(static_cast<std::size_t>(columns));
  RowBuffer turned(unknowns_, columns);
  const Kernels& kernels = directions_[0].discretisation.kernels;
  for (Index j = rows.first; j < rows.end(); ++j) {
    copy_rows(unknowns_, columns, grid_.now().row(j), turned);
    for (const int axis : {0, 1}) {
      problem_.model.system->survey(columns, turned, found.data());
      speeds[axis] = std::max(speeds[axis], kernels.largest(columns, found.data()));
      for (const auto& [x, y] : plane_.layout->vectors())
        std::swap_ranges(turned[x], turned[x] + columns, turned[y]);
    }
  }
  communicator_.keep_largest(speeds);
  if (state_.fastest > std::max(speeds[0], speeds[1])) speeds.fill(state_.fastest);
  return speeds;
}

}  // namespace incell::engine
