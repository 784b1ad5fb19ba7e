// The ability "junction", as incell/abi.h describes it.
#pragma once

#include "incell/detail/point_abilities.hpp"

namespace incell {

/// What a model says about networks, in its member `junction`.
struct Junction {
  /// Formulas that are equal at all the ends of a junction. Without any, the engine finds what is
  /// continuous in a fluid at rest.
  const char* equal[INCELL_MAX_JUNCTION_ITEMS] = {};
  /// For the run file's formulas, such as "name(a, b): c = a*b; c + 1".
  const char* functions[INCELL_MAX_JUNCTION_ITEMS] = {};
};

}  // namespace incell

namespace incell::detail {

template <class M>
struct JunctionAbility {
  static void junction(const Instance<M>& /*self*/, IncellJunction* result) {
    for (int k = 0; k < INCELL_MAX_JUNCTION_ITEMS; ++k) {
      result->equal[k] = M::junction.equal[k];
      result->functions[k] = M::junction.functions[k];
    }
  }

  static Ability find() { return offer<IncellGetJunction, junction>(); }
};

}  // namespace incell::detail
