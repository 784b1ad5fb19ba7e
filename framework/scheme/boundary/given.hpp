#pragma once

#include "scheme/boundary/condition.hpp"
#include "scheme/boundary/end_equations.hpp"

namespace incell::engine {

/// Given values hold on the end itself. Its state solves the half Riemann problem: it has those
/// values, and only incoming waves join it to the inside.
class GivenCondition final : public BoundaryCondition {
 public:
  /// The strengths below which waves are taken to be linear.
  struct Accuracy {
    double linear;           ///< a wave from the inside, which then errs by its square
    double centred;          ///< one with the matrix of its middle, which errs by its cube
    double last_correction;  ///< behind a shock, where it errs by a part of itself
    bool may_search;         ///< with the generic Riemann solver
  };

  GivenCondition(const Discretisation& discretisation, Side side);
  GivenCondition(const Discretisation& discretisation, Side side, GivenEnd given);

  const GivenEnd& given() const { return given_; }

  State state(const State& inside, double time) const override;
  EndFlow flow(const State& inside, double time) const override;
  /// Also gives the state on the end, to the accuracy that a fluctuation needs.
  EndFlow flow(State inside, double time, State& on_end) const;
  bool repeats(const State& last, const State& second) const override;
  std::optional<std::string> fault(const State& inside, double time) const override;
  void warn(const EndFlow& flow, double time, Warnings& warnings) const override;

 private:
  struct Solution {
    State state;
    int equations = 0;      ///< how many it obeys: all that its incoming waves allow, or else none
    bool is_joined = true;  ///< false if the Riemann solver failed, and the state lies outside
  };

  Solution solve(const State& inside, double time, Accuracy accuracy) const;
  std::optional<State> centred(const State& inside, const State& guess, double time) const;
  std::optional<State> linearised_on_end(const State& beyond, const State& inside) const;
  Solution search_from(State beyond, const State& inside, double time, Accuracy accuracy) const;
  State completed(const State& inside, double time) const;
  double wave_strength(const State& from, const State& to) const;
  bool has_all_values(const State& u, double time, double tolerance) const;
  void keep_fluxes(const State& inside, const State& wanted, EndFlow& flow) const;
  Mask unused_values(const State& on_end, const State& wanted) const;

  GivenEnd given_;
  EndEquations equations_;
};

}  // namespace incell::engine
