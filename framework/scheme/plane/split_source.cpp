#include "scheme/plane/split_source.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "problem/forcing.hpp"
#include "problem/states.hpp"
#include "scheme/source/implicit.hpp"

namespace incell::engine {
namespace {

/// The midpoint rule serves while half a step changes the source by less than this part of itself.
constexpr double mild_response = 0.25;

}  // namespace

/// The run file's source.
class SplitSource::Rates {
 public:
  Rates(std::shared_ptr<const System> model, const GivenValues& given, Mask nonnegative)
      : model_(std::move(model)), nonnegative_(nonnegative) {
    for (const GivenValue& value : given.values) {
      terms_.emplace_back(value.variable, value.formula.expression());
      uses_state_ = uses_state_ || value.formula.uses_variables();
    }
  }

  int size() const { return model_->size(); }

  // A formula need not be defined in a vacuum, where q / h is 0 / 0. It adds nothing there.
  void sources(Index count, ConstRows u, const double* x, double t, Rows result) const {
    thread_local RowBuffer variables;
    if (uses_state_) {
      variables.reserve(static_cast<int>(model_->declaration().variables.size()), count);
      copy_rows(size(), count, u, variables);
      model_->derive(count, u, {variables[size()], ConstRows(variables).stride});
    }
    for (int k = 0; k < size(); ++k) std::fill_n(result[k], count, 0);
    for (const auto& [k, term] : terms_) {
      term->evaluate(count, x, t, variables, result[k]);
      for (Index j = 0; j < count; ++j) {
        for (int i = 0; !std::isfinite(result[k][j]) && i < size(); ++i) {
          if (holds(nonnegative_, i) && u[i][j] <= 0) result[k][j] = 0;
        }
      }
    }
  }

 private:
  std::shared_ptr<const System> model_;
  std::vector<std::pair<int, Expression::Pointer>> terms_;
  Mask nonnegative_;
  bool uses_state_ = false;
};

std::unique_ptr<SplitSource> SplitSource::of(const Problem& problem, Mask nonnegative) {
  Model model = problem.plane->whole(ActiveLine::parameters(problem.plane->parameter_rows));
  if (!model.system->has_source() && problem.source.values.empty()) return nullptr;
  return std::make_unique<SplitSource>(problem, std::move(model), nonnegative);
}

SplitSource::SplitSource(const Problem& problem, Model model, Mask nonnegative)
    : problem_(problem),
      model_(std::move(model)),
      rates_(std::make_shared<Rates>(problem.model.system, problem.source, nonnegative)),
      nonnegative_(nonnegative) {
  const Mesh& y = problem.plane->axes[1];
  const OnLine middle(y.centre(y.cells / 2));
  for (const GivenValue& value : problem.source.values) {
    const Formula& formula = value.formula;
    if (!formula.uses(Axis::t) || formula.uses_variables() || !(problem.end_time > 0)) continue;
    problem_.forcings.emplace_back(formula, problem.mesh.centre(problem.mesh.cells / 2),
                                   std::vector<double>{}, problem.end_time);
  }
}

SplitSource::Work::Work(const SplitSource& source)
    : source_(source),
      unknowns_(source.rates_->size()),
      count_(source.problem_.mesh.cells + 2),
      first_(unknowns_, count_),
      second_(unknowns_, count_),
      stage_(2 * unknowns_, count_),
      speeds_(static_cast<std::size_t>(count_)),
      news_(unknowns_) {
  const Mesh& mesh = source.problem_.mesh;
  for (Index i = -1; i <= mesh.cells; ++i)
    x_.push_back(std::clamp(mesh.centre(i), mesh.x_min, mesh.x_max));
}

void SplitSource::Work::find_rates(double time, ConstRows u, Rows rates) {
  source_.rates_->sources(count_, u, x_.data(), time, rates);
  if (!source_.model_.system->has_source()) return;
  const Rows of_model{stage_[unknowns_], ConstRows(stage_).stride};
  source_.model_.system->sources(count_, u, x_.data(), time, of_model);
  kernels_for(chosen_vector_width()).add(unknowns_, count_, 1, of_model, rates);
}

void SplitSource::Work::add(ConstRows u, double dt, ConstRows rates, Rows result) const {
  for (int k = 0; k < unknowns_; ++k) {
    const double least = source_.floor_of(k), *from = u[k], *rate = rates[k];
    double* to = result[k];
#pragma omp simd
    for (Index j = 0; j < count_; ++j) {
      const double sum = from[j] + dt * rate[j];
      to[j] = sum < least ? least : sum;
    }
  }
}

bool SplitSource::Work::is_stiff(Index entry) const {
  const State& scales = source_.model_.system->scales();
  double size = 0, response = 0;
  for (int k = 0; k < unknowns_; ++k) {
    size += std::abs(first_[k][entry]) / scales[k];
    response += std::abs(second_[k][entry] - first_[k][entry]) / scales[k];
  }
  return !(response <= mild_response * size);
}

// A model that has its own implicit step takes it after the run file's.
void SplitSource::Work::step_stiff_cells(double time, double dt, ConstRows before) {
  const System& model = *source_.model_.system;
  stiff_.clear();
  for (Index j = 0; j < count_; ++j) {
    if (is_stiff(j)) stiff_.push_back(j);
  }
  const Index count = std::ssize(stiff_);
  if (count == 0) return;
  RowBuffer cells(unknowns_, count), data(2, count), of_model;
  for (Index n = 0; n < count; ++n) {
    const Index j = stiff_[n];
    cells.set(n, before.get(j, unknowns_));
    data[0][n] = x_[j], data[1][n] = dt;
    for (const GivenValue& rate : source_.problem_.source.values) {
      if (std::isfinite(first_[rate.variable][j])) continue;
      const std::vector<double> variables = all_variables(model, cells.get(n));
      if (std::isfinite(rate.formula(x_[j], time, variables.data()))) continue;
      throw rate.not_finite(
          fmt::format("x = {:.6g}, y = {:.6g}, t = {:.6g}", x_[j], OnLine::position(), time),
          model.declaration(), variables);
    }
  }
  const bool includes_model = model.has_source() && !model.has_relax();
  ImplicitStep step{includes_model ? all_up_to(unknowns_) & ~model.steady() : 0,
                    model.scales(),
                    1,
                    {},
                    [&](const State& u) { return model.keeps_rules(u); }};
  for (const GivenValue& rate : source_.problem_.source.values) step.rows |= only(rate.variable);
  step.gain = [&](Index entries, ConstRows z, ConstRows x, Rows gain) {
    source_.rates_->sources(entries, z, x[0], time, gain);
    of_model.reserve(unknowns_, entries);
    if (includes_model) model.sources(entries, z, x[0], time, of_model);
    for (int k = 0; k < unknowns_; ++k) {
      for (Index j = 0; j < entries; ++j)
        gain[k][j] = dt * (gain[k][j] + (includes_model ? of_model[k][j] : 0));
    }
  };
  if (step.rows != 0) solve_implicit(step, count, cells, data);
  if (model.has_relax()) model.relax(count, cells, data[0], time, data[1]);
  for (Index n = 0; n < count; ++n) {
    for (int k = 0; k < unknowns_; ++k)
      stage_[k][stiff_[n]] = std::max(cells[k][n], source_.floor_of(k));
  }
}

// Both stages are at the middle of the step, so they differ only by the source's response.
void SplitSource::Work::advance(const Step& step, Index row, ConstRows u, Rows next,
                                ConstRows parameters) {
  const PlaneProblem& plane = *source_.problem_.plane;
  const Mesh& across = plane.axes[1];
  const double y = std::clamp(across.centre(row), across.x_min, across.x_max);
  const ActiveLine active(plane.axes[0], y, {0, count_ - 2}, parameters, {});
  const System& model = *source_.model_.system;
  const double time = step.time + step.dt / 2;
  const ConstRows before = u.from(-1);
  find_rates(time, before, first_);
  add(before, step.dt / 2, first_, stage_);
  find_rates(time, stage_, second_);
  add(before, step.dt, second_, stage_);
  step_stiff_cells(time, step.dt, before);

  // A stream that is used up has no momentum.
  for (const Stream& stream : plane.layout->streams) {
    const double* mass = stage_[plane.layout->frames[0].along[stream.parts[0].mass]];
    for (const PlaneLayout::Frame& frame : plane.layout->frames) {
      double* momentum = stage_[frame.along[stream.momentum]];
      for (Index j = 0; j < count_ && stream.parts.size() == 1; ++j)
        momentum[j] = mass[j] == 0 ? 0 : momentum[j];
    }
  }
  model.survey(count_, stage_, speeds_.data());

  // Only beyond an open side does the state outside take steps.
  const bool is_inside = row >= 0 && row < across.cells;
  const bool steps = is_inside || plane.is_open(1, row < 0 ? Side::left : Side::right);
  const Range cells = Range::between(plane.is_open(0, Side::left) ? 0 : 1,
                                     count_ - (plane.is_open(0, Side::right) ? 0 : 1));
  for (Index j = cells.first; j < cells.end() && steps; ++j) {
    if (!std::isfinite(speeds_[j]) && (!news_.failure || row < news_.failure->line))
      news_.failure = {row, j - 1, ConstRows(stage_).get(j, unknowns_)};
  }
  for (int k = 0; k < unknowns_ && is_inside; ++k) {
    for (Index j = 1; j + 1 < count_; ++j) news_.source[k].add(stage_[k][j] - before[k][j]);
  }
  if (steps)
    copy_rows(unknowns_, cells.count, stage_.from(cells.first), next.from(cells.first - 1));
}

}  // namespace incell::engine
