#pragma once

#include <memory>

#include "model/generic/integral_curve.hpp"

namespace incell::engine {

/// What tells the generic Riemann solver which states a shock can join: a path or a viscosity.
class JumpCondition {
 public:
  virtual ~JumpCondition() = default;
  /// The shocks of one field that have `from` on their left (side = 1) or right (side = -1). The
  /// curve starts at that point of the field's integral curve, with `jump_speed` set to `speed`.
  virtual std::unique_ptr<StateCurve> shock_curve(Probe& probe, const Field& field,
                                                  const CurvePoint& from, int side) const = 0;
};

}  // namespace incell::engine
