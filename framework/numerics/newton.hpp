#pragma once

#include <functional>

#include "numerics/matrix.hpp"

namespace incell::engine {

/// Sets `value`. False where the function is not defined.
using Residual = std::function<bool(const State& x, State& value)>;

/// In the largest entry of vectors that are scaled to be of order one.
struct NewtonLimits {
  double good;    ///< a residual at which to stop
  double enough;  ///< one that is accepted when noise stops the progress
  double longest_step;
  int iterations;
  /// Judges progress by the next step and not by the residual (Deuflhard's test), so that the
  /// residual's scales do not matter.
  bool by_steps = false;
};

/// Damped Newton from x, with Broyden's updates of a guessed Jacobian. Differences replace it only
/// when that is slow, or if it is zero. On success the last call of `residual` was at the x that is
/// returned, and `jacobian` is a guess for there. There may be more equations than unknowns, if
/// they agree; `jacobian` then has columns of zeros at its end.
bool find_root(const Residual& residual, State& x, Matrix& jacobian, const NewtonLimits& limits);

/// Levenberg and Marquardt's method. It is slower than Newton's, but its short first steps keep
/// clear of where the residual is not defined. True once no entry of the residual is above `good`.
/// Eigen's has no notion of an undefined residual, and takes 6 s to compile.
bool descend(const Residual& residual, State& x, double good, int iterations);

struct Sample {
  double x, value;
};

/// A root of f between two samples of opposite signs, within `tolerance` or to round-off.
double root_between(const std::function<double(double)>& f, Sample low, Sample high,
                    double tolerance = 0, int most_calls = 80);

}  // namespace incell::engine
