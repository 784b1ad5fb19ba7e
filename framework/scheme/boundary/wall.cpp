#include "scheme/boundary/wall.hpp"

namespace incell::engine {

State WallCondition::state(const State& inside, double /*time*/) const {
  return state_on_end(discretisation_.model, side_, mirror(inside), inside).value_or(inside);
}

EndFlow WallCondition::flow(const State& inside, double /*time*/) const {
  const EdgeSolver& solver = discretisation_.model.edge_solver(discretisation_.scheme.solver);
  return {fluctuation(solver, mirror(inside), inside)};
}

// The momenta stay zero on a wall, so A u_x = S in their rows. The source is that of an implicit
// step under the change's own force, which tells what friction can bear.
double WallCondition::held_part(const State& at_wall, const State& change) const {
  const double speed = discretisation_.fastest(at_wall), x = discretisation_.mesh.end(side_);
  if (!(speed > 0)) return 0;
  const double dt = discretisation_.mesh.end_width(side_) / speed;
  State impulse(change.size());
  discretisation_.system.product(1, as_rows(at_wall), as_rows(change), as_rows(impulse));
  impulse = inward_ / (2 * speed) * (impulse - mirror(impulse));
  const State pushed = at_wall + impulse;
  State relaxed = pushed;
  discretisation_.relax(1, as_rows(relaxed), &x, time_, &dt);
  const double part = dot(pushed - relaxed, impulse) / dot(impulse, impulse);
  return part > 0 ? std::min(part, 2.0) : 0;
}

// A mirror image has no gradient at the wall, but a source may hold one there, as gravity does.
State WallCondition::ghost(const State& last, const State& second, const State& third) const {
  const State image = mirror(last);
  if (!discretisation_.has_source) return image;
  const auto even = [&](const State& u) { return 0.5 * (u + mirror(u)); };
  const State outer = even(last - second), inner = even(second - third);
  State change = outer;
  for (int k = 0; k < change.size(); ++k) {
    const double most_bend = std::abs(outer[k]) / 2;
    change[k] += std::clamp(outer[k] - inner[k], -most_bend, most_bend);
  }
  if (largest(change) == 0) return image;
  const State at_wall = even(last).add(0.5, change);
  const State held = State(image).add(held_part(at_wall, change), change);
  return discretisation_.admits(held) ? held : image;
}

}  // namespace incell::engine
