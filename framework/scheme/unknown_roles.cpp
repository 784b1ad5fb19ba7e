#include "scheme/unknown_roles.hpp"

#include <bit>
#include <numbers>

#include "model/riemann_solution.hpp"

namespace incell::engine {
namespace {

/// A level displaces other unknowns by about its own change, and any other unknown only by
/// round-off. This part of the change lies far from both.
constexpr double least_displacement = 1e-6;

// Each unknown moves in turn, up if it can, since the data may lie on any bound. The first round
// only makes room for those that cannot move before others have.
std::vector<State> probes_near(const System& system, const State& near, const State& scales) {
  constexpr int wanted = 3;
  constexpr double reach = 0.05;
  std::vector<State> probes;
  State u = near;
  double irregular = 0;
  for (int round = 0; round <= wanted; ++round) {
    for (int k = 0; k < u.size(); ++k) {
      irregular = std::fmod(irregular + std::numbers::phi, 1);
      for (const double part : {1.0, -1.0, 0.1, -0.1, 1e-3, -1e-3, 1e-5, -1e-5}) {
        State moved = u;
        moved[k] = near[k] + part * reach * (0.2 + irregular) * scales[k];
        if (system.violation(moved)) continue;
        u = moved;
        break;
      }
    }
    if (round > 0) probes.push_back(u);
  }
  if (system.violation(probes.front())) probes.clear();
  return probes;
}

bool acts_only_by_its_gradient(const System& system, const State& u, const State& moved) {
  constexpr double round_off = 1e-9;
  const Matrix before = system.matrix(u), after = system.matrix(moved);
  for (int i = 0; i < u.size(); ++i) {
    if (!(largest(after.row(i) - before.row(i)) <= round_off * largest(before.row(i))))
      return false;
  }
  return true;
}

/// Alone or with one other unknown, as a product of two velocities does.
bool may_change_sign(const System& system, const State& u, int k) {
  for (int other = 0; other < u.size(); ++other) {
    State flipped = u;
    flipped[k] = -u[k], flipped[other] = -u[other];
    if (system.keeps_rules(flipped)) return true;
  }
  return false;
}

/// Whether a product that is no flux acts on the gradient of a moving unknown.
bool has_moving_products(const System& system, const State& u) {
  const Matrix b = system.remainder(u);
  const auto held = std::popcount(system.steady()) + std::ssize(system.declaration().conserved);
  for (int i = 0; i < u.size() && held < u.size(); ++i) {
    if (largest(with_entries(b.row(i), system.steady(), State(u.size()))) != 0) return true;
  }
  return false;
}

}  // namespace

UnknownRoles find_roles(const System& system, const State& near) {
  State sizes = magnitudes(near, near), state = near;
  // A vacuum has no waves that would relate the sizes, and a floor may pass through zero under it.
  double speed = 0;
  system.survey(1, as_rows(state), &speed);
  for (int k = 0; k < sizes.size() && speed == 0; ++k) sizes[k] = std::max(sizes[k], 1.0);
  const State scales = natural_scales(system, sizes, near);
  UnknownRoles roles{probes_near(system, near, scales)};
  roles.has_path_dependence =
      has_moving_products(system, roles.probes.empty() ? near : roles.probes.back());
  if (roles.probes.empty()) return roles;
  const State& u = roles.probes.front();
  for (int k = 0; k < u.size(); ++k) {
    if (u[k] > 0 && !may_change_sign(system, u, k)) roles.nonnegative |= only(k);

    State moved = u;
    moved[k] += 0.1 * (u[k] - near[k]);
    if (!system.keeps_rules(moved)) continue;
    const State displaced = with_entries_in_balance(system, u, only(k), moved) - moved;
    const double least = least_displacement * std::abs(moved[k] - u[k]) / scales[k];
    // A level is a balance variable itself.
    const bool displaces = system.has_balance() ? largest(over(displaced, scales)) > least &&
                                                      std::abs(displaced[k]) / scales[k] < least
                                                : holds(system.steady(), k);
    if (displaces && acts_only_by_its_gradient(system, u, moved)) roles.levels |= only(k);
  }
  return roles;
}

State with_entries(State u, Mask set, const State& other) {
  for (int k = 0; k < u.size(); ++k) u[k] = holds(set, k) ? other[k] : u[k];
  return u;
}

State with_entries_in_balance(const System& system, const State& u, Mask set, const State& other) {
  if (with_entries(u, set, other) == u) return u;
  State balance(u.size()), result(u.size());
  system.to_balance(1, as_rows(u), as_rows(balance));
  balance = with_entries(balance, set, other);
  system.from_balance(1, as_rows(balance), as_rows(result));
  return result;
}

}  // namespace incell::engine
