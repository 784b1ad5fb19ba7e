#include "model/generic/hugoniot_curve.hpp"

#include <utility>

namespace incell::engine {

HugoniotCurve::HugoniotCurve(Probe& probe, const PathIntegral& path, const Field& field,
                             const CurvePoint& from, int side)
    : probe_(probe),
      path_(path),
      field_(field),
      from_(from.u),
      first_speed_(from.speed),
      side_(side),
      excess_(from.u.size()),
      excess_place_(from.u) {
  Matrix a;
  if (!probe.matrix(from.u, a)) return;
  first_spread_ = spectral_spread(part(a, field.block.members));
  if (!(first_spread_ > 0)) first_spread_ = spectral_size(a) > 0 ? spectral_size(a) : HUGE_VAL;
}

// The speed counts towards the length: it is what still changes once a density has saturated.
double HugoniotCurve::speed_unit(const CurvePoint& point) const {
  return first_spread_ + std::abs(point.jump_speed - first_speed_);
}

// The derivative of the path integral in u. For a conservation law that is A(u).
bool HugoniotCurve::linearise(const State& u, const State& integral, const State& scales,
                              Matrix& a) {
  constexpr double stale_distance = 0.01, nudge = 1e-7;
  if (!probe_.matrix(u, a)) return false;
  const System& system = probe_.system();
  if (!system.has_remainder()) return true;
  if (distance(u, excess_place_, scales) > stale_distance) {
    // The flux's part is left out, since differences would give it fewer digits than A has.
    const Matrix remainder = system.remainder(u);
    const State rest = integral - system.flux(u);
    for (int k = 0; k < u.size(); ++k) {
      if (!holds(field_.block.members | field_.block.driven, k)) continue;
      State moved = u, other;
      moved[k] += nudge * scales[k];
      if (!probe_.integral(path_, from_, moved, side_, other)) return false;
      other -= system.flux(moved) + rest;
      for (int i = 0; i < u.size(); ++i) {
        excess_[i][k] = other[i] / (moved[k] - u[k]) - remainder[i][k];
      }
    }
    excess_place_ = u;
  }
  for (int k = 0; k < u.size() * u.size(); ++k) a.data()[k] += excess_.data()[k];
  return true;
}

// Along the tangent, then Newton's method with the coordinate held that changes most.
bool HugoniotCurve::step(CurvePoint& point, double length) {
  constexpr int most_iterations = 14, easy_iterations = 6;
  constexpr double tolerance = 1e-14, largest_noise = 1e-6, longest_stride = 0.7;
  const Mask support = field_.block.members | field_.block.driven;
  const int size = std::popcount(support);
  const State &scales = point.scales, heading = part(point.tangent, support);
  const double unit = speed_unit(point);
  int held = -1;  // the speed
  double steepest = std::abs(point.jump_rate) / unit;
  for (int k = 0; k < size; ++k) {
    if (std::abs(heading[k]) > steepest) steepest = std::abs(heading[k]), held = k;
  }

  CurvePoint next = point;
  next.u = point.ahead(length);
  next.jump_speed += length * point.jump_rate;
  Matrix a;
  State integral, tangent;
  double last = std::max(std::abs(length), largest_noise);
  for (int iteration = 1;; ++iteration) {
    if (!probe_.integral(path_, from_, next.u, side_, integral) ||
        !linearise(next.u, integral, scales, a)) {
      return false;
    }
    const State jump = part(over(next.u - from_, scales), support);
    Matrix jacobian = part(scaled(a, scales), support, next.jump_speed);
    State push = jump;  // minus the derivative of the conditions in the held coordinate
    for (int i = 0; i < size && held >= 0; ++i) {
      push[i] = -std::exchange(jacobian[i][held], -jump[i]);
    }
    const Elimination elimination(jacobian);
    const State miss = next.jump_speed * jump - part(over(integral, scales), support);
    State change = elimination.solve(miss);
    // A singular Jacobian, as beside a vacuum, gives no change and would pass for convergence.
    const double terms = largest(scaled(a, scales)) * largest(jump);
    if (largest(jacobian * change - miss) > largest_noise * (terms + largest(miss))) return false;
    if (held >= 0) next.jump_speed += std::exchange(change[held], 0);
    next.u += times(whole(change, support, a.size()), scales);

    const double moved = largest(change);
    // The first change may hide an error in the speed.
    const bool has_converged = iteration > 1 && (moved * std::min(1.0, moved / last) < tolerance ||
                                                 (moved < largest_noise && moved > last / 2));
    if (has_converged) {
      tangent = elimination.solve(push);
      next.jump_rate = held >= 0 ? std::exchange(tangent[held], 1) : 1;
      if (iteration <= easy_iterations) {
        next.stride = std::clamp(2 * std::abs(length), point.stride, longest_stride);
      }
      break;
    }
    if (!(moved < last) || iteration == most_iterations) return false;
    last = iteration == 1 ? std::max(moved, std::min(last, length * length)) : moved;
    last = std::max(last, tolerance);
  }

  const State before = over(point.u - from_, scales);
  if (largest(before) > 0 && !(dot(before, over(next.u - from_, scales)) > 0)) return false;
  if (!probe_.system().keeps_rules(next.u) || !probe_.matrix(next.u, a)) return false;
  next.speed = field_.speed(probe_.system(), next.u, a);
  probe_.met_complex_speeds |= std::isnan(next.speed);
  next.scales = probe_.scales_at(next.u, a);
  const double along = held >= 0 ? heading[held] : point.jump_rate;
  next.tangent = over(times(whole(tangent, support, a.size()), scales), next.scales);
  const double factor = std::copysign(1.0, along) /
                        std::hypot(length_of(next.tangent), next.jump_rate / speed_unit(next));
  next.tangent *= factor, next.jump_rate *= factor;
  if (!std::isfinite(next.speed) || !is_finite(next.tangent)) return false;
  point = next;
  return true;
}

}  // namespace incell::engine
