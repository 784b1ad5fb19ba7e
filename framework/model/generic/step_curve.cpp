#include "model/generic/step_curve.hpp"

#include <utility>

namespace incell::engine {

StepCurve::StepCurve(Probe& probe, Mask moving, Mask steady, const State& from, const State& to)
    : IntegralCurve(probe),
      moving_(moving),
      steady_(steady),
      from_(from),
      to_(to),
      rise_(whole(part(to - from, steady), steady, from.size())) {
  double best = 0;
  for (int k = 0; k < rise_.size(); ++k) {
    const double relative = std::abs(rise_[k]) / (std::abs(from[k]) + std::abs(to[k]));
    if (relative > best) best = relative, lead_ = k;
  }
}

// The kernel of A in the moving unknowns and the level. If other waves stand too, as in a fluid at
// rest, it has several directions, and the curve goes on as straight as it can.
bool StepCurve::direct(const Matrix& a, CurvePoint& point) {
  constexpr double no_pivot = 1e-13;
  State rise = over(rise_, point.scales);
  rise *= 1 / length_of(rise);
  const Mask slots = moving_ | only(lead_);
  Matrix bordered = a;
  bordered.set_column(lead_, a * rise);
  bordered.set_row(lead_, State(a.size()));
  bordered = part(bordered, slots);
  const Elimination elimination(bordered, no_pivot * largest(bordered));

  State heading = point.tangent;
  heading[lead_] = dot(heading, rise);
  heading = part(heading, slots);
  const int free = bordered.size() - elimination.rank();
  Matrix kernel(bordered.size());
  for (int k = 0; k < free; ++k) kernel.set_row(k, elimination.null_vector(k));
  orthonormalise(kernel, free);
  State direction = kernel.row(0);
  if (free > 1) direction *= dot(direction, heading);
  for (int k = 1; k < free; ++k) direction.add(dot(kernel.row(k), heading), kernel.row(k));

  point.tangent = whole(direction, slots, a.size());
  point.tangent.add(std::exchange(point.tangent[lead_], 0), rise);
  return true;
}

// Newton's method. Before a turn the level is concave, so no step passes the target and the turn.
bool StepCurve::climb(CurvePoint& point, double target) {
  constexpr int most_steps = 200;
  constexpr double last_step = 1e-8;  // The error after it is round-off.
  for (int steps = 0; steps < most_steps; ++steps) {
    const double rate = level_rate(point), wanted = (target - level(point.u)) / rate;
    probe_.met_turning_step |= rate <= 0;
    if (!(rate > 0)) return false;
    if (std::abs(wanted) < last_step) {
      point.u = at_level(point.ahead(wanted), target);
      return probe_.system().keeps_rules(point.u);
    }
    if (advance(point, wanted) == 0) return false;
  }
  return false;
}

State StepCurve::at_level(State u, double target) const {
  for (int k = 0; k < u.size(); ++k) {
    if (holds(steady_, k)) u[k] = std::lerp(from_[k], to_[k], target);
  }
  return u;
}

std::optional<std::pair<State, State>> on_one_level(const System& system, const State& left,
                                                    const State& right) {
  constexpr int allowance = 5000;
  const Mask steady = system.steady();
  Probe probe(system, left, right, allowance);
  const auto climb = [&](const State& from, const State& to, double level, State& u) {
    StepCurve curve(probe, all_up_to(u.size()) & ~steady, steady, from, to);
    CurvePoint point;
    return level == 0 ||
           (curve.enter(from, point) && curve.climb(point, level) && (u = point.u, true));
  };
  for (const double level : {0.5, 0.0, 1.0}) {
    State first = left, last = right;
    if (climb(left, right, level, first) && climb(right, left, 1 - level, last))
      return std::pair{first, last};
  }
  return std::nullopt;
}

double step_height(const System& system, const State& left, const State& right) {
  const State rise = whole(part(right - left, system.steady()), system.steady(), left.size());
  if (largest(rise) == 0) return 0;
  const Matrix a = system.matrix(left);
  const double speed = spectral_size(a);
  const State scales = local_scales(system, left, a, speed, magnitudes(left, right));
  Matrix change = system.matrix(left + rise);
  for (int k = 0; k < a.size() * a.size(); ++k) change.data()[k] -= a.data()[k];
  return (largest(scaled(change, scales)) + largest(over(a * rise, scales))) / speed;
}

}  // namespace incell::engine
