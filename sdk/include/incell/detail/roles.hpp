// A model's member `roles`, as the flags of incell/abi.h.
#pragma once

#include <cstdint>
#include <string_view>

#include "incell/model.hpp"

namespace incell::detail {

/// `index_of` gives the index of the unknown with a name, or -1.
constexpr bool names_unknowns(const Roles& roles, const auto& index_of) {
  const auto is_sound = [&](const char* name) { return name == nullptr || index_of(name) >= 0; };
  for (int k = 0; k < INCELL_MAX_UNKNOWNS; ++k) {
    const Roles::Momentum& pair = roles.momenta[k];
    if (!is_sound(roles.positive[k]) || !is_sound(roles.beds[k]) || !is_sound(pair.momentum) ||
        !is_sound(pair.mass) || (pair.momentum == nullptr) != (pair.mass == nullptr)) {
      return false;
    }
  }
  return true;
}

std::uint64_t role_flags(const Roles& roles, int unknown, const auto& index_of) {
  const auto is_it = [&](const char* name) { return name != nullptr && index_of(name) == unknown; };
  std::uint64_t flags = 0;
  for (int k = 0; k < INCELL_MAX_UNKNOWNS; ++k) {
    if (is_it(roles.positive[k])) flags |= INCELL_VARIABLE_POSITIVE;
    if (is_it(roles.beds[k])) flags |= INCELL_VARIABLE_BED;
    if (is_it(roles.momenta[k].momentum)) {
      flags |= INCELL_VARIABLE_MOMENTUM_OF(static_cast<unsigned>(index_of(roles.momenta[k].mass)));
    }
  }
  return flags;
}

}  // namespace incell::detail
