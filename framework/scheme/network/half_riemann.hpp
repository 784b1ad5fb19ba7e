#pragma once

#include <optional>

#include "scheme/boundary/given.hpp"
#include "scheme/network/coupling.hpp"

namespace incell::engine {

/// The state on one end as a function of the values that some quantities are to have there. Only
/// incoming waves join it to the inside. Weak waves are linear, and a given end finds the others.
class HalfRiemann {
 public:
  using Quantities = std::vector<std::shared_ptr<const CouplingFormula>>;

  /// Throws the error of a quantity that no wave can change.
  HalfRiemann(const CouplingValues& values, Port& port, Quantities quantities);
  HalfRiemann(const HalfRiemann&) = delete;
  HalfRiemann& operator=(const HalfRiemann&) = delete;

  /// Takes the port's inside.
  void prepare();
  /// Sets the port. False if no admissible state has those values.
  bool solve(const State& targets);

  /// The quantities, and the conserved fluxes into the reach, if no wave came in.
  const State& inside_values() const { return inside_values_; }
  const State& inside_inflow() const { return inside_inflow_; }
  bool is_dry() const { return is_dry_; }
  /// The change of the conserved fluxes with the first quantity, and the change of that quantity up
  /// to which it holds. Both are zero unless weak waves come in as they do at rest.
  double admittance(const State& weights) const;
  double linear_range() const { return is_linear_ ? linear_range_ : 0; }
  /// A change of the i-th quantity that matters to the whole reach.
  double scale(int i) const;

  const GivenCondition& condition() const { return *condition_; }
  const GivenEnd& given() const { return condition_->given(); }

 private:
  /// The changes of the state and of the fluctuation, for a unit change of one quantity alone.
  struct Response {
    State state, fluctuation;
  };

  State quantities_at(const State& u) const;
  std::vector<int> choose_variables() const;
  State wanted(const State& u) const;
  bool linearise();
  double slowest_inward_speed(const State& u) const;
  void choke_inflow();
  void meet(const State& u);

  const CouplingValues& values_;
  Port& port_;
  const Discretisation& discretisation_;
  const Quantities quantities_;
  mutable std::vector<double> own_;
  std::optional<GivenCondition> condition_;
  int momentum_ = -1;  ///< the only unknown with a direction, if no quantity is given through one
  State slopes_;       ///< of each quantity with its given variable

  State inside_values_, inside_inflow_, targets_;
  bool is_dry_ = false, is_linear_ = false;
  double weakest_turn_ = 0, linear_range_ = 0;
  std::vector<Response> responses_;
};

}  // namespace incell::engine
