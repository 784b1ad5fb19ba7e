#include "model/viscous/profile_curve.hpp"

namespace incell::engine {
namespace {

/// How far u lies from the end of a profile, as a part of that profile's height.
double remoteness(const Collocation& station, const State& u) {
  const State jump = station.profile.jump();
  return distance(station.profile.from + jump, u, station.chord.scales) /
         largest(over(jump, station.chord.scales));
}

}  // namespace

const Collocation* ProfileCurve::nearest_station(const State& u) const {
  const auto nearest = std::ranges::min_element(
      stations_, {}, [&](const Collocation& station) { return remoteness(station, u); });
  return nearest != stations_.end() ? &*nearest : nullptr;
}

// The nearest profile is stretched to the expected jump, unless that is still weak.
std::optional<Collocation> ProfileCurve::new_station(const CurvePoint& point, double length) {
  constexpr double weak = 0.05;
  constexpr int most_failures = 10;  // Closing in on the end of the curve is dear and of no use.
  const ViscousEquations& equations = search_.equations();
  const State to = point.ahead(length), jump = to - from_;
  if (failures_ >= most_failures || !probe_.system().keeps_rules(to)) return std::nullopt;
  const Collocation* near = nearest_station(to);
  std::optional<Collocation> next;
  if (near == nullptr || largest(over(near->profile.jump(), near->chord.scales)) < weak ||
      dot(near->chord.form, jump) < 1 - CurvePoint().stride) {
    next = search_.guess(from_, jump, (search_.speed_at(from_) + search_.speed_at(to)) / 2);
  }
  if (!next && near != nullptr) {
    next = Collocation{Chord(equations, from_, jump), near->profile};
    const ViscousProfile tangent = near->tangent();
    const double change = dot(near->chord.form, jump - near->profile.jump());
    for (std::size_t k = 0; k < tangent.values.size(); ++k) {
      next->profile.values[k] += change * tangent.values[k];
    }
  }
  if (next && search_.settle(*next, 1, accuracy_)) return stations_.emplace_back(*next);
  ++failures_;
  return std::nullopt;
}

bool ProfileCurve::step(CurvePoint& point, double length) {
  constexpr double reach_of_station = 0.05, longest_stride = 0.7, tolerance = 1e-15;
  constexpr int work_of_a_step = 10;
  probe_.allow(probe_.work_left() - work_of_a_step);
  const State to = point.ahead(length);
  if (probe_.work_left() < 0 ||
      !(dot(over(to - from_, point.scales), over(point.u - from_, point.scales)) >= 0)) {
    return false;
  }
  std::optional<Collocation> next;
  if (const Collocation* near = nearest_station(to);
      near != nullptr && remoteness(*near, to) < reach_of_station) {
    next = *near;
    if (!next->converge(search_.equations(), dot(near->chord.form, to - from_), tolerance)) {
      return false;
    }
  } else if (next = new_station(point, length); !next) {
    return false;
  }

  CurvePoint reached = point;
  Matrix a;
  reached.u = next->profile.end(), reached.jump_speed = next->profile.speed();
  if (!probe_.system().keeps_rules(reached.u) || !probe_.matrix(reached.u, a)) return false;
  reached.speed = search_.field().speed(probe_.system(), reached.u, a);
  reached.scales = probe_.scales_at(reached.u, a);
  const ViscousProfile tangent = next->tangent();
  reached.tangent = over(tangent.jump(), reached.scales);
  const double factor = 1 / length_of(reached.tangent);
  reached.tangent *= factor, reached.jump_rate = factor * tangent.speed();
  reached.stride = std::clamp(2 * std::abs(length), point.stride, longest_stride);
  if (!std::isfinite(reached.speed) || !is_finite(reached.tangent)) return false;
  point = reached;
  last_ = std::move(next);
  return true;
}

}  // namespace incell::engine
