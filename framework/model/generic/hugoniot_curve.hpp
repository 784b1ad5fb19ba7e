#pragma once

#include "model/generic/jump_condition.hpp"

namespace incell::engine {

/// The states that one field's jump conditions join to a given state, found by continuation.
class HugoniotCurve final : public StateCurve {
 public:
  /// As JumpCondition::shock_curve.
  HugoniotCurve(Probe& probe, const PathIntegral& path, const Field& field, const CurvePoint& from,
                int side);

  bool step(CurvePoint& point, double length) override;

 private:
  bool linearise(const State& u, const State& integral, const State& scales, Matrix& a);
  double speed_unit(const CurvePoint& point) const;

  Probe& probe_;
  const PathIntegral& path_;
  Field field_;
  State from_;
  double first_speed_, first_spread_ = 0;
  int side_;
  Matrix excess_;       ///< the derivative of the path integral in its moving end, less A there
  State excess_place_;  ///< where that was found
};

/// The speed of a shock times its jump is the path integral.
class PathJumps final : public JumpCondition {
 public:
  explicit PathJumps(const PathIntegral& path) : path_(path) {}
  std::unique_ptr<StateCurve> shock_curve(Probe& probe, const Field& field, const CurvePoint& from,
                                          int side) const override {
    return std::make_unique<HugoniotCurve>(probe, path_, field, from, side);
  }

 private:
  const PathIntegral& path_;
};

}  // namespace incell::engine
