#include "scheme/boundary/end_equations.hpp"

#include "numerics/newton.hpp"
#include "numerics/spectrum.hpp"

namespace incell::engine {
namespace {

/// A wave stands below this part of the fastest speed, as the sonic point of a fan does.
constexpr double standing_part_of_speed = 1e-7;
/// The step of a difference quotient, in parts of the state.
constexpr double difference_step = 1e-7;
/// The waves that are left cannot reach an equation which they change this little.
constexpr double least_pivot = 1e-4;
/// An equation takes the fastest wave that changes it by this part of what any wave can.
constexpr double fair_pivot = 0.1;

}  // namespace

/// The eigenvectors of the unknowns that can change, fastest inwards first.
struct EndEquations::Modes {
  std::vector<State> vectors;
  int count = 0, incoming = 0;
};

/// Pairs of an equation and a wave.
struct EndEquations::Choice {
  std::array<int, max_unknowns> equations{}, waves{};
  std::array<double, max_unknowns> sizes{};  ///< of each equation's gradient
  int count = 0;
  Matrix jacobian;
};

EndEquations::EndEquations(const Discretisation& discretisation, const GivenEnd& given, Side side)
    : discretisation_(discretisation), given_(given), inward_(inward_at(side)) {
  constexpr double round_off = 1e-10;
  const std::vector<State>& probes = discretisation.roles().probes;
  if (probes.empty()) return;
  const State values = given.found(probes[0]);
  for (const State& weights : discretisation.system.declaration().conserved) {
    const double flux = dot(weights, discretisation.conserved_flux(probes[0]));
    const auto has_that_flux = [&](const State& probe) {
      const double other = dot(weights, discretisation.conserved_flux(given.with(probe, values)));
      return std::abs(other - flux) < round_off * std::abs(flux);
    };
    if (std::ranges::all_of(probes, has_that_flux)) fluxes_.push_back(weights);
  }
}

// The end's own state may be a vacuum, through which a model lets nothing flow.
State EndEquations::flux_of(const State& values) const {
  constexpr double well_filled = 1e-3;
  State u = discretisation_.roles().probes.front();
  for (int k = 0; k < u.size(); ++k) {
    if (!holds(discretisation_.roles().nonnegative, k)) continue;
    u[k] = std::max(u[k], well_filled * discretisation_.scales()[k]);
  }
  return discretisation_.conserved_flux(given_.with(u, values));
}

EndEquations::Residuals EndEquations::residuals(const State& u, double time) const {
  Residuals result{};
  auto* next = result.begin();
  const State wanted = given_.wanted(u, time);
  if (!fluxes_.empty()) {
    const State excess = discretisation_.conserved_flux(u) - flux_of(wanted);
    for (const State& weights : fluxes_) *next++ = dot(weights, excess);
  }
  std::ranges::copy(given_.found(u) - wanted, next);
  return result;
}

bool EndEquations::find_modes(const State& u, Modes& modes) const {
  const System& system = discretisation_.system;
  const Mask moving = all_up_to(u.size()) & ~system.steady();
  const State& scales = discretisation_.scales();
  Eigensystem spectrum;
  if (!decompose(part(scaled(system.matrix(u), scales), moving), spectrum)) return false;
  const double standing = standing_part_of_speed * largest(spectrum.values);
  // In a thin layer, a wave of the problem's size would be no small change.
  const double size = std::min(largest(part(over(u, scales), moving)), 1.0);
  modes.count = spectrum.values.size();
  modes.vectors.resize(spectrum.vectors.size());
  for (int m = 0; m < modes.count; ++m) {
    const int field = inward_ > 0 ? modes.count - 1 - m : m;
    const State vector = whole(spectrum.vectors[field], moving, u.size());
    modes.vectors[m] = (size > 0 ? size : 1) * times(vector, scales);
    if (inward_ * spectrum.values[field] > standing) ++modes.incoming;
  }
  return true;
}

// Gaussian elimination, row by row in the order of the equations.
EndEquations::Choice EndEquations::choose(const State& u, double time, const Modes& modes) const {
  const Residuals here = residuals(u, time);
  std::array<Residuals, max_unknowns> slopes;
  for (int m = 0; m < modes.count; ++m) {
    double step = difference_step;
    if (!discretisation_.system.keeps_rules(State(u).add(step, modes.vectors[m]))) step = -step;
    slopes[m] = residuals(State(u).add(step, modes.vectors[m]), time);
    for (int e = 0; e < size(); ++e) slopes[m][e] = (slopes[m][e] - here[e]) / step;
  }
  Choice choice;
  Matrix reduced(modes.incoming);
  for (int e = 0; e < size() && choice.count < std::min(modes.incoming, given_.count()); ++e) {
    double gradient = 0;
    for (int m = 0; m < modes.count; ++m) gradient = std::max(gradient, std::abs(slopes[m][e]));
    State row(modes.incoming);
    for (int m = 0; m < modes.incoming; ++m) row[m] = slopes[m][e] / gradient;
    for (int c = 0; c < choice.count; ++c) row.add(-row[choice.waves[c]], reduced.row(c));
    const double best = largest(row);
    if (!(best > least_pivot && std::isfinite(best))) continue;
    int wave = 0;
    while (std::abs(row[wave]) < fair_pivot * best) ++wave;
    reduced.set_row(choice.count, 1 / row[wave] * row);
    choice.equations[choice.count] = e;
    choice.waves[choice.count] = wave;
    choice.sizes[choice.count++] = gradient;
  }
  choice.jacobian = Matrix(choice.count);
  for (int i = 0; i < choice.count; ++i) {
    for (int j = 0; j < choice.count; ++j) {
      choice.jacobian[i][j] = slopes[choice.waves[j]][choice.equations[i]] / choice.sizes[i];
    }
  }
  return choice;
}

EndEquations::Linearised EndEquations::solve_near(const State& u, double time,
                                                  const State& middle) const {
  Modes modes;
  if (!find_modes(middle, modes) || modes.incoming == 0) return {u};
  Choice choice = choose(u, time, modes);
  if (choice.count == 0) return {u};
  const auto state_of = [&](const State& strengths) {
    State v = u;
    for (int c = 0; c < choice.count; ++c) v.add(strengths[c], modes.vectors[choice.waves[c]]);
    return v;
  };
  const auto residual = [&](const State& strengths, State& value) {
    const State v = state_of(strengths);
    if (!discretisation_.system.keeps_rules(v)) return false;
    const Residuals all = residuals(v, time);
    value = State(choice.count);
    for (int c = 0; c < choice.count; ++c) value[c] = all[choice.equations[c]] / choice.sizes[c];
    return is_finite(value);
  };
  // A wave far larger than the state says little; the caller comes back from nearer by.
  const NewtonLimits limits{.good = 4e-16, .enough = 1e-11, .longest_step = 1, .iterations = 10};
  State strengths(choice.count);
  const bool obeys = find_root(std::cref(residual), strengths, choice.jacobian, limits);
  return {state_of(strengths), choice.count, obeys};
}

}  // namespace incell::engine
