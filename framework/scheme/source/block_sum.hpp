#pragma once

#include "parallel/exact_sum.hpp"

namespace incell::engine {

/// As adding each term, in a few vector passes. It spoils the terms.
void add_block(Index count, double* terms, ExactSum& sum);

}  // namespace incell::engine
