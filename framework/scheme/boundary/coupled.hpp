#pragma once

#include "scheme/boundary/condition.hpp"

namespace incell::engine {

/// An end whose flow the network has found before the sweep, for the state `face` inside it. The
/// conserved fluxes stay the same for any other state inside, so that the ends of a junction agree.
class CoupledCondition final : public BoundaryCondition {
 public:
  using BoundaryCondition::BoundaryCondition;

  void set(const State& face, const EndFlow& flow) { face_ = face, flow_ = flow; }
  /// The given end through which the flow is found. It has a say in the slopes and the warnings.
  void follow(const BoundaryCondition* given) { given_ = given; }

  State state(const State& inside, double /*time*/) const override { return inside; }
  EndFlow flow(const State& inside, double /*time*/) const override {
    if (face_.size() == 0) return {State(inside.size())};
    if (inside == face_) return flow_;
    // The sweep then takes the cell again, with its mean as its faces.
    if (!discretisation_.system.keeps_rules(inside)) return {std::nan("") * inside};
    State between(inside.size());
    discretisation_.system.smooth_integral(1, as_rows(face_), as_rows(inside), as_rows(between));
    discretisation_.system.conserve(face_, inside, between);
    EndFlow result = flow_;
    result.fluctuation.add(inward_, between);
    return result;
  }
  bool repeats(const State& last, const State& second) const override {
    return given_ != nullptr && given_->repeats(last, second);
  }
  void warn(const EndFlow& flow, double time, Warnings& warnings) const override {
    if (given_ != nullptr && (flow.unused != 0 || flow.lacks_flux))
      given_->warn(flow, time, warnings);
  }

 private:
  State face_;
  EndFlow flow_;
  const BoundaryCondition* given_ = nullptr;
};

}  // namespace incell::engine
