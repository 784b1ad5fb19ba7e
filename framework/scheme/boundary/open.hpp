#pragma once

#include "scheme/boundary/given.hpp"
#include "scheme/line/source.hpp"

namespace incell::engine {

/// Outside lies the state that the end started with, carried along by the source. It sends in what
/// it would send across any edge, and waves that leave do not change it. An incident wave runs
/// through it.
class OpenCondition final : public BoundaryCondition {
 public:
  OpenCondition(const Discretisation& discretisation, Side side);

  State state(const State& inside, double time) const override;
  EndFlow flow(const State& inside, double time) const override;
  std::optional<std::string> fault(const State& inside, double time) const override;
  void warn(const EndFlow& flow, double time, Warnings& warnings) const override;

  State outside() const override { return outside_; }
  void set_outside(const State& outside, double time) override;
  State outside_after(const Step& step) override;

  /// The end meets a state that departs by this from the undisturbed one; see FarField.
  void set_departure(const State& departure) { departure_ = departure; }
  /// Adds to `next` what the slope and the initial gradients outside do to the states u in that
  /// time.
  void add_forces(Index count, ConstRows u, double dt, Rows next) const;

 private:
  double likeness_to_layer(const State& change) const;
  State force(const State& u) const;
  State held_force(const State& change) const;
  State outside_at(double time) const;
  State met_at(double time) const;

  State outside_, departure_;
  double time_ = 0;
  State fall_;  ///< the change of the floor over one cell, as far as it pulls on the outside
  State held_;  ///< the force of the initial gradients, as far as it balanced the source
  SourceStep source_;
  std::optional<GivenCondition> incident_;
};

}  // namespace incell::engine
