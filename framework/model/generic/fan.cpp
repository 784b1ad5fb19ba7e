#include "model/generic/fan.hpp"

namespace incell::engine {

Field field_of_fan(const System& system, const Wave& fan) {
  const Matrix first = system.matrix(fan.left), last = system.matrix(fan.right);
  Pattern pattern(first);
  pattern.include(last);
  Field best{*DiagonalBlocks(pattern).begin()};
  double least = HUGE_VAL;
  for (const DiagonalBlock& block : DiagonalBlocks(pattern)) {
    State before, after;
    if (part(fan.left, block.members) == part(fan.right, block.members) ||
        !block_eigenvalues(first, block, before.data()) ||
        !block_eigenvalues(last, block, after.data())) {
      continue;
    }
    for (int k = 0; k < std::popcount(block.members); ++k) {
      const double miss =
          std::abs(before[k] - fan.left_speed) + std::abs(after[k] - fan.right_speed);
      if (miss < least) least = miss, best = {block, k};
    }
  }
  return best;
}

State state_in_fan(const System& system, const Wave& fan, double speed) {
  constexpr int allowance = 20000;
  // A fan is straight to round-off below the first length, and nearly so below the second.
  constexpr double straight = 1e-7, nearly_straight = 0.1;
  constexpr double flat = 0.1;  // of the mean slope of the speed
  const double width = fan.right_speed - fan.left_speed, part = (speed - fan.left_speed) / width;
  const State jump = fan.right - fan.left;
  Probe probe(system, fan.left, fan.right, allowance);
  FieldCurve curve(probe, field_of_fan(system, fan));
  CurvePoint point;
  if (!curve.start(part < 0.5 ? fan.left : fan.right, jump, point)) return fan.left + part * jump;
  const double length = length_of(over(jump, point.scales));
  if (length < straight) return fan.left + part * jump;

  double rate = width / length;
  if (length > nearly_straight) {
    double slope = curve.speed_slope(point);
    // At an inflection the speed does not tell which way the fan lies. At the other end it does.
    CurvePoint other;
    if (std::abs(slope) < flat * rate &&
        curve.start(part < 0.5 ? fan.right : fan.left, jump, other)) {
      point = other, slope = curve.speed_slope(point);
    }
    if (slope < 0) point.tangent *= -1;
    rate = std::max(rate, std::abs(slope));
  }
  // Beside an inflection the secants are flat, and must not lead out of the fan.
  point.stride = std::min(point.stride, length / 2);
  curve.reach(
      point, [](const CurvePoint& at) { return at.speed; }, speed, rate);
  return point.u;
}

}  // namespace incell::engine
