#include "model/generic/nonlinear_waves.hpp"

#include "numerics/newton.hpp"

namespace incell::engine {
namespace {

/// A shock of a smaller strength lies on the integral curve, to round-off.
constexpr double weak_shock = 5e-5;

}  // namespace

Branch::Branch(std::unique_ptr<StateCurve> curve, const Chart& chart, const CurvePoint& start)
    : curve_(std::move(curve)), chart_(chart), origin_(chart.variables(start.u)) {
  last_ = {start, 0, length_of(chart.slope(start.u, times(start.tangent, start.scales)))};
  nodes_.push_back(last_);
}

double Branch::distance_to(const CurvePoint& point) const {
  return length_of(chart_.offset(origin_, chart_.variables(point.u)));
}

bool Branch::find(double distance, CurvePoint& point) {
  if (distance > reach_) return false;
  Node node = *(std::ranges::upper_bound(nodes_, distance, {}, &Node::distance) - 1);
  if (std::abs(last_.distance - distance) < std::min(distance - node.distance, distance / 2)) {
    node = last_;
  }
  const auto visit = [&](const CurvePoint& at, double value, double rate) {
    node.rate = rate;
    if (value > nodes_.back().distance) nodes_.push_back({at, value, rate});
  };
  const auto measure = [&](const CurvePoint& at) { return distance_to(at); };
  if (!curve_->reach(node.point, std::cref(measure), distance, node.rate, std::cref(visit))) {
    if (distance > nodes_.back().distance) reach_ = std::max(nodes_.back().distance, weak_shock);
    return false;
  }
  node.distance = distance;
  point = (last_ = node).point;
  return true;
}

NonlinearWaves::NonlinearWaves(const Fields& fields, int family, int side)
    : fields_(fields), family_(family), side_(side), chart_(fields.chart(side)) {
  const State& u = fields.outer(side);
  CurvePoint point;
  const bool exists = FieldCurve(fields.probe(), fields.first_field(family)).start(u, u, point);
  reference_ = exists ? chart_.slope(u, times(point.tangent, point.scales)) : State(u.size());
}

bool NonlinearWaves::depart(const State& from, int sign) {
  if (kept_.sign == sign && kept_.from == from) return true;
  kept_.sign = 0, kept_.fan.reset(), kept_.shock.reset();
  FieldCurve curve(fields_.probe(), fields_.first_field(family_));
  CurvePoint& point = kept_.point = {};
  if (!curve.start(from, from, point)) return false;
  const double along = dot(reference_, chart_.slope(from, times(point.tangent, point.scales)));
  if (sign * along < 0) point.tangent *= -1;
  kept_.slope = side_ * curve.speed_slope(point);
  if (!std::isfinite(kept_.slope + along)) return false;
  kept_.from = from, kept_.sign = sign;
  return true;
}

Branch NonlinearWaves::fan_from(const CurvePoint& point) const {
  return {std::make_unique<FieldCurve>(fields_.probe(), fields_.first_field(family_)), chart_,
          point};
}

Branch NonlinearWaves::shock_from(CurvePoint point) const {
  point.jump_speed = point.speed, point.jump_rate = 0, point.stride = CurvePoint().stride;
  return {fields_.shocks().shock_curve(fields_.probe(), fields_.first_field(family_), point, side_),
          chart_, point};
}

bool NonlinearWaves::follow(double strength, Trail& trail) {
  constexpr int most_pieces = 3;
  if (strength == 0) return true;
  return depart(trail.end, strength > 0 ? 1 : -1) &&
         compose(kept_, std::abs(strength), trail, most_pieces);
}

/// A distance below `length` by which the speed has begun to fall. `end` is the point at `length`.
std::optional<double> NonlinearWaves::first_turn(const Branch& fan, double length,
                                                 const CurvePoint* end) const {
  constexpr double margin = 30, almost = 0.999;
  const double noise = margin * fields_.noise() * fields_.fastest();
  double speed = side_ * fan.nodes()[0].point.speed;
  FieldCurve curve(fields_.probe(), fields_.first_field(family_));
  for (const Branch::Node& node : fan.nodes()) {
    if (node.distance >= length) break;
    if (side_ * node.point.speed < speed - noise) return node.distance;
    speed = side_ * node.point.speed;
  }
  if (end == nullptr) return std::nullopt;
  const double slope_noise = noise / step_above_noise(fields_.noise());
  if (side_ * end->speed < speed - noise || side_ * curve.speed_slope(*end) < -slope_noise) {
    return almost * length;
  }
  return std::nullopt;
}

/// The shock of that length, or a shorter one that is slower and sonic at its end.
bool NonlinearWaves::slowest_shock(Branch& shock, double length, CurvePoint& best,
                                   double& used) const {
  constexpr double speed_noise = 1e-10, margin = 30;
  const double noise = (speed_noise + margin * fields_.noise()) * fields_.fastest();
  CurvePoint end;
  bool is_found = shock.find(length, end);
  const bool is_reached = is_found;
  best = end, used = length;

  // By how much the characteristics at the end outrun the shock, which Lax forbids.
  const auto excess = [&](const CurvePoint& at) { return side_ * (at.speed - at.jump_speed); };
  const auto relative = [&](const CurvePoint& at) { return excess(at) / shock.distance_to(at); };
  const std::vector<Branch::Node>& nodes = shock.nodes();
  for (std::size_t k = 1; k <= nodes.size() && nodes[k - 1].distance < length; ++k) {
    const bool is_end = k == nodes.size() || nodes[k].distance >= length;
    if (is_end && !is_reached) break;
    const CurvePoint& before = nodes[k - 1].point;
    CurvePoint point = is_end ? end : nodes[k].point;
    if (excess(before) > noise || excess(point) <= noise) continue;
    if (k == 1 &&
        side_ * FieldCurve(fields_.probe(), fields_.first_field(family_)).speed_slope(before) >=
            0) {
      continue;
    }
    const double rise = relative(point) - (k == 1 ? -relative(point) : relative(before));
    const double apart = length_of(over(point.u - before.u, point.scales));
    point.stride = std::min(point.stride, apart / 2);
    if (!shock.curve().reach(point, std::cref(relative), 0, rise / apart)) continue;
    const double distance = shock.distance_to(point);
    const bool wins = !is_found || side_ * point.jump_speed < side_ * best.jump_speed ||
                      (used == length && excess(best) > noise);
    if (distance < length && wins) best = point, used = distance, is_found = true;
  }
  return is_found;
}

bool NonlinearWaves::compose(Departure& departure, double length, Trail& trail, int pieces_left) {
  const CurvePoint& start = departure.point;
  CurvePoint base = start, end;
  const auto add_fan = [&](const CurvePoint& to) {
    trail.add(family_, WaveKind::fan, start.speed, to.speed, to.u);
  };
  double fanned = 0, jumped = 0;
  if (departure.slope > 0 || length < weak_shock) {
    if (!departure.fan) departure.fan.emplace(fan_from(start));
    Branch& fan = *departure.fan;
    const bool is_reached = fan.find(length, end);
    if (departure.slope <= 0) {
      const double speed = (start.speed + end.speed) / 2;
      return is_reached && (trail.add(family_, WaveKind::shock, speed, speed, end.u), true);
    }
    const auto turn =
        length < weak_shock ? std::nullopt : first_turn(fan, length, is_reached ? &end : nullptr);
    if (!turn) return is_reached && (add_fan(end), true);

    // The fan ends where its speed is that of the slowest shock that can follow.
    const CurvePoint whole_fan = end;
    const auto lead = [&](double distance) {
      if (!fan.find(distance, base)) return std::nan("");
      Branch shock = shock_from(base);
      if (!slowest_shock(shock, length - distance, end, jumped)) return std::nan("");
      return side_ * (base.speed - end.jump_speed);
    };
    const double first = lead(0);
    if (std::isnan(first)) return false;
    if (first < 0) {
      const double last = lead(*turn);
      if (!(last > 0)) return is_reached && (add_fan(whole_fan), true);  // The turn was noise.
      constexpr double tolerance = 1e-13;
      constexpr int most_calls = 25;
      fanned = root_between(std::cref(lead), {0, first}, {*turn, last}, tolerance, most_calls);
      if (std::isnan(lead(fanned))) return false;
      base.speed = end.jump_speed;
      add_fan(base);
    }
  } else {
    if (!departure.shock) departure.shock.emplace(shock_from(start));
    if (!slowest_shock(*departure.shock, length, end, jumped)) return false;
  }
  trail.add(family_, WaveKind::shock, end.jump_speed, end.jump_speed, end.u);
  const double rest = (length - fanned) - jumped;
  if (rest <= 0) return true;

  Departure next;
  next.slope = 1;
  FieldCurve curve(fields_.probe(), fields_.first_field(family_));
  if (pieces_left == 0 || !curve.start(end.u, times(end.tangent, end.scales), next.point)) {
    return false;
  }
  next.point.speed = end.jump_speed;
  return compose(next, rest, trail, pieces_left - 1);
}

int NonlinearWaves::shock_sign(const State& u) {
  if (!depart(u, kept_.sign != 0 ? kept_.sign : 1)) return 0;
  return kept_.slope < 0 ? kept_.sign : -kept_.sign;
}

bool NonlinearWaves::expand_to_sonic(Trail& trail, State& heading) {
  const int sign = shock_sign(trail.end);
  if (sign == 0 || !depart(trail.end, -sign)) return false;
  CurvePoint point = kept_.point;
  const auto speed = [&](const CurvePoint& at) { return side_ * at.speed; };
  FieldCurve curve(fields_.probe(), fields_.first_field(family_));
  if (!curve.reach(point, std::cref(speed), 0, kept_.slope)) return false;
  trail.add(family_, WaveKind::fan, kept_.point.speed, 0, point.u);
  heading = times(point.tangent, point.scales);
  return true;
}

bool NonlinearWaves::add_standing_shock(Trail& trail) {
  const int sign = shock_sign(trail.end);
  if (sign == 0 || !depart(trail.end, sign)) return false;
  Branch shock = shock_from(kept_.point);
  CurvePoint point = shock.nodes()[0].point;
  const auto speed = [&](const CurvePoint& at) { return -side_ * at.jump_speed; };
  if (!shock.curve().reach(point, std::cref(speed), 0, -kept_.slope / 2)) return false;
  trail.add(family_, WaveKind::shock, 0, 0, point.u);
  return true;
}

}  // namespace incell::engine
