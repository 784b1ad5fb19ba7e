#include "problem/given_end.hpp"

#include <fmt/format.h>

#include "problem/states.hpp"

namespace incell::engine {
namespace {

GivenValues without_formulas(const std::vector<int>& variables) {
  GivenValues given;
  for (const int k : variables) given.values.push_back({k, Formula(), {}});
  return given;
}

}  // namespace

GivenEnd::GivenEnd(const System& system, const GivenValues& given, Side side)
    : system_(system),
      flags_(system.declaration().variables.size()),
      set_(given.set_around(system.declaration()).value_or(0)),
      inward_(inward_at(side)) {
  for (const GivenValue& value : given.values) {
    if (system.declaration().variables[value.variable].steady) continue;
    values_.push_back(value);
    flags_[value.variable] = 1;
  }
}

GivenEnd::GivenEnd(const System& system, const std::vector<int>& variables, Side side,
                   std::function<State(const State& u)> wanted)
    : GivenEnd(system, without_formulas(variables), side) {
  wanted_ = std::move(wanted);
}

State GivenEnd::wanted(const State& u, double time) const {
  if (wanted_) return wanted_(u);
  State values(count());
  std::vector<double> variables;
  const double unused_x = 0;
  for (int i = 0; i < count(); ++i) {
    const Formula& formula = values_[i].formula;
    if (formula.uses_variables() && variables.empty()) variables = all_variables(system_, u);
    formula.evaluate(1, &unused_x, time, {variables.data(), 1}, &values[i]);
  }
  return values;
}

void GivenEnd::require_finite(const State& u, double time) const {
  const std::vector<double> variables = all_variables(system_, u);
  for (const GivenValue& value : values_) {
    if (std::isfinite(value.formula(0, time, variables.data()))) continue;
    throw value.not_finite(fmt::format("t = {:.6g}", time), system_.declaration(), variables);
  }
}

State GivenEnd::found(const State& u) const {
  State values(count());
  std::vector<double> variables;
  for (int i = 0; i < count(); ++i) {
    const int k = values_[i].variable;
    if (k >= u.size() && variables.empty()) variables = all_variables(system_, u);
    values[i] = k < u.size() ? u[k] : variables[k];
  }
  return values;
}

State GivenEnd::with(const State& u, const State& values) const {
  // The way through another set and back would add round-off to a state that already fits.
  if (found(u) == values) return u;
  if (set_ == 0) {
    State result = u;
    for (int i = 0; i < count(); ++i) result[values_[i].variable] = values[i];
    return result;
  }
  std::vector<double> variables = all_variables(system_, u);
  for (int i = 0; i < count(); ++i) variables[values_[i].variable] = values[i];
  return from_variables(variables);
}

State GivenEnd::from_variables(const std::vector<double>& variables) const {
  State in_set(system_.size());
  for (int k = 0; k < in_set.size(); ++k) in_set[k] = variables[set()[k]];
  return system_.from_set(set_, in_set);
}

State GivenEnd::amended(const State& u, const State& inside) const {
  return system_.at_boundary(u, inside, inward_, flags_);
}

}  // namespace incell::engine
