#include "model/roles.hpp"

#include <bit>
#include <functional>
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

template <class Role>
Mask declared(const System& system, const Role& has_role) {
  Mask set = 0;
  for (int k = 0; k < system.size(); ++k) {
    if (std::invoke(has_role, system.declaration().variables[k])) set |= only(k);
  }
  return set;
}

State with_entry(State u, int k, double value) {
  u[k] = value;
  return u;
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

/// `u` is a probe, and `near` the state that it came from.
bool behaves_as_bed(const System& system, const State& u, const State& near, const State& scales,
                    int k) {
  const State moved = with_entry(u, k, u[k] + 0.1 * (u[k] - near[k]));
  if (!system.keeps_rules(moved)) return false;
  const State displaced = with_entries_in_balance(system, u, only(k), moved) - moved;
  const double least = least_displacement * std::abs(moved[k] - u[k]) / scales[k];
  // A bed is a balance variable itself.
  const bool displaces = system.has_balance() ? largest(over(displaced, scales)) > least &&
                                                    std::abs(displaced[k]) / scales[k] < least
                                              : holds(system.steady(), k);
  return displaces && acts_only_by_its_gradient(system, u, k, moved[k]);
}

Mask odd_unknowns(const System& system, const std::vector<State>& probes) {
  Mask odd = 0;
  if (!system.has_reflection()) return odd;
  for (const State& u : probes) {
    const State image = system.reflect(u);
    for (int k = 0; k < u.size(); ++k) {
      if (u[k] != 0 && image[k] == -u[k]) odd |= only(k);
    }
  }
  return odd;
}

void find_layer(const System& system, UnknownRoles& roles) {
  constexpr double slight_rise = 1e-3;
  const Mask steady_beds = roles.levels & system.steady();
  if (steady_beds == 0 || !system.has_balance()) return;
  const int bed = roles.bed = static_cast<int>(std::bit_width(steady_beds)) - 1;
  const State& u = roles.probes[0];
  const State raised = with_entry(u, bed, u[bed] + slight_rise * (roles.probes[1][bed] - u[bed]));
  const State displaced = with_entries_in_balance(system, u, system.steady(), raised) - raised;
  for (int k = 0; k < u.size() && roles.layer < 0; ++k) {
    const double displacement = std::abs(displaced[k] / (raised[bed] - u[bed]));
    if (holds(roles.nonnegative, k) && displacement > slight_rise)
      roles.layer = k, roles.displacement = displacement;
  }
}

}  // namespace

bool is_one_signed(const System& system, const State& u, int k) {
  if (const Mask positive = declared(system, &VariableInfo::is_positive)) return holds(positive, k);
  return !system.keeps_rules(with_entry(u, k, -u[k]));
}

// A momentum shifts the sum of the speeds by an amount that depends only on its ratio to the mass.
std::array<int, max_unknowns> find_masses(const System& system, const State& u,
                                          const State& sizes) {
  constexpr double part = 1e-3, same = 1e-4;
  std::array<int, max_unknowns> masses;
  masses.fill(-1);
  if (declared(system, [](const VariableInfo& one) { return one.mass >= 0; }) != 0) {
    for (int k = 0; k < u.size(); ++k) {
      const int mass = system.declaration().variables[k].mass;
      if (mass >= 0 && u[mass] > 0) masses[k] = mass;
    }
    return masses;
  }
  const auto drift = [&](const State& v, int k, double momentum) {
    const Matrix still = system.matrix(with_entry(v, k, 0));
    const Matrix a = system.matrix(with_entry(v, k, momentum));
    double sum = 0;
    for (int i = 0; i < a.size(); ++i) sum += a[i][i] - still[i][i];
    return sum;
  };
  Mask positive = 0;
  for (int k = 0; k < u.size(); ++k) {
    if (u[k] > 0 && is_one_signed(system, u, k)) positive |= only(k);
  }
  for (int k = 0; k < u.size() && positive != 0; ++k) {
    if (holds(positive | system.steady(), k) || !system.keeps_rules(with_entry(u, k, 0))) continue;
    const double momentum = part * sizes[k], first = drift(u, k, momentum);
    for (int m = 0; m < u.size() && masses[k] < 0; ++m) {
      const State lighter = with_entry(with_entry(u, k, 0), m, u[m] / 2);
      if (holds(positive, m) && system.keeps_rules(lighter) &&
          std::abs(drift(lighter, k, momentum / 2) / first - 1) < same) {
        masses[k] = m;
      }
    }
  }
  return masses;
}

bool acts_only_by_its_gradient(const System& system, const State& u, int k, double value) {
  constexpr double round_off = 1e-9;
  const Matrix before = system.matrix(u), after = system.matrix(with_entry(u, k, value));
  for (int i = 0; i < u.size(); ++i) {
    if (!(largest(after.row(i) - before.row(i)) <= round_off * largest(before.row(i))))
      return false;
  }
  return true;
}

bool has_no_datum(const System& system, const State& u, int k, double datum) {
  const State lowered = with_entry(u, k, u[k] - datum);
  if (!system.keeps_rules(lowered)) return false;
  if (const Mask beds = declared(system, &VariableInfo::is_bed)) return holds(beds, k);
  const Matrix before = system.matrix(u), after = system.matrix(lowered);
  return std::equal(before.data(), before.data() + u.size() * u.size(), after.data());
}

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
  const Mask positive = roles.nonnegative = declared(system, &VariableInfo::is_positive);
  const Mask beds = roles.levels = declared(system, &VariableInfo::is_bed);
  for (int k = 0; k < u.size(); ++k) {
    if (positive == 0 && u[k] > 0 && !may_change_sign(system, u, k)) roles.nonnegative |= only(k);
    if (beds == 0 && behaves_as_bed(system, u, near, scales, k)) roles.levels |= only(k);
  }
  find_layer(system, roles);
  roles.odd = odd_unknowns(system, roles.probes);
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
