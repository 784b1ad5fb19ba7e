#include "scheme/line/source.hpp"

#include <limits>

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
  for (int k = 0; k < unknowns; ++k) {
    for (Index j = 0; j < count; ++j) start_[k][j] = u[k][j] - factor * change[k][j];
  }
  copy_rows(unknowns, count, start_, stage_);
  dt_.assign(static_cast<std::size_t>(count), dt);
  discretisation_.relax(count, stage_, x_.data(), time + dt, dt_.data());
  discretisation_.kernels.combine(unknowns, count, change, 1 / factor, start_, stage_, change);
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
  // the sign of the first stage.
  for (int k = 0; k < unknowns; ++k) {
    for (Index j = 0; j < count; ++j) {
      const bool overshoots = start_[k][j] * next[k][j] < 0 && start_[k][j] * stage_[k][j] <= 0;
      dt_[j] = overshoots ? dt : dt_[j];
    }
  }
  for (int k = 0; k < unknowns; ++k) {
    for (Index j = 0; j < count; ++j) next[k][j] = dt_[j] == dt ? next[k][j] : start_[k][j];
  }
  // A source that jumps at the end of the step is taken from before its jump.
  const double end = (time + dt) * (1 - 8 * std::numeric_limits<double>::epsilon());
  discretisation_.relax(count, next, x_.data(), end, dt_.data());
}

}  // namespace incell::engine
