// What a model's unknowns are. Each role is as the model declares it. If it gives that role to no
// unknown, the role is worked out here, and nowhere else, by trying states.
#pragma once

#include "model/system.hpp"

namespace incell::engine {

/// Whether unknown k is kept from changing its sign, as a density is. `u` is admissible.
bool is_one_signed(const System& system, const State& u, int k);

/// For each unknown, the positive one by which it is divided to give a velocity, or -1. `sizes` are
/// the sizes of the unknowns near u.
std::array<int, max_unknowns> find_masses(const System& system, const State& u, const State& sizes);

/// Whether steady unknown k is a bed, so that taking `datum` from it changes no wave at u.
bool has_no_datum(const System& system, const State& u, int k, double datum);

struct UnknownRoles {
  /// Admissible states that differ in every unknown: three, unless none can be found.
  std::vector<State> probes;
  /// Those that the model's rules keep from being negative, such as a density.
  Mask nonnegative = 0;
  /// The beds: those that act only through their gradient, and that the balance variables add to
  /// others. Without balance variables they must be steady.
  Mask levels = 0;
  /// The last steady bed, the unknown that lies on it, and by how much that falls when the bed
  /// rises by one under water at rest. Only with balance variables; otherwise -1.
  int bed = -1, layer = -1;
  double displacement = 0;
  /// Whether the jump conditions depend on the path, even where the steady unknowns are constant.
  bool has_path_dependence = false;
  Mask odd = 0;  ///< those that a wall reverses
};

/// Looks near an admissible state.
UnknownRoles find_roles(const System& system, const State& near);
/// Whether unknown k changes A(u) at u only by round-off, when it moves to that value.
bool acts_only_by_its_gradient(const System& system, const State& u, int k, double value);

/// u with the entries in `set` taken from `other`.
State with_entries(State u, Mask set, const State& other);
/// The same, with the other balance variables as they were in place of the other unknowns.
State with_entries_in_balance(const System& system, const State& u, Mask set, const State& other);

}  // namespace incell::engine
