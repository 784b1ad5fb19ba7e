#include "problem/forcing.hpp"

#include <algorithm>
#include <cmath>

#include "problem/states.hpp"

namespace incell::engine {
namespace {

/// A feature that lies wholly between two of these looks can be missed. They take about 2 ms.
constexpr int looks_in_run = 1 << 15;
/// A step is not halved below this part of the time between two looks.
constexpr double least_part_of_interval = 1.0 / 16;
/// Within a step, a formula may leave its chord by this part of its range over the run. A sine then
/// has at least 50 steps in a period.
constexpr double straight_part_of_range = 1e-3;

}  // namespace

Forcing::Forcing(Formula formula, double x, std::vector<double> variables, double end)
    : formula_(std::move(formula)),
      x_(x),
      variables_(std::move(variables)),
      interval_(end / looks_in_run) {
  double low = NAN, high = NAN;
  for (int k = 0; k < looks_in_run; ++k) {
    const double value = at((k + 0.5) * interval_);
    if (std::isfinite(value)) low = std::fmin(low, value), high = std::fmax(high, value);
  }
  // Round-off on a constant is no feature.
  range_ = std::fmax(high - low, 1e-10 * std::abs(high));
}

double Forcing::at(double time) const {
  double value = 0;
  formula_.evaluate(1, &x_, time, {variables_.data(), 1}, &value);
  return value;
}

// The ends are left out, since the formula may jump there. A value that is NaN decides nothing.
bool Forcing::is_straight(double time, double length) const {
  const int last = std::max(static_cast<int>(std::min(length / interval_, 1.0 * looks_in_run)), 4);
  const auto look = [&](int k) {
    return at(time + length * std::lerp(1e-3, 1 - 1e-3, 1.0 * k / last));
  };
  const double first = look(0), rise = look(last) - first;
  const double tolerance = straight_part_of_range * std::max(range_, std::abs(rise));
  for (int k = 1; k < last; ++k) {
    if (std::abs(look(k) - first - rise * k / last) > tolerance) return false;
  }
  return true;
}

double Forcing::resolved_length(double time, double length) const {
  while (length > 2 * least_part_of_interval * interval_ && !is_straight(time, length)) length /= 2;
  return length;
}

std::vector<Forcing> find_forcings(const Problem& problem) {
  std::vector<Forcing> forcings;
  const auto add = [&](const GivenValues& given, Side side) {
    for (const GivenValue& value : given.values) {
      if (!value.formula.uses(Axis::t) || value.formula.uses(Axis::x)) continue;
      // Steps end on a table's rows in any case.
      const auto call = value.formula.as_table_call();
      if (call && call->first->description().interpolation != Interpolation::cubic) continue;
      std::vector<double> variables;
      if (value.formula.uses_variables())
        variables = all_variables(*problem.model.system, initial_state_at_end(problem, side));
      forcings.emplace_back(value.formula, problem.mesh.end(side), variables, problem.end_time);
    }
  };
  if (!std::isnormal(problem.end_time / looks_in_run)) return forcings;
  for (const Side side : both_sides) add(problem.boundary(side).given, side);
  add(problem.source, Side::left);
  return forcings;
}

}  // namespace incell::engine
