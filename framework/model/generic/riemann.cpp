#include "model/generic/riemann.hpp"

#include "model/generic/integral_curve.hpp"
#include "model/generic/shooting.hpp"
#include "model/generic/wave_list.hpp"

namespace incell::engine {
namespace {

FamilyOrder order_at(const Fields& fields, double Field::*speed) {
  State speeds(fields.family_count());
  for (int f = 0; f < speeds.size(); ++f) speeds[f] = fields.first_field(f).*speed;
  return order_by(speeds);
}

FamilyOrder order_found(const std::vector<Wave>& waves) {
  State speeds(static_cast<int>(waves.size()));
  for (const Wave& wave : waves) speeds[wave.family] = wave.left_speed + wave.right_speed;
  return order_by(speeds);
}

RiemannOutcome search(const ExactRiemannSolver& solver, const Fields& fields,
                      const PathIntegral& path, const State& left, const State& right,
                      std::vector<Wave>& waves) {
  Shooting shooting(fields, path, left, right);
  const auto judge = [&] {
    join_waves(fields, left, right, waves);
    if (!are_admissible(fields, shooting.curves(), waves)) {
      return RiemannOutcome::not_genuinely_nonlinear;
    }
    return sort_waves(fields, solver, waves) ? RiemannOutcome::solved : RiemannOutcome::resonant;
  };
  if (shooting.round_one_jump(waves) && judge() == RiemannOutcome::solved) {
    return RiemannOutcome::solved;
  }

  // The speeds may be in another order at the right state, or in the waves that are found.
  std::array<FamilyOrder, 3> orders{order_at(fields, &Field::left_speed),
                                    order_at(fields, &Field::right_speed)};
  orders[2] = orders[0];
  RiemannOutcome cause = RiemannOutcome::no_solution_found;
  for (auto order = orders.begin(); order != orders.end(); ++order) {
    if (std::find(orders.begin(), order, *order) != order) continue;
    RiemannOutcome outcome = shooting.from_left(*order, Approach::direct, waves);
    if (outcome == RiemannOutcome::no_solution_found && !fields.has_driving_contact()) {
      outcome = shooting.from_left(*order, Approach::gradual, waves);
    }
    if (outcome == RiemannOutcome::solved) {
      orders[2] = order_found(waves);
      outcome = judge();
    }
    if (outcome == RiemannOutcome::solved || outcome == RiemannOutcome::vacuum) return outcome;
    if (cause == RiemannOutcome::no_solution_found) cause = outcome;
  }
  const bool is_unexplained = cause == RiemannOutcome::no_solution_found;
  return is_unexplained && fields.has_driving_contact() ? RiemannOutcome::resonant : cause;
}

/// The family whose speeds are nearest to those of the fan's edges.
int family_of_fan(const Fields& fields, const Wave& fan) {
  State misses(fields.family_count());
  for (int f = 0; f < misses.size(); ++f) {
    const Field& field = fields.first_field(f);
    misses[f] =
        std::abs(field.left_speed - fan.left_speed) + std::abs(field.right_speed - fan.right_speed);
  }
  return order_by(misses)[0];
}

}  // namespace

RiemannOutcome GenericRiemannSolver::solve(const State& left, const State& right,
                                           std::vector<Wave>& waves) const {
  waves.clear();
  if (left == right) return RiemannOutcome::solved;
  const Fields fields(*system_, left, right);
  if (fields.status() != RiemannOutcome::solved) return fields.status();
  const RiemannOutcome outcome = search(*this, fields, *path_, left, right, waves);
  if (outcome == RiemannOutcome::solved) {
    number_waves(fields, waves);
  } else {
    waves.clear();
  }
  return outcome;
}

// The secant method on the arc length, kept between the points that are known to enclose the speed.
State GenericRiemannSolver::fan_state(const Wave& fan, double speed) const {
  if (speed <= fan.left_speed) return fan.left;
  if (speed >= fan.right_speed || fan.left == fan.right) return fan.right;
  const double width = fan.right_speed - fan.left_speed;
  const State straight = fan.left + (speed - fan.left_speed) / width * (fan.right - fan.left);
  const Fields fields(*system_, fan.left, fan.right);
  if (fields.status() != RiemannOutcome::solved) return straight;
  const State chord = fields.chart().offset(fan.left, fan.right);
  const double length = std::sqrt(dot(chord, chord));
  const int family = family_of_fan(fields, fan);
  Characteristic start;
  if (length < 1e-7 || fields.characteristic(family, fan.left, start) != RiemannOutcome::solved) {
    return straight;
  }

  const auto rise = [&](double nudge) {
    return fields.speed(family, fields.chart().moved(fan.left, nudge, start.direction()));
  };
  const double sign = length < 0.1 ? dot(chord, start.direction()) : rise(1e-5) - start.speed;
  IntegralCurve curve(fields, family, fan.left, start.speed,
                      std::copysign(1.0, sign) * start.direction());
  double slope = width / length, place = 0, low = 0, high = HUGE_VAL;
  for (int iteration = 0; iteration < 60; ++iteration) {
    const double before = curve.speed();
    if (std::abs(speed - before) <= 4e-16 * (std::abs(speed) + std::abs(before))) break;
    (before < speed ? low : high) = place;
    double next = place + std::clamp((speed - before) / slope, -length / 2, length / 2);
    if (!(next >= low && next <= high)) next = (low + std::min(high, low + length)) / 2;
    const double step = next - place;
    if (curve.advance(step) != RiemannOutcome::solved) break;
    place = next;
    if (std::abs(step) < 1e-12) break;
    if (std::abs(step) > 1e-9) slope = (curve.speed() - before) / step;
  }
  return curve.state();
}

}  // namespace incell::engine
