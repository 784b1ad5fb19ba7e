#include "simulation/gauges.hpp"

#include <algorithm>
#include <cmath>

#include "problem/output_times.hpp"
#include "simulation/plane_simulation.hpp"
#include "simulation/reaches.hpp"

namespace incell::engine {
namespace {

/// A point of the line through the solution.
struct Knot {
  double position = 0;           ///< in cells
  const State* state = nullptr;  ///< beside a front; null for a cell's average
  Index cell = 0;
};

void read_knot(const Snapshot& now, const Knot& knot, Rows values) {
  if (knot.state == nullptr) return now.read(knot.cell, 1, values);
  const System& system = *now.problem().model.system;
  values.set(0, *knot.state);
  if (std::ssize(now.declaration().variables) > system.size()) {
    system.derive(1, values, {values[system.size()], values.stride});
  }
}

/// Exact where both are equal, and at both ends.
double between(double first, double second, double part) {
  return part == 1 ? second : first + part * (second - first);
}

}  // namespace

void values_at(const Snapshot& now, double x, RowBuffer& scratch, double* values) {
  const Mesh& mesh = now.problem().mesh;
  const std::vector<Front>& fronts = now.solver_state().fronts;
  const bool is_periodic = now.problem().left.kind == BoundaryKind::periodic;
  const double position = mesh.place(x);

  std::optional<Knot> left, right;
  const auto consider = [&](const Knot& knot) {
    if (knot.position <= position) {
      left = knot;
    } else if (!right) {
      right = knot;
    }
  };
  const auto home = std::min(static_cast<Index>(position), mesh.cells - 1);
  for (Index place = home - 1; place <= home + 1; ++place) {
    const Index cell = (place + mesh.cells) % mesh.cells;
    if (cell != place && !is_periodic) continue;
    const std::span inside(std::ranges::lower_bound(fronts, cell, {}, &Front::cell),
                           std::ranges::upper_bound(fronts, cell, {}, &Front::cell));
    if (inside.empty()) consider({static_cast<double>(place) + 0.5, nullptr, cell});
    for (const Front& front : inside) {
      consider({static_cast<double>(place) + front.fraction, &front.left});
      consider({static_cast<double>(place) + front.fraction, &front.right});
    }
  }

  // Beyond the outermost knot the line is level.
  const Knot first = left.value_or(right.value_or(Knot{})), second = right.value_or(first);
  const auto along = [&](double place) {
    if (mesh.has_equal_cells()) return place;
    const double turns = std::floor(place / static_cast<double>(mesh.cells));
    return mesh.x_at(place - turns * static_cast<double>(mesh.cells)) +
           turns * (mesh.x_max - mesh.x_min);
  };
  const double span = along(second.position) - along(first.position);
  const double part = span > 0 ? (along(position) - along(first.position)) / span : 0;
  const auto variables = static_cast<int>(now.declaration().variables.size());
  scratch.reserve(variables, 2);
  read_knot(now, first, scratch);
  read_knot(now, second, scratch.from(1));
  for (int k = 0; k < variables; ++k) values[k] = between(scratch[k][0], scratch[k][1], part);
}

void GaugeRecorder::begin(const Snapshot& now, bool has_present) {
  time_before_ = now.solver_state().time;
  next_number_ = std::max<std::int64_t>(
      static_cast<std::int64_t>(time_before_ / run_.output.gauge_every) - 2, -1);
  do {
    pass_sample();
  } while (next_time_ < time_before_ || (next_time_ == time_before_ && has_present));
  for (const Gauge& gauge : run_.output.gauges) {
    for (const std::vector<double>& times : gauge.reading_times) {
      std::ranges::copy_if(times, std::back_inserter(reading_times_),
                           [&](double time) { return time > time_before_; });
    }
  }
  std::ranges::sort(reading_times_, std::greater());
  read_gauges(now, before_);
  look(now);
}

void GaugeRecorder::look(const Snapshot& now) {
  const double time = now.solver_state().time;
  read_gauges(now, after_);
  sample_.resize(after_.size());
  const auto next = [&] {
    return reading_times_.empty() ? next_time_ : std::min(next_time_, reading_times_.back());
  };
  for (double at = next(); at <= time; at = next()) {
    const double part = at == time ? 1 : (at - time_before_) / (time - time_before_);
    for (std::size_t i = 0; i < sample_.size(); ++i)
      sample_[i] = between(before_[i], after_[i], part);
    keep(at, sample_, at == next_time_);
    if (at == next_time_) pass_sample();
    while (!reading_times_.empty() && reading_times_.back() <= at) reading_times_.pop_back();
  }
  before_.swap(after_);
  time_before_ = time;
}

void GaugeRecorder::read_gauges(const Snapshot& now, std::vector<double>& values) {
  const std::vector<Gauge>& gauges = run_.output.gauges;
  const std::size_t variables = now.declaration().variables.size();
  values.resize(gauges.size() * variables);
  for (std::size_t g = 0; g < gauges.size(); ++g) {
    if (now.problem().plane) {
      values_in_plane(now, gauges[g].position, scratch_, &values[g * variables]);
      continue;
    }
    if (has_reaches(run_)) {
      const ReachView reach(now, static_cast<Index>(gauges[g].position[0]));
      values_at(reach.now(), gauges[g].x, scratch_, &values[g * variables]);
      continue;
    }
    values_at(now, gauges[g].x, scratch_, &values[g * variables]);
  }
  values.insert(values.end(), now.solver_state().lumped.begin(), now.solver_state().lumped.end());
}

void GaugeRecorder::pass_sample() {
  next_time_ = multiple_of(run_.output.gauge_every, ++next_number_, run_.end_time);
}

double measured_at(const Gauge& gauge, const GivenValue& measured, double time) {
  const OnLine line(gauge.position.empty() ? 0 : gauge.position.back());
  double value = 0;
  measured.formula.evaluate(1, &gauge.x, time, {}, &value);
  return value;
}

std::vector<Misfit> misfits(const RunDescription& run, const RunResult& result) {
  struct Progress {
    const GivenValue* measured;
    const std::vector<double>* times;
    std::size_t next = 0;
    double before = 0;
  };
  const std::vector<Gauge>& gauges = run.output.gauges;
  std::vector<Misfit> found;
  std::vector<Progress> progress;
  for (int g = 0; g < std::ssize(gauges); ++g) {
    for (std::size_t m = 0; m < gauges[g].measured.values.size(); ++m) {
      found.push_back({g, gauges[g].measured.values[m].variable});
      progress.push_back({&gauges[g].measured.values[m], &gauges[g].reading_times[m]});
    }
  }
  if (found.empty() || !result.gauge_series) return {};
  const std::size_t variables = run.declaration().variables.size();
  const auto compare = [&](std::size_t i, double time, double computed) {
    const double measured = measured_at(gauges[found[i].gauge], *progress[i].measured, time);
    if (!std::isfinite(measured)) return;
    found[i].rms = std::hypot(found[i].rms, computed - measured);
    ++found[i].samples;
  };
  const auto column = [&](std::size_t i) { return found[i].gauge * variables + found[i].variable; };
  result.gauge_series([&](double time, std::span<const double> values) {
    for (std::size_t i = 0; i < found.size(); ++i) {
      if (progress[i].times->empty()) compare(i, time, values[column(i)]);
    }
  });
  // A reading has its own record, unless it was added at a restart and lies before that.
  std::optional<double> time_before;
  result.gauge_records([&](double time, std::span<const double> values) {
    for (std::size_t i = 0; i < found.size(); ++i) {
      Progress& own = progress[i];
      for (; own.next < own.times->size() && (*own.times)[own.next] <= time; ++own.next) {
        const double at = (*own.times)[own.next];
        if (at == time) {
          compare(i, at, values[column(i)]);
        } else if (time_before) {
          compare(
              i, at,
              between(own.before, values[column(i)], (at - *time_before) / (time - *time_before)));
        }
      }
      own.before = values[column(i)];
    }
    time_before = time;
  });
  std::erase_if(found, [](const Misfit& misfit) { return misfit.samples == 0; });
  for (Misfit& misfit : found) misfit.rms /= std::sqrt(static_cast<double>(misfit.samples));
  return found;
}

}  // namespace incell::engine
