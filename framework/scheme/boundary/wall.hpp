#pragma once

#include "scheme/boundary/condition.hpp"

namespace incell::engine {

/// Beyond a wall lies the mirror image of the flow.
class WallCondition final : public BoundaryCondition {
 public:
  using BoundaryCondition::BoundaryCondition;

  State state(const State& inside, double time) const override;
  EndFlow flow(const State& inside, double time) const override;
  State ghost(const State& last, const State& second, const State& third) const override;
  bool reflects() const override { return true; }
  void set_outside(const State& /*outside*/, double time) override { time_ = time; }

 private:
  State mirror(const State& u) const { return discretisation_.system.reflect(u); }
  /// The part of an outward change whose force the source bears, where the wall has that state.
  double held_part(const State& at_wall, const State& change) const;

  double time_ = 0;
};

}  // namespace incell::engine
