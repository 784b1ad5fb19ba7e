#pragma once

#include "problem/given_values.hpp"
#include "problem/problem.hpp"

namespace incell::engine {

/// The values that are given at one end, and the states that have them. A steady unknown counts as
/// not given, since no wave could bring it in.
class GivenEnd {
 public:
  GivenEnd(const System& system, const GivenValues& given, Side side);
  /// In place of formulas, a function says what those variables should be, where the state is u.
  GivenEnd(const System& system, const std::vector<int>& variables, Side side,
           std::function<State(const State& u)> wanted);

  int count() const { return static_cast<int>(values_.size()); }
  const GivenValue& operator[](int i) const { return values_[i]; }
  bool gives(int variable) const { return flags_[variable] != 0; }
  /// The variables through which a state is completed.
  const std::vector<int>& set() const { return system_.declaration().sets[set_]; }

  /// What the given variables should be, where the end's state is u. NaN where a formula fails.
  State wanted(const State& u, double time) const;
  /// Throws the error of a formula that has no finite value there.
  void require_finite(const State& u, double time) const;
  /// What they are in u.
  State found(const State& u) const;
  /// u with those values, and the other variables of the set as they were.
  State with(const State& u, const State& values) const;
  /// The state that has those of all variables that are in the set.
  State from_variables(const std::vector<double>& variables) const;
  /// The model's amendment of a state that has the given values.
  State amended(const State& u, const State& inside) const;
  State imposed(const State& inside, double time) const {
    return amended(with(inside, wanted(inside, time)), inside);
  }

 private:
  const System& system_;
  std::vector<GivenValue> values_;
  std::vector<std::uint8_t> flags_;
  int set_, inward_;
  std::function<State(const State& u)> wanted_;
};

}  // namespace incell::engine
