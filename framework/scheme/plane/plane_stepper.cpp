#include "scheme/plane/plane_stepper.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/error.hpp"
#include "parallel/parallel_for.hpp"
#include "problem/states.hpp"
#include "scheme/control/pacing.hpp"

namespace incell::engine {
namespace {

/// The parts of a step: the two axes, and this.
constexpr int source_part = 2;
constexpr std::int64_t steps_between_scales = 8;

/// A line along y calls its ends left and right.
std::string with_side_named(std::string text, int axis, Side side) {
  const std::string_view word = name_of(side);
  if (const std::size_t at = text.find(word); at != std::string::npos)
    text.replace(at, word.size(), side_names[axis][index_of(side)]);
  return text;
}

}  // namespace

double PlaneStepper::crossing_time(const std::array<double, 2>& fastest) const {
  return std::min(plane_.axes[0].dx() / fastest[0], plane_.axes[1].dx() / fastest[1]);
}

double PlaneStepper::propose(double& until, int threads) {
  while (std::ssize(workers_) < threads) workers_.push_back(std::make_unique<Worker>(*this));
  if (state_.steps > 0 && state_.steps % steps_between_scales == 0) raise_scales(threads);
  const double dt =
      std::min(problem_.scheme.cfl * crossing_time({state_.fastest, state_.plane.fastest}),
               problem_.max_step);
  for (const Direction& direction : directions_) {
    const OnLine middle(direction.position(plane_.axes[1 - direction.axis].cells / 2));
    until = next_stop(direction.discretisation.problem, state_.time, dt, until);
    if (source_ && direction.axis == 0)
      until = next_stop(source_->problem(), state_.time, dt, until);
  }
  return dt;
}

Outcome PlaneStepper::attempt(double dt, int threads) {
  attempt_ = take_parts(dt, threads);
  if (attempt_.failure) return {.has_failed = true};
  const double cfl = problem_.scheme.cfl, crossing = crossing_time(attempt_.fastest);
  if (dt <= std::max(1.0, 2 * cfl) * (1 + cfl) * crossing) return {};
  return {.shorter = cfl * crossing};
}

Error PlaneStepper::collapse(double dt) {
  return {ExitStatus::run_failed,
          fmt::format("at t = {:.9g}: the time step is {:.3g}, so time.end = {:.9g} is out of "
                      "reach; the fastest waves move at {:.6g}",
                      state_.time, dt, problem_.end_time,
                      std::max(state_.fastest, state_.plane.fastest))};
}

// A rank that meets trouble steps no further, but still passes its rows on. One message at the end
// tells all of them.
PlaneStepper::Attempt PlaneStepper::take_parts(double dt, int threads) {
  std::vector<int> parts{0, 1};
  if (source_) parts.insert(parts.begin(), source_part);
  if (state_.steps % 2 == 1) std::ranges::reverse(parts);
  for (auto& worker : workers_) {
    for (LineStep& line : worker->lines) line.forget_news();
    if (worker->source) worker->source->forget_news();
  }
  Attempt result{dt};
  std::exception_ptr thrown;
  std::array<double, 3> news{};  // the two speeds, and how early a part failed
  for (std::size_t n = 0; n < parts.size(); ++n) {
    if (parts[n] == 1) grid_.exchange(n == 0 ? grid_.now() : grid_.next(), unknowns_);
    if (thrown || result.failure) continue;
    thrown = sweep(parts[n], dt, n == 0, threads);
    result.failure = first_failure(parts[n]);
    if (thrown || result.failure) news[2] = static_cast<double>(parts.size() - n);
  }
  for (const auto& worker : workers_) {
    for (const int axis : {0, 1})
      news[axis] = std::max(news[axis], worker->lines[axis].news().fastest);
  }
  const double own_failure = news[2];
  communicator_.keep_largest(news);
  result.fastest = {news[0], news[1]};
  if (news[2] == 0) return result;
  if (own_failure < news[2]) thrown = nullptr, result.failure.reset();
  communicator_.raise(thrown);
  try {
    communicator_.raise(result.failure ? std::make_exception_ptr(*result.failure) : nullptr);
  } catch (const Error& first) {
    result.failure = first;
  }
  return result;
}

std::exception_ptr PlaneStepper::sweep(int part, double dt, bool is_first, int threads) {
  const int axis = part == 1 ? 1 : 0;
  const Step step{state_.time, dt, dt / plane_.axes[axis].dx()};
  const PlaneField& from = is_first ? grid_.now() : grid_.next();
  const Index bands = grid_.tiles(1 - axis);
  const Range lines = grid_.with_outside(1 - axis), &own = grid_.own(1 - axis);
  // Two more bands are the lines outside.
  return parallel_for(bands + 2, threads, [&](Index band, int thread) {
    Worker& worker = *workers_[thread];
    const bool is_inside = band < bands;
    const Range some = is_inside
                           ? grid_.cells_of(1 - axis, band)
                           : Range{band == bands ? own.first - 1 : own.end(), 1}.within(lines);
    if (part == source_part) {
      for (Index j = some.first; j < some.end(); ++j)
        worker.source->advance(step, j, from.row(j), grid_.next().row(j),
                               grid_.parameters().row(j));
      return;
    }
    if (some.count == 0 || !directions_[axis].steps(some.first)) return;
    worker.runs = {grid_.own(axis)};
    if (is_inside) grid_.find_runs(axis, band, is_first, worker.runs);
    axis == 0 ? sweep_rows(step, some, from, worker) : sweep_columns(step, some, from, worker);
    if (is_inside) grid_.note_runs(axis, band, worker.runs);
  });
}

void PlaneStepper::sweep_rows(const Step& step, const Range& rows, const PlaneField& from,
                              Worker& worker) {
  for (Index j = rows.first; j < rows.end(); ++j) {
    worker.lines[0].advance(step, {j, from.row(j), grid_.next().row(j), grid_.parameters().row(j)},
                            worker.runs);
  }
}

void PlaneStepper::sweep_columns(const Step& step, const Range& columns, const PlaneField& from,
                                 Worker& worker) {
  LineStep& line = worker.lines[1];
  const PlaneKernels& kernels = plane_kernels();
  const Range& own = grid_.own(1);
  const Rows turned = worker.columns.from(ghost_cells - own.first);
  const auto lines_of = [&](int k) {
    return Rows{turned[k * static_cast<int>(PlaneGrid::tile)], turned.stride};
  };
  // The rest starts on a cache line of the turned columns.
  const auto head_and_rest = [&](const Range& rows) {
    const Index head = std::min(wrapped(own.first - rows.first, widest_lanes), rows.count);
    return std::array{Range{rows.first, head}, Range::between(rows.first + head, rows.end())};
  };
  const Range with_outside = grid_.with_outside(1);
  const bool has_neighbours = communicator_.size() > 1;
  const Range known =
      has_neighbours && plane_.is_periodic(1)
          ? own.widened(ghost_cells)
          : own.widened(ghost_cells).within(Range{0, plane_.axes[1].cells}.widened(1));
  Index gathered_to = known.first;
  for (const Range& run : worker.runs) {
    const Range rows = run.widened(line.reach()).within(Range::between(gathered_to, known.end()));
    gathered_to = rows.end();
    for (int k = 0; k < unknowns_ + plane_.parameter_rows; ++k) {
      const PlaneField& field = k < unknowns_ ? from : grid_.parameters();
      for (const Range& part : head_and_rest(rows)) {
        const double* first =
            field.row(part.first)[k < unknowns_ ? k : k - unknowns_] + columns.first;
        kernels.transpose(part.count, columns.count, {first, field.pitch()},
                          lines_of(k).from(part.first));
      }
    }
  }
  for (int c = 0; c < columns.count; ++c) {
    const Rows cells{turned[c], turned.stride * PlaneGrid::tile};
    line.advance(step, {columns.first + c, cells, cells, {cells[unknowns_], cells.stride}},
                 worker.runs);
  }
  for (const Range& run : worker.runs) {
    const Range rows = Range::between(run.first == own.first ? with_outside.first : run.first,
                                      run.end() == own.end() ? with_outside.end() : run.end());
    for (int k = 0; k < unknowns_; ++k) {
      if (plane_.layout->declaration.variables[k].steady) continue;
      for (const Range& part : head_and_rest(rows)) {
        kernels.transpose(columns.count, part.count, lines_of(k).from(part.first),
                          {grid_.next().row(part.first)[k] + columns.first, grid_.next().pitch()});
      }
    }
  }
}

std::optional<Error> PlaneStepper::first_failure(int part) const {
  const SweepNews::Failure* first = nullptr;
  for (const auto& worker : workers_) {
    const auto& failure =
        (part == source_part ? worker->source->news() : worker->lines[part].news()).failure;
    if (failure && (first == nullptr || failure->line < first->line)) first = &*failure;
  }
  if (first == nullptr) return std::nullopt;
  const Direction& direction = directions_[part == 1 ? 1 : 0];
  const System& system = *(part == source_part ? problem_.model : model_.model).system;
  Declaration names = system.declaration();
  for (int k = 0; k < names.unknowns && part != source_part; ++k)
    names.variables[k] = plane_.layout->declaration.variables[direction.frame.along[k]];
  const std::optional<Violation> violation = system.violation(first->state);
  std::string what = fmt::format("the state became inadmissible: {} ({})",
                                 violation ? violation->rule : "its wave speeds are not finite",
                                 spelled_out(names, first->state));
  if (first->cause)
    what =
        with_side_named(*first->cause, direction.axis, first->cell < 2 ? Side::left : Side::right);
  std::array<double, 2> at{};
  at[direction.axis] = plane_.axes[direction.axis].centre(first->cell);
  at[1 - direction.axis] = direction.position(first->line);
  return Error(ExitStatus::run_failed, fmt::format("at t = {:.9g}, x = {:.9g}, y = {:.9g}: {}",
                                                   state_.time, at[0], at[1], what));
}

void PlaneStepper::commit(double time, int retries, int /*threads*/) {
  if (retries > 0) state_.fallbacks[fallback::step_retried] += retries;
  enter_news(attempt_.dt);
  if (problem_.until_steady > 0 && state_.steps % 2 == 1) watch_for_steadiness(time);
  grid_.accept_next();
  state_.time = time;
  ++state_.steps;
  state_.fastest = attempt_.fastest[0], state_.plane.fastest = attempt_.fastest[1];
}

// The sums are exact, so they have the same bits on any threads and ranks.
void PlaneStepper::enter_news(double dt) {
  constexpr std::array kinds{fallback::edge_solver, fallback::first_order, fallback::godunov};
  constexpr int source_sums = 4;  // after those of the four sides
  std::vector<ExactSum> sums(static_cast<std::size_t>((source_sums + 1) * unknowns_) +
                             kinds.size());
  const auto add = [&](int kind, const std::vector<ExactSum>& terms) {
    for (int k = 0; k < unknowns_; ++k) {
      if (!terms[k].is_empty()) sums[kind * unknowns_ + k].add(terms[k]);
    }
  };
  std::vector<double> flags(8);  // for each side, the unused values and a lack of flux
  for (const auto& worker : workers_) {
    if (worker->source) add(source_sums, worker->source->news().source);
    for (const int axis : {0, 1}) {
      SweepNews& news = worker->lines[axis].news();
      add(source_sums, news.source);
      for (const int end : {0, 1}) {
        const int side = 2 * axis + end;
        add(side, news.ends[end].rates);
        flags[side] = std::max<double>(flags[side], news.ends[end].unused);
        flags[4 + side] = std::max<double>(flags[4 + side], news.ends[end].lacks_flux ? 1 : 0);
      }
      for (std::size_t k = 0; k < kinds.size() && !news.fallbacks.empty(); ++k)
        sums[sums.size() - 1 - k].add(static_cast<double>(news.fallbacks[kinds[k]]));
    }
  }
  for (const ExactSum& sum : sums) flags.push_back(sum.is_empty() ? 0 : 1);
  communicator_.keep_largest(flags);
  const auto total = [&](std::size_t n) {
    if (flags[8 + n] == 0) return 0.0;
    sums[n].add_ranks(communicator_);
    return sums[n].value();
  };

  std::array transfers{Transfers(unknowns_), Transfers(unknowns_)};
  for (int k = 0; k < unknowns_; ++k) {
    for (int side = 0; side < 4; ++side) {
      transfers[side / 2].ends[side % 2][k] =
          total(side * unknowns_ + k) * (dt * plane_.axes[1 - side / 2].dx());
    }
    transfers[0].source[k] =
        total(source_sums * unknowns_ + k) * (plane_.axes[0].dx() * plane_.axes[1].dx());
  }
  state_.ledger.add(transfers[0]);
  state_.plane.ledger.add(transfers[1]);
  for (std::size_t k = 0; k < kinds.size(); ++k) {
    const auto count = static_cast<std::int64_t>(total(sums.size() - 1 - k));
    if (count > 0) state_.fallbacks[kinds[k]] += count;
  }
  for (int side = 0; side < 4; ++side) {
    if (flags[side] + flags[4 + side] == 0) continue;
    Warnings found;
    directions_[side / 2]
        .discretisation.boundary(both_sides[side % 2])
        .warn({{}, static_cast<Mask>(flags[side]), flags[4 + side] > 0}, state_.time, found);
    for (const Warning& warning : found.list) {
      state_.warnings.add(with_side_named(warning.kind, side / 2, both_sides[side % 2]),
                          with_side_named(warning.text, side / 2, both_sides[side % 2]),
                          warning.time, side < 2 ? warning.x : std::nan(""));
    }
  }
}

// Neighbouring steps take the sweeps in opposite orders, so a settled flow repeats after two.
void PlaneStepper::watch_for_steadiness(double time) {
  double change = 0, crossing = 0;
  const bool is_first = !earlier_;
  if (is_first) earlier_.emplace(unknowns_, grid_.own(0).count, grid_.own(1), 0);
  for (Index j = grid_.own(1).first; j < grid_.own(1).end(); ++j) {
    const Rows before = earlier_->row(j), after = grid_.next().row(j);
    for (int k = 0; k < unknowns_; ++k) {
      double most = 0;
      for (Index i = 0; i < grid_.own(0).count; ++i)
        most = std::max(most, std::abs(after[k][i] - before[k][i]));
      change = std::max(change, most / state_.scales[k]);
    }
    copy_rows(unknowns_, grid_.own(0).count, after, before);
  }
  if (is_first) {
    state_.steady = {time};
    return;
  }
  communicator_.keep_largest({&change, 1});
  for (const int axis : {0, 1}) {
    const Mesh& mesh = plane_.axes[axis];
    crossing = std::max(crossing, (mesh.x_max - mesh.x_min) / attempt_.fastest[axis]);
  }
  state_.steady.note(time, change, crossing, problem_.until_steady);
}

}  // namespace incell::engine
