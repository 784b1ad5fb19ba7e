#include "model/generic/weak_kinds.hpp"

#include "model/generic/fan.hpp"

namespace incell::engine {

bool WeakKinds::classify(Wave& wave, double size, const Link& link, const State& before,
                         const State& after, bool is_step) const {
  // A field whose speed changes by less, for a unit of height, is linearly degenerate.
  constexpr double least_slope = 1e-7, speed_noise = 1e-11;
  const double first = before[link.first], last = after[link.first];
  const double noise = (speed_noise + least_slope * size) * fastest_;
  // The speed of a jump is a ratio of differences, so a weak one's has few digits.
  const double slack = noise + height::round_off / size * fastest_;
  if (is_step) {
    wave.kind = WaveKind::contact, wave.left_speed = wave.right_speed = 0;
    return std::abs(first) + std::abs(last) <= noise;
  }
  if (link.count > 1 || std::abs(last - first) <= noise) {
    wave.kind = WaveKind::contact;
    const double gap = std::abs(first - link.speed);
    if (size >= height::straight && !is_straight_contact(wave, first)) {
      wave.left_speed = wave.right_speed = first;
      return link.count == 1;
    }
    if (gap * size < 2 * height::round_off * fastest_) wave.left_speed = wave.right_speed = first;
    return size < height::convex || gap <= slack;
  }
  // Where the speed is a parabola that turns at one end, the mean is a third from the other.
  constexpr double off_centre = 0.15;
  if (last > first) {
    wave.kind = WaveKind::fan, wave.left_speed = first, wave.right_speed = last;
    return size < height::convex ||
           std::abs(link.speed - (first + last) / 2) <= off_centre * (last - first);
  }
  if (size < height::faint) wave.left_speed = wave.right_speed = (first + last) / 2;
  return size < height::convex || (first >= link.speed - slack && last <= link.speed + slack);
}

bool WeakKinds::is_curved(const Wave& wave, const Link& link) const {
  if (wave.kind != WaveKind::contact) return wave.kind == WaveKind::fan;
  return link.count == 1 &&
         part(wave.left, system_.steady()) == part(wave.right, system_.steady()) &&
         !is_straight_contact(wave, wave.left_speed);
}

bool WeakKinds::is_straight_contact(const Wave& wave, double speed) const {
  constexpr double tolerance = 1e-10;
  if (!system_.has_remainder() || !system_.contacts_follow_curves()) return true;
  const State jump = wave.right - wave.left;
  const State turn = (system_.matrix(wave.left) * jump).add(-speed, jump);
  return largest(over(turn, scales_)) < tolerance * fastest_;
}

double WeakKinds::bend(const Wave& fan, Link& link) const {
  constexpr int allowance = 500;
  Probe probe(system_, fan.left, fan.right, allowance);
  FieldCurve curve(probe, field_of_fan(system_, fan));
  CurvePoint point;
  if (!curve.start(fan.left, fan.right - fan.left, point)) return HUGE_VAL;
  const State scales = point.scales, chord = over(fan.right - fan.left, scales);
  const auto along = [&](const CurvePoint& at) {
    return dot(over(at.u - fan.left, scales), chord);
  };
  // A weak fan's defect hardly depends on where it ends.
  const double length = length_of(chord);
  if (length < height::one_step
          ? !curve.step(point, dot(point.tangent, chord))
          : !curve.reach(point, along, length * length, dot(point.tangent, chord))) {
    return HUGE_VAL;
  }
  const double speed = fan.kind == WaveKind::fan ? link.speed : fan.left_speed;
  link.defect = path_.integral(fan.left, point.u).add(-speed, point.u - fan.left);
  return distance(point.u, fan.right, scales);
}

}  // namespace incell::engine
