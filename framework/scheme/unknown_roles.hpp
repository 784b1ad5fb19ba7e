// What a model does not declare about its unknowns, found by trying states.
#pragma once

#include "model/system.hpp"

namespace incell::engine {

struct UnknownRoles {
  /// Admissible states that differ in every unknown: three, unless none can be found.
  std::vector<State> probes;
  /// Those that the model's rules keep from being negative, such as a density.
  Mask nonnegative = 0;
  /// Those that act only through their gradient, and that the balance variables add to others, such
  /// as the height of a floor. Without balance variables they must be steady.
  Mask levels = 0;
  /// Whether the jump conditions depend on the path, even where the steady unknowns are constant.
  bool has_path_dependence = false;
};

/// Looks near an admissible state.
UnknownRoles find_roles(const System& system, const State& near);

/// u with the entries in `set` taken from `other`.
State with_entries(State u, Mask set, const State& other);
/// The same, with the other balance variables as they were in place of the other unknowns.
State with_entries_in_balance(const System& system, const State& u, Mask set, const State& other);

}  // namespace incell::engine
