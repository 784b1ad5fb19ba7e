#include "scheme/ghost.hpp"

namespace incell::engine {
namespace {

/// The integral of A du from u to its copy with the steady unknowns of `other`.
State force_on_copy(const Setting& setting, const State& u, const State& other) {
  const State copy = setting.with_steady_replaced(u, other);
  State force(setting.unknowns);
  setting.system.smooth_integral(1, as_rows(u), as_rows(copy), as_rows(force));
  return force;
}

/// Whether the initial data at this end are a uniform layer, as opposed to a state of rest.
bool starts_uniform(const Setting& setting, const Boundary& end) {
  constexpr double near = 0.01;
  const State copy = setting.with_steady_replaced(end.second_at_start, end.last_at_start);
  const State level = setting.with_steady_of(end.second_at_start, end.last_at_start);
  return setting.strength(end.last_at_start, copy) < near * setting.strength(level, copy);
}

/// How much of `force`, from 0 to 1, another force amounts to.
double share_of(const Setting& setting, const State& force, const State& other) {
  double along = 0, whole = 0;
  for (int k = 0; k < setting.unknowns; ++k) {
    const double scale = setting.scales()[k], scaled = force[k] / scale;
    along += scaled * (other[k] / scale);
    whole += scaled * scaled;
  }
  return along > 0 && whole > 0 ? std::min(along / whole, 1.0) : 0;
}

/// S dx, signed as `force` is, where that force acts for a moment against the source.
State resistance(const Setting& setting, Side side, const State& u, const State& force,
                 double time) {
  constexpr double moment = 1e-3;
  const double ratio = moment / setting.fastest(u), dt = ratio * setting.mesh.dx();
  const double outward = side == Side::left ? -1 : 1;
  const double x = setting.mesh.centre(setting.mesh.end_cell(side));
  const State pushed = u - outward * ratio * force;
  State relaxed = pushed;
  if (std::isfinite(dt) && setting.admits(pushed)) {
    setting.system.relax(1, as_rows(relaxed), &x, time, &dt);
  }
  return outward / ratio * (relaxed - pushed);
}

}  // namespace

State ghost(const Setting& setting, Side side, const State& last, const State& second,
            const State& third, double time) {
  const Boundary& end = setting.boundary(side);
  if (end.kind == BoundaryKind::wall) return setting.system.reflect(last);
  const State extended = last + (second - third);
  if (end.kind == BoundaryKind::given && setting.admits(extended)) return extended;

  // At an open end a slope would feed the incoming waves. Only the steady unknowns go on.
  const State copy = setting.with_steady_replaced(last, extended);
  if (copy == last || !setting.has_balance) return copy;

  // A copy is a uniform layer on an endless slope, and would set a lake sliding. So the slope is
  // eased until it pulls only as hard as such a layer did at the start, or as the source resists.
  const State force = force_on_copy(setting, last, copy);
  double share = 0;
  if (starts_uniform(setting, end)) {
    // A channel that falls away outside can only drain, however full it runs.
    if (setting.fastest(setting.with_steady_of(last, copy)) > setting.fastest(copy)) return copy;
    const State start = setting.with_steady_replaced(end.last_at_start, last);
    share = share_of(setting, force, force_on_copy(setting, start, copy));
  }
  if (setting.has_source && share < 1) {
    share = std::max(share, share_of(setting, force, resistance(setting, side, last, force, time)));
  }
  return State(copy).add(1 - share, last - copy);
}

}  // namespace incell::engine
