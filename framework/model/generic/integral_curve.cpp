#include "model/generic/integral_curve.hpp"

#include <boost/numeric/odeint/stepper/runge_kutta4_classic.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_fehlberg78.hpp>

namespace incell::engine {

RiemannOutcome IntegralCurve::tangent(const State& u, Characteristic& here, State& direction) {
  ++evaluations_;
  const RiemannOutcome outcome = fields_.characteristic(family_, u, here);
  if (outcome != RiemannOutcome::solved) return outcome;
  direction = here.direction();
  if (dot(direction, direction_) < 0) direction *= -1;
  return outcome;
}

// The cheapest method whose error is round-off at this length.
RiemannOutcome IntegralCurve::step(double length, State& dz, double& error) {
  namespace odeint = boost::numeric::odeint;
  using Point = std::array<double, max_unknowns>;
  const int size = u_.size();
  RiemannOutcome outcome = RiemannOutcome::solved;
  Characteristic here;
  State direction = direction_;
  error = 0;
  if (std::abs(length) < 1e-5) {
    outcome = tangent(fields_.chart().moved(u_, length / 2, direction_), here, direction);
    dz = length * direction;
    return outcome;
  }

  const auto as_state = [&](const Point& z) { return ConstRows{z.data(), 1}.get(0, size); };
  const auto field = [&](const Point& z, Point& slope, double /*s*/) {
    if (outcome == RiemannOutcome::solved) {
      outcome = tangent(fields_.chart().moved(u_, 1, as_state(z)), here, direction);
    }
    std::copy_n(direction.data(), max_unknowns, slope.begin());
  };
  Point z{}, slope{}, estimate{};
  std::copy(direction_.begin(), direction_.end(), slope.begin());
  if (std::abs(length) < 1e-3) {
    odeint::runge_kutta4_classic<Point>().do_step(field, z, slope, 0.0, length);
  } else {
    odeint::runge_kutta_fehlberg78<Point>().do_step(field, z, slope, 0.0, length, estimate);
  }
  dz = as_state(z);
  error = largest(as_state(estimate));
  return outcome;
}

RiemannOutcome IntegralCurve::advance(double length) {
  constexpr double tolerance = 3e-13;
  constexpr int most_steps = 200, most_blocked = 5;
  double reach = 0.15, longest = 0.5;
  for (int steps = 0, blocked = 0; length != 0; ++steps) {
    if (steps == most_steps) return RiemannOutcome::no_solution_found;
    const double part = std::clamp(length, -reach, reach);
    State dz, next, direction;
    Characteristic here;
    double error = 0;
    RiemannOutcome outcome = step(part, dz, error);
    if (outcome == RiemannOutcome::solved && error <= tolerance) {
      next = fields_.chart().moved(u_, 1, dz);
      outcome = fields_.system().keeps_rules(next) ? tangent(next, here, direction)
                                                   : RiemannOutcome::no_solution_found;
    }
    if (outcome != RiemannOutcome::solved) {
      if (++blocked > most_blocked) return outcome;
      longest = std::abs(part) / 2, reach = longest / 2;
      continue;
    }
    const double growth = std::clamp(0.8 * std::pow(tolerance / error, 1.0 / 8), 0.2, 3.0);
    reach = std::min(longest, growth * std::abs(part));
    if (error > tolerance) continue;

    const double noise = 1e-10 * fields_.fastest();
    has_risen_ = has_risen_ || here.speed > speed_ + noise;
    has_fallen_ = has_fallen_ || here.speed < speed_ - noise;
    u_ = next, direction_ = direction, speed_ = here.speed;
    length -= part;
  }
  return RiemannOutcome::solved;
}

}  // namespace incell::engine
