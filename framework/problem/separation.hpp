#pragma once

#include "problem/expression.hpp"

namespace incell::engine {

/// The guarded product of a function of x alone and a function of all else. Null stands for 1.
struct SeparatedTerm {
  Expression::Pointer shape, rest;
};

/// Writes an expression as a sum of such terms, so that its mean over a cell needs only the means
/// of the shapes. Where x cannot be parted from t or the state, as in sin(x - t), it stays in
/// `rest`.
std::vector<SeparatedTerm> separate(const Expression::Pointer& expression);

}  // namespace incell::engine
