#include "scheme/line/source.hpp"

#include <limits>

#include "scheme/source/source_kernels.hpp"

namespace incell::engine {

double* SourceStep::positions(Index count) {
  start_.reserve(discretisation_.unknowns, count);
  stage_.reserve(discretisation_.unknowns, count);
  x_.resize(static_cast<std::size_t>(count));
  return x_.data();
}

void SourceStep::predict(Index count, ConstRows u, double factor, double time, double dt,
                         Rows change) {
  if (factor == 0) return;
  const int unknowns = discretisation_.unknowns;
  const Sources& sources = discretisation_.sources();
  if (sources.is_explicit()) {
    discretisation_.gains(count, u, x_.data(), time + dt, dt, stage_);
    for (const int k : discretisation_.moving) {
      if (!holds(sources.given_rows(), k)) continue;
      source_kernels().add_above(count, stage_[k], sources.floor_of(k), u[k], factor, -1 / factor,
                                 change[k]);
    }
    return;
  }
  copy_rows(unknowns, count, u, start_);
  discretisation_.kernels.add(unknowns, count, -factor, change, start_);
  copy_rows(unknowns, count, start_, stage_);
  dt_.assign(static_cast<std::size_t>(count), dt);
  discretisation_.relax(count, stage_, x_.data(), time + dt, dt_.data());
  spare_mixed(count, u, time + dt, dt, start_, stage_);
  discretisation_.kernels.combine(unknowns, count, change, 1 / factor, start_, stage_, change);
}

void SourceStep::complete_explicitly(Index count, ConstRows west, ConstRows east, double time,
                                     double dt, Rows next) {
  const Sources& sources = discretisation_.sources();
  discretisation_.kernels.combine(discretisation_.unknowns, count, west, 0.5, east, west, start_);
  discretisation_.gains(count, start_, x_.data(), time + dt / 2, dt, stage_);
  for (const int k : discretisation_.moving) {
    if (!holds(sources.given_rows(), k)) continue;
    source_kernels().add_above(count, stage_[k], sources.floor_of(k), next[k], 0, 1, next[k]);
  }
}

// The two-stage, L-stable, diagonally implicit Runge-Kutta method, with the transport as a
// constant forcing.
void SourceStep::complete(Index count, ConstRows u, double time, double dt, Rows next) {
  const int unknowns = discretisation_.unknowns;
  const Kernels& kernels = discretisation_.kernels;

  kernels.combine(unknowns, count, u, gamma, next, u, start_);
  copy_rows(unknowns, count, start_, stage_);
  dt_.assign(static_cast<std::size_t>(count), gamma * dt);
  discretisation_.relax(count, stage_, x_.data(), time + gamma * dt, dt_.data());
  kernels.combine(unknowns, count, next, (1 - gamma) / gamma, stage_, start_, start_);

  // A stiff decay would overshoot zero here, and friction would turn a flow round. Such an entry
  // takes one backward Euler step. A supply that fills an empty cell crosses zero too, but it has
  // the sign of the first stage. A relaxation may overshoot any other bound of the states.
  speeds_.resize(static_cast<std::size_t>(count));
  discretisation_.system.survey(count, start_, speeds_.data());
  double* steps = dt_.data();
  const double* speeds = speeds_.data();
#pragma omp simd
  for (Index j = 0; j < count; ++j) steps[j] = speeds[j] < HUGE_VAL ? gamma * dt : dt;
  for (const int k : discretisation_.moving) {
    const double *start = start_[k], *stage = stage_[k], *transported = next[k];
#pragma omp simd
    for (Index j = 0; j < count; ++j) {
      const double own = steps[j], crossed = start[j] * stage[j] <= 0 ? dt : own;
      steps[j] = start[j] * transported[j] < 0 ? crossed : own;
    }
  }
  for (const int k : discretisation_.moving) {
    const double* start = start_[k];
    double* row = next[k];
#pragma omp simd
    for (Index j = 0; j < count; ++j) {
      const double whole = row[j], second = start[j];
      row[j] = steps[j] == dt ? whole : second;
    }
  }
  // A source that jumps at the end of the step is taken from before its jump.
  const double end = (time + dt) * (1 - 8 * std::numeric_limits<double>::epsilon());
  discretisation_.relax(count, next, x_.data(), end, dt_.data());
}

}  // namespace incell::engine
