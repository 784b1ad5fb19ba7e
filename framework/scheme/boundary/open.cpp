#include "scheme/boundary/open.hpp"

#include "model/riemann_solution.hpp"
#include "problem/states.hpp"
#include "scheme/line/stiffness.hpp"

namespace incell::engine {
namespace {

/// Roe's solver takes an outgoing fan for a jump, and so reflects about the cube of its strength.
/// That is negligible below this strength, and saves the exact solver's time.
constexpr double weak_outgoing_wave = 3e-3;
/// Across this relative change in a positive unknown, a linearisation may empty a cell.
constexpr double sharp_contrast = 0.1;

/// One step of the classical Runge-Kutta method on u' = force(u) + S, for cells of order 3 or 5.
/// Its stages show how stiff the source is, and `implicit`, of order 2, takes over as for a cell.
template <class Force>
State refined(const Discretisation& discretisation, const Force& force, const State& u, double x,
              double time, double dt, const State& implicit) {
  if (discretisation.scheme.order <= 2) return implicit;
  const auto gain = [&](double part, const State& v) {
    State result(u.size());
    const double t = time + std::clamp(part, source_inset, 1 - source_inset) * dt;
    if (discretisation.has_source) discretisation.gains(1, as_rows(v), &x, t, dt, as_rows(result));
    return result.add(dt, force(v));
  };
  const State first = gain(0, u), second = gain(0.5, u + 0.5 * first);
  const State third = gain(0.5, u + 0.5 * second), last = gain(1, u + third);
  const State result = u + 1.0 / 6 * ((first + last) + 2 * (second + third));
  const double response = 2 * discretisation.strength(second, third);
  const double weight =
      response > 0 ? explicit_share(response / discretisation.strength(first, second)) : 1;
  if (!(weight > 0) || !discretisation.admits(result)) return implicit;
  return State(implicit).add(weight, result - implicit);
}

}  // namespace

OpenCondition::OpenCondition(const Discretisation& discretisation, Side side)
    : BoundaryCondition(discretisation, side),
      outside_(initial_state_at_end(discretisation.problem, side)),
      fall_(discretisation.unknowns),
      held_(discretisation.unknowns),
      source_(discretisation) {
  if (discretisation.problem.boundary(side).kind == BoundaryKind::incident) {
    incident_.emplace(discretisation, side);
  }
  const State change = initial_outward_change();
  if (largest(change) == 0) return;
  if (discretisation.has_balance) {
    fall_ = likeness_to_layer(change) * with_entries(fall_, discretisation_.geometry(), change);
  }
  if (discretisation.has_source) held_ = held_force(change);
  // Constant cells meet the slope as steps between their centres.
  if (discretisation.scheme.order == 1) outside_.add(0.5, fall_);
}

// A slope that went on outside would set a level surface sliding, and one that did not would stop
// a layer that does slide. So it counts fully under a layer of uniform depth, not at all from half
// way to a level surface, and in proportion between the two.
double OpenCondition::likeness_to_layer(const State& change) const {
  const System& system = discretisation_.system;
  const State next = outside_ + change,
              layer = with_entries(outside_, discretisation_.geometry(), next);
  if (layer == outside_ || !system.keeps_rules(layer)) return 0;
  const State level = with_entries_in_balance(system, outside_, discretisation_.geometry(), next);
  const State scales = natural_scales(system, magnitudes(outside_, level), outside_);
  const double likeness = 1 - 2 * distance(next, layer, scales) / distance(level, layer, scales);
  return likeness > 0 ? likeness : 0;
}

// -A(u) u_x, for a uniform layer on the slope.
State OpenCondition::force(const State& u) const {
  State integral(u.size());
  if (largest(fall_) == 0) return held_;
  discretisation_.system.smooth_integral(1, as_rows(u), as_rows(u + fall_), as_rows(integral));
  return State(held_).add(inward_ / discretisation_.mesh.end_width(side_), integral);
}

// A steady flow against the source must stay steady outside too.
State OpenCondition::held_force(const State& change) const {
  constexpr double moment_in_steps = 1e-6;
  const double dx = discretisation_.mesh.end_width(side_), x = discretisation_.mesh.end(side_);
  const double dt = moment_in_steps * dx / discretisation_.fastest(outside_);
  State held(outside_.size()), relaxed = outside_;
  if (!std::isfinite(dt)) return held;
  discretisation_.system.product(1, as_rows(outside_), as_rows(change), as_rows(held));
  held = inward_ / dx * held - force(outside_);
  discretisation_.relax(1, as_rows(relaxed), &x, 0, &dt);
  for (int k = 0; k < held.size(); ++k) held[k] = minmod(held[k], (outside_[k] - relaxed[k]) / dt);
  return is_finite(held) ? held : State(held.size());
}

// As the predictor of a cell does it. Cells of order 1 have none.
State OpenCondition::outside_at(double time) const {
  const double dt = time - time_, x = discretisation_.mesh.end(side_);
  if (dt <= 0 || discretisation_.scheme.order == 1) return outside_;
  State u = State(outside_).add(dt, force(outside_));
  if (discretisation_.has_source) discretisation_.relax(1, as_rows(u), &x, time, &dt);
  if (u != outside_)
    u = refined(
        discretisation_, [&](const State& v) { return force(v); }, outside_, x, time_, dt, u);
  return u == outside_ || discretisation_.admits(u) ? u : outside_;
}

State OpenCondition::met_at(double time) const {
  const State outside = outside_at(time);
  if (departure_.size() == 0) return outside;
  const State met = outside + departure_;
  return discretisation_.admits(met) ? met : outside;
}

void OpenCondition::add_forces(Index count, ConstRows u, double dt, Rows next) const {
  if (largest(fall_) == 0 && largest(held_) == 0) return;
  const int unknowns = discretisation_.unknowns;
  for (Index j = 0; j < count; ++j)
    next.set(j, next.get(j, unknowns).add(dt, force(u.get(j, unknowns))));
}

void OpenCondition::set_outside(const State& outside, double time) {
  outside_ = outside;
  time_ = time;
}

State OpenCondition::outside_after(const Step& step) {
  if (!discretisation_.has_source && largest(fall_) == 0) return outside_;
  State next = State(outside_).add(step.dt, force(outside_));
  if (discretisation_.has_source) {
    *source_.positions(1) = discretisation_.mesh.end(side_);
    source_.complete(1, as_rows(outside_), step.time, step.dt, as_rows(next));
  }
  next = refined(
      discretisation_, [&](const State& v) { return force(v); }, outside_,
      discretisation_.mesh.end(side_), step.time, step.dt, next);
  double speed = 0;
  discretisation_.system.survey(1, as_rows(next), &speed);
  return std::isfinite(speed) ? next : outside_;
}

State OpenCondition::state(const State& inside, double time) const {
  const State beyond = incident_ ? incident_->state(outside_at(time), time) : met_at(time);
  return state_on_end(discretisation_.model, side_, beyond, inside).value_or(inside);
}

EndFlow OpenCondition::flow(const State& inside, double time) const {
  EndFlow result{State(inside.size())};
  State beyond = met_at(time);
  if (incident_) result = incident_->flow(beyond, time, beyond);
  if (!is_finite(result.fluctuation)) return result;
  const Model& model = discretisation_.model;
  // Beside a vacuum, the generic solver would search in vain in every step.
  bool needs_roe = discretisation_.strength(beyond, inside) < weak_outgoing_wave ||
                   (!model.has_own_riemann() &&
                    discretisation_.fastest(beyond) * discretisation_.fastest(inside) == 0);
  // A trace of a phase may change wholly in a wave that is weak beside the problem's scales. Roe's
  // solver would then take more of it than the cell has.
  const bool is_sharp =
      model.has_own_riemann() && discretisation_.contrast(beyond, inside) > sharp_contrast;
  if (!needs_roe || is_sharp)
    result.fluctuation = fluctuation(*model.godunov_solver, beyond, inside, &needs_roe);
  if (needs_roe && !is_sharp) result.fluctuation = fluctuation(*model.roe_solver, beyond, inside);
  return result;
}

std::optional<std::string> OpenCondition::fault(const State& /*inside*/, double time) const {
  return incident_ ? incident_->fault(outside_at(time), time) : std::nullopt;
}

void OpenCondition::warn(const EndFlow& flow, double time, Warnings& warnings) const {
  if (incident_) incident_->warn(flow, time, warnings);
}

}  // namespace incell::engine
