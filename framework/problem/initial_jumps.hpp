// Jumps that a user wrote inside a formula, and did not declare as breaks.
#pragma once

#include "problem/piecewise.hpp"

namespace incell::engine {

/// Parts each piece where its profile jumps, or changes within an eighth of a cell, and adds those
/// places to `breaks`.
void split_at_jumps(const Mesh& mesh, int size, std::vector<double>& breaks,
                    std::vector<Piece>& pieces);

}  // namespace incell::engine
