// Waves may end exactly where a phase or a solute is absent, on the edge of the admissible states.
// Newton's method needs room on both sides of its root, so a search continues the equations there.
#pragma once

#include "model/system.hpp"

namespace incell::engine {

/// The unknowns that are zero in u and cannot fall further, although u still has distinct waves.
Mask absent_unknowns(const System& system, const State& u);

/// The same equations, with the rules waived for negative values of the absent unknowns.
class ContinuedSystem final : public System {
 public:
  ContinuedSystem(const System& system, Mask absent)
      : System(system.declaration()), system_(system), absent_(absent) {
    System::set_scales(system.scales());
  }

  /// u with zero in place of those values.
  State clamped(State u) const {
    for (int k = 0; k < u.size(); ++k) u[k] = holds(absent_, k) && u[k] < 0 ? 0 : u[k];
    return u;
  }
  std::optional<Violation> broken_rule(const State& u) const override {
    return system_.broken_rule(clamped(u));
  }

  bool provides(Part part) const override { return part == Part::path && system_.provides(part); }
  Matrix matrix(const State& u) const override { return system_.matrix(u); }
  bool has_flux() const override { return system_.has_flux(); }
  State flux(const State& u) const override { return system_.flux(u); }
  bool has_remainder() const override { return system_.has_remainder(); }
  Matrix remainder(const State& u) const override { return system_.remainder(u); }
  State path_point(double s, const State& left, const State& right) const override {
    return system_.path_point(s, left, right);
  }
  int path_legs() const override { return system_.path_legs(); }
  const PathInfo& chosen_path() const override { return system_.chosen_path(); }
  State from_set(int set, const State& values) const override {
    return system_.from_set(set, values);
  }
  void derive(Index count, ConstRows u, Rows derived) const override {
    system_.derive(count, u, derived);
  }

 private:
  const System& system_;
  Mask absent_;
};

}  // namespace incell::engine
