#include "scheme/boundary/given.hpp"

#include <fmt/format.h>

#include "base/nearest.hpp"
#include "problem/states.hpp"

namespace incell::engine {
namespace {

/// Two states this close are the same.
constexpr double same_end_state = 1e-13;
/// A value that is missed by less than this part of the problem's scales gets no warning.
constexpr double noticeable_miss = 0.01;

/// A fluctuation needs less accuracy than a state from which exact fronts start, and is needed in
/// every step.
constexpr GivenCondition::Accuracy for_flow{2e-3, 0.2, 2e-3, false},
    for_state{1e-7, 2e-5, 1e-12, true};

}  // namespace

GivenCondition::GivenCondition(const Discretisation& discretisation, Side side)
    : GivenCondition(discretisation, side,
                     {discretisation.system, discretisation.problem.boundary(side).given, side}) {}

GivenCondition::GivenCondition(const Discretisation& discretisation, Side side, GivenEnd given)
    : BoundaryCondition(discretisation, side),
      given_(std::move(given)),
      equations_(discretisation, given_, side) {}

// A rapid inflow with too few values takes its speed from the inside. If it slows down there, its
// slope would keep up a jet that nothing has given, and that would hold the tailwater off.
bool GivenCondition::repeats(const State& last, const State& second) const {
  const auto standing = static_cast<int>(discretisation_.steady.size());
  if (given_.count() >= last.size() - standing || last == second) return false;
  const State speeds = inward_ * discretisation_.eigenvalues(last);
  const int slowest = inward_ > 0 ? standing : last.size() - 1 - standing;
  return std::ranges::min(speeds) >= 0 && speeds[slowest] > 0 &&
         speeds[slowest] > inward_ * discretisation_.eigenvalues(second)[slowest];
}

// A wave that is small beside the problem may still be large in a thin layer. The speeds show it.
double GivenCondition::wave_strength(const State& from, const State& to) const {
  if (from == to) return 0;
  const State speeds = discretisation_.eigenvalues(from);
  const double change = largest(discretisation_.eigenvalues(to) - speeds) / largest(speeds);
  return std::isfinite(change) ? std::max(change, discretisation_.strength(from, to)) : 1;
}

bool GivenCondition::has_all_values(const State& u, double time, double tolerance) const {
  return wave_strength(u, given_.with(u, given_.wanted(u, time))) <= tolerance;
}

// A flux that is given into a vacuum would come in at any speed. Unless the model has a rule for
// that, the free unknowns are filled up until the speed is like the inside's, or is least.
State GivenCondition::completed(const State& inside, double time) const {
  const State values = given_.wanted(inside, time), plain = given_.with(inside, values);
  State best = given_.amended(plain, inside);
  const double allowed = 2 * discretisation_.fastest(inside);
  double least = discretisation_.fastest(best);
  if (best != plain || (least > 0 && least <= allowed)) return best;
  State filling(inside.size());
  for (const int k : given_.set()) {
    const bool is_free =
        k < inside.size() && !given_.gives(k) && !holds(discretisation_.geometry(), k);
    if (is_free && holds(discretisation_.roles().nonnegative, k)) {
      filling[k] = discretisation_.scales()[k];
    }
  }
  constexpr double least_filling = 1e-6, most_filling = 1e3, growth = 1.5;
  for (double part = least_filling; part < most_filling; part *= growth) {
    const State u = given_.with(State(inside).add(part, filling), values);
    const double speed = discretisation_.fastest(u);
    if (least > 0 ? !(speed < least) : !(speed > 0)) break;
    // Where the first filling is the slowest, nothing flows that would need it.
    if (least > 0 || part > least_filling) best = u;
    least = speed;
    if (speed <= allowed) break;
  }
  return best;
}

// The chord of a shock or a fan is the eigenvector at its middle, to second order. A wave that
// turns round on the way needs the exact solver.
std::optional<State> GivenCondition::centred(const State& inside, const State& guess,
                                             double time) const {
  const EndEquations::Linearised next = equations_.solve_near(inside, time, 0.5 * (inside + guess));
  if (!next.obeys || next.equations != given_.count()) return std::nullopt;
  const auto incoming = [&](const State& u) {
    return std::ranges::count_if(discretisation_.eigenvalues(u),
                                 [&](double speed) { return inward_ * speed > 0; });
  };
  const State u = given_.amended(next.state, next.state);
  const bool is_sound = discretisation_.admits(u) && incoming(u) == incoming(inside) &&
                        wave_strength(next.state, u) <= same_end_state;
  return is_sound ? std::optional(u) : std::nullopt;
}

// Roe's waves are exact for a shock. In a fan that holds the end, the speed is taken as linear.
std::optional<State> GivenCondition::linearised_on_end(const State& beyond,
                                                       const State& inside) const {
  if (beyond == inside) return inside;
  if (!discretisation_.admits(beyond) || discretisation_.fastest(beyond) == 0) return std::nullopt;
  const bool left = side_ == Side::left;
  std::vector<Wave> waves;
  if (!discretisation_.model.roe->solve(left ? beyond : inside, left ? inside : beyond, waves))
    return std::nullopt;
  if (left) std::ranges::reverse(waves);
  State u = inside;
  for (const Wave& wave : waves) {
    const State& next = left ? wave.left : wave.right;
    if (!discretisation_.admits(next))
      return inward_ * wave.left_speed > 0 ? std::nullopt : std::optional(u);
    const double inner = inward_ * discretisation_.eigenvalues(u)[wave.family];
    const double outer = inward_ * discretisation_.eigenvalues(next)[wave.family];
    if (inner > 0 && outer < 0) return u.add(inner / (inner - outer), next - u);
    if (!(inward_ * wave.left_speed > 0)) return u;
    u = next;
  }
  return beyond;
}

// Newton's method. Each round obeys the equations with linear waves, and the exact Riemann solver
// then takes from that state what can come in.
GivenCondition::Solution GivenCondition::search_from(State beyond, const State& inside, double time,
                                                     Accuracy accuracy) const {
  constexpr int most_rounds = 40;
  Solution found{beyond, 0, false};
  for (int round = 0; round < most_rounds; ++round) {
    const std::optional<State> u = accuracy.may_search || discretisation_.model.has_own_riemann()
                                       ? state_on_end(discretisation_.model, side_, beyond, inside)
                                       : linearised_on_end(beyond, inside);
    if (!u) break;
    const bool is_stuck =
        round > 0 && wave_strength(*u, found.state) < accuracy.linear * accuracy.linear;
    found = {*u};
    if (has_all_values(*u, time, same_end_state)) return {*u, given_.count()};
    if (is_stuck) break;
    const EndEquations::Linearised next = equations_.solve_near(*u, time);
    if (next.equations == 0 && *u == inside) break;
    beyond = next.equations > 0 ? given_.amended(next.state, next.state) : completed(*u, time);
    if (next.obeys && wave_strength(next.state, beyond) <= same_end_state &&
        wave_strength(*u, beyond) <= accuracy.last_correction) {
      return {beyond, next.equations};
    }
  }
  return found;
}

GivenCondition::Solution GivenCondition::solve(const State& inside, double time,
                                               Accuracy accuracy) const {
  const State wanted = given_.wanted(inside, time);
  if (!is_finite(wanted)) given_.require_finite(inside, time);
  if (given_.found(inside) == wanted) return {inside, given_.count()};

  const EndEquations::Linearised near = equations_.solve_near(inside, time);
  const double strength = near.obeys ? wave_strength(inside, near.state) : HUGE_VAL;
  const bool is_linear = strength <= accuracy.linear;
  if (is_linear) {
    const State u = given_.amended(near.state, near.state);
    const bool is_kept = wave_strength(near.state, u) <= same_end_state;
    // A value that is left over and far off may yet sweep a shock in.
    if ((is_kept && near.equations == given_.count()) ||
        (wave_strength(inside, u) <= accuracy.linear && has_all_values(u, time, accuracy.linear))) {
      return {u, is_kept ? near.equations : 0};
    }
  }

  // A closed form is as quick, and exact.
  if (strength <= accuracy.centred && near.equations == given_.count() &&
      !discretisation_.system.provides(Part::riemann)) {
    if (const auto u = centred(inside, near.state, time)) return {*u, given_.count()};
  }

  const State imposed = completed(inside, time);
  const bool is_sound = discretisation_.admits(imposed);
  Solution found = search_from(is_sound ? imposed : near.state, inside, time, accuracy);
  if (found.equations > 0) return found;
  if (!is_sound) return {imposed, 0, false};
  if (!found.is_joined && is_linear) return {near.state, near.equations};
  // A fast outflow may have to be stopped by a stronger shock than the first guess held. A wall's
  // is the strongest.
  const State speeds = inward_ * discretisation_.eigenvalues(imposed);
  const int moving = inside.size() - static_cast<int>(discretisation_.steady.size());
  const bool may_stop = given_.count() < moving || std::ranges::max(speeds) > 0;
  if (discretisation_.system.has_reflection() && largest(speeds) > 0 && may_stop) {
    const Solution stopped =
        search_from(discretisation_.system.reflect(inside), inside, time, accuracy);
    if (stopped.equations > 0) return stopped;
  }
  return found;
}

State GivenCondition::state(const State& inside, double time) const {
  if (!discretisation_.admits(inside)) return inside;
  const Solution found = solve(inside, time, for_state);
  return discretisation_.admits(found.state) ? found.state : inside;
}

EndFlow GivenCondition::flow(const State& inside, double time) const {
  State on_end;
  return flow(inside, time, on_end);
}

EndFlow GivenCondition::flow(State inside, double time, State& on_end) const {
  EndFlow result{std::nan("") * inside};
  if (!discretisation_.admits(inside)) return result;
  const Solution found = solve(inside, time, for_flow);
  on_end = found.state;
  if (!discretisation_.admits(on_end)) return result;

  const Model& model = discretisation_.model;
  if (!found.is_joined) {
    result.fluctuation =
        fluctuation(model.edge_solver(discretisation_.scheme.solver), on_end, inside);
  } else {
    result.fluctuation = side_ == Side::left ? model.path->integral(on_end, inside)
                                             : model.path->integral(inside, on_end);
  }
  if (found.equations == given_.count()) return result;
  const State wanted = given_.wanted(on_end, time);
  if (found.equations == 0 && is_finite(wanted)) keep_fluxes(inside, wanted, result);
  const bool keeps_its_flux =
      found.equations == 0 && given_.count() == 1 && !equations_.given_fluxes().empty();
  // To give a vacuum is to ask for free outflow, and not for a value.
  if (!result.lacks_flux && !keeps_its_flux &&
      discretisation_.fastest(given_.with(on_end, wanted)) != 0) {
    result.unused = unused_values(on_end, wanted);
  }
  return result;
}

// Where no state obeys the equations, a given flux is still kept, unless it draws off more than
// the flow brings.
void GivenCondition::keep_fluxes(const State& inside, const State& wanted, EndFlow& flow) const {
  constexpr double noticeable_shortfall = 1e-6;
  if (equations_.given_fluxes().empty()) return;
  const State given = inward_ * equations_.flux_of(wanted);
  const State inflow = discretisation_.inflow(side_, inside, flow.fluctuation);
  const int moving = inside.size() - static_cast<int>(discretisation_.steady.size());
  for (const State& weights : equations_.given_fluxes()) {
    const double target = dot(weights, given), actual = dot(weights, inflow);
    // A whole state that leaves is only a description of the flow.
    if (given_.count() == moving && target < 0) return;
    if (target < std::min(actual, 0.0) * (1 + noticeable_shortfall)) {
      flow.lacks_flux = true;
    } else {
      flow.fluctuation.add((actual - target) / dot(weights, weights), weights);
    }
    if (given_.count() == moving) return;
  }
}

Mask GivenCondition::unused_values(const State& on_end, const State& wanted) const {
  const State found = given_.found(on_end);
  Mask unused = 0;
  for (int i = 0; i < given_.count(); ++i) {
    const State with_value = given_.with(on_end, with_entries(found, only(i), wanted));
    if (discretisation_.strength(on_end, with_value) > noticeable_miss) unused |= only(i);
  }
  return unused;
}

std::optional<std::string> GivenCondition::fault(const State& inside, double time) const {
  const State imposed = given_.imposed(inside, time);
  const std::optional<Violation> violation = discretisation_.system.violation(imposed);
  if (!violation) return std::nullopt;
  return fmt::format("the state given at the {} boundary is inadmissible: {} ({})", name_of(side_),
                     violation->rule, spelled_out(discretisation_.system.declaration(), imposed));
}

void GivenCondition::warn(const EndFlow& flow, double time, Warnings& warnings) const {
  const double x = discretisation_.mesh.end(side_);
  if (flow.lacks_flux) {
    warnings.add(
        fmt::format("{}_flux_not_delivered", name_of(side_)),
        fmt::format("The {} boundary is to draw off more than the flow can bring to it, so "
                    "less leaves than is given. The balance says how much did.",
                    name_of(side_)),
        time, x);
  }
  if (flow.unused == 0) return;
  std::vector<std::string> names;
  for (int i = 0; i < given_.count(); ++i) {
    if (!holds(flow.unused, i)) continue;
    names.push_back(discretisation_.system.declaration().variables[given_[i].variable].name);
  }
  warnings.add(
      fmt::format("{}_value_unused", name_of(side_)),
      fmt::format("The given {} was not used at the {} boundary, where fewer waves came in "
                  "than values are given. The flow inside decided it.",
                  listed(names), name_of(side_)),
      time, x);
}

}  // namespace incell::engine
