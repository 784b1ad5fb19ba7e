#pragma once

#include "numerics/matrix.hpp"

namespace incell::engine {

/// The ascending eigenvalues of a finite, irreducible matrix, by the QR algorithm. False if some
/// are complex by more than round-off explains.
bool schur_eigenvalues(Matrix a, double* values);
/// The same in no order, with an eigenvector of length 1 for each, at a cost of order size^3.
bool schur_eigensystem(Matrix a, double* values, State* vectors);

}  // namespace incell::engine
