#pragma once

#include <optional>

#include "model/generic/integral_curve.hpp"

namespace incell::engine {

/// The states of steady flow, A du = 0, while the steady unknowns go straight from their values in
/// one state to those in another. The curve turns back where a speed passes through zero.
class StepCurve final : public IntegralCurve {
 public:
  /// The unknowns outside `moving` and `steady` stay as they are.
  StepCurve(Probe& probe, Mask moving, Mask steady, const State& from, const State& to);

  /// Puts the point at u, heading for `to`.
  bool enter(const State& u, CurvePoint& point) { return start(u, rise_, point); }
  /// 0 where the steady unknowns are those of `from`, and 1 where they are those of `to`.
  double level(const State& u) const { return (u[lead_] - from_[lead_]) / rise_[lead_]; }
  double level_rate(const CurvePoint& point) const {
    return point.tangent[lead_] * point.scales[lead_] / rise_[lead_];
  }
  /// False if the curve turns back or ends before that level. The point is then left there.
  bool climb(CurvePoint& point, double target);
  /// Gives u the steady unknowns of that level.
  State at_level(State u, double target) const;

 private:
  bool direct(const Matrix& a, CurvePoint& point) override;

  Mask moving_, steady_;
  State from_, to_, rise_;
  int lead_ = 0;  ///< the steady unknown whose change has the most digits
};

/// Moves both states along the step's curve to one level: halfway if they can, or else to either
/// end. Empty if the flow is choked on every way.
std::optional<std::pair<State, State>> on_one_level(const System& system, const State& left,
                                                    const State& right);

/// Above this step_height, a solver with one mean state may be unstable.
inline constexpr double high_step = 0.05;

/// How much the jump in the steady unknowns changes the flow and the equations, relative to their
/// sizes. NaN or any value if a state is inadmissible.
double step_height(const System& system, const State& left, const State& right);

}  // namespace incell::engine
