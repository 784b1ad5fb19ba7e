#pragma once

#include "model/generic/fields.hpp"

namespace incell::engine {

/// A point that moves along the integral curve of a simple family, by arc length in the chart.
class IntegralCurve {
 public:
  IntegralCurve(const Fields& fields, int family, const State& start, double speed,
                const State& direction)
      : fields_(fields), family_(family), u_(start), direction_(direction), speed_(speed) {}

  /// `solved`, or why the curve ends before that length.
  RiemannOutcome advance(double length);

  const State& state() const { return u_; }
  double speed() const { return speed_; }
  /// Whether the speed has both risen and fallen on the way.
  bool has_turned() const { return has_risen_ && has_fallen_; }
  int evaluations() const { return evaluations_; }

 private:
  RiemannOutcome tangent(const State& u, Characteristic& here, State& direction);
  RiemannOutcome step(double length, State& dz, double& error);

  const Fields& fields_;
  int family_;
  State u_, direction_;
  double speed_;
  bool has_risen_ = false, has_fallen_ = false;
  int evaluations_ = 0;
};

}  // namespace incell::engine
