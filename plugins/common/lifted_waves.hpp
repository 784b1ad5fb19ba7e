// For a model whose waves are those of a smaller one.
#pragma once

#include <incell/plugin.hpp>

namespace common {

/// Adds a wave with the kind and the speeds of `like`, up to the state `right`.
template <int N, int M>
void add_like(incell::Solution<N>& solution, const incell::Wave<M>& like, int family,
              const incell::Vector<N>& right) {
  if (like.kind == incell::WaveKind::fan)
    return solution.fan(family, like.left_speed, like.right_speed, right);
  if (like.kind == incell::WaveKind::shock) return solution.shock(family, like.left_speed, right);
  solution.contact(family, like.left_speed, right);
}

}  // namespace common
