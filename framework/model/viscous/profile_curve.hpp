#pragma once

#include "model/viscous/profile_search.hpp"

namespace incell::engine {

/// The states that the viscous profiles of one field join to a given state, found by continuation.
/// The curve ends where the profiles do.
class ProfileCurve final : public StateCurve {
 public:
  /// As JumpCondition::shock_curve.
  ProfileCurve(Probe& probe, const ProfileSearch& search, const CurvePoint& from, double accuracy)
      : probe_(probe), search_(search), from_(from.u), accuracy_(accuracy) {}

  bool step(CurvePoint& point, double length) override;
  /// The profile of the last step.
  const std::optional<Collocation>& last() const { return last_; }

 private:
  const Collocation* nearest_station(const State& u) const;
  std::optional<Collocation> new_station(const CurvePoint& point, double length);

  Probe& probe_;
  ProfileSearch search_;
  State from_;
  double accuracy_;
  /// Profiles whose accuracy has been tested. Each lends its rule and its chord to those near it,
  /// so the curve is smooth there.
  std::vector<Collocation> stations_;
  std::optional<Collocation> last_;
  int failures_ = 0;
};

}  // namespace incell::engine
