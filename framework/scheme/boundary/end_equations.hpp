#pragma once

#include "problem/given_end.hpp"
#include "scheme/discretisation.hpp"

namespace incell::engine {

/// The equations that given values set for the state on an end, in the order in which they are
/// kept when too few waves come in: the fluxes of conserved combinations that the values fix, and
/// then the values themselves.
class EndEquations {
 public:
  EndEquations(const Discretisation& discretisation, const GivenEnd& given, Side side);

  /// The weights of each conserved combination whose flux is given.
  const std::vector<State>& given_fluxes() const { return fluxes_; }
  /// A flux whose given combinations are right, where the given variables have those values.
  State flux_of(const State& values) const;

  struct Linearised {
    State state;
    int equations = 0;  ///< how many it was to obey
    bool obeys = false;
  };
  /// u plus those incoming waves of A(u) that make it obey as many equations as there are such
  /// waves. Of more waves than equations, the slowest are left out.
  Linearised solve_near(const State& u, double time) const { return solve_near(u, time, u); }
  /// The same with the waves of A(middle).
  Linearised solve_near(const State& u, double time, const State& middle) const;

 private:
  using Residuals = std::array<double, 2 * max_unknowns>;
  struct Modes;
  struct Choice;

  int size() const { return static_cast<int>(fluxes_.size()) + given_.count(); }
  Residuals residuals(const State& u, double time) const;
  bool find_modes(const State& u, Modes& modes) const;
  Choice choose(const State& u, double time, const Modes& modes) const;

  const Discretisation& discretisation_;
  const GivenEnd& given_;
  int inward_;
  std::vector<State> fluxes_;
};

}  // namespace incell::engine
