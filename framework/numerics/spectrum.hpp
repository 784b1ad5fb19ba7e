// Real eigenvalues and eigenvectors, found block by block.
#pragma once

#include <vector>

#include "numerics/matrix.hpp"

namespace incell::engine {

/// Eigenvalues closer than this part of the largest are one. It allows for a matrix that is made by
/// differences.
inline constexpr double equal_eigenvalues = 1e-9;

/// Which entries of some matrices are not zero: row i holds the unknowns that equation i reads.
struct Pattern {
  explicit Pattern(const Matrix& a) : size(a.size()) {
    std::fill_n(reads.begin(), size, 0);
    include(a);
  }
  void include(const Matrix& a);

  int size;
  std::array<Mask, max_unknowns> reads;  ///< only the first `size` are set
};

/// Unknowns that all act on each other. Such blocks make a matrix block triangular, so each has its
/// own eigenvalues, and these keep their identity when they cross those of another block.
struct DiagonalBlock {
  Mask members = 0;
  Mask driven = 0;  ///< the other unknowns that the members act on, directly or not
};

class DiagonalBlocks {
 public:
  DiagonalBlocks() {}  // NOLINT(modernize-use-equals-default): the union forbids it
  explicit DiagonalBlocks(const Pattern& pattern);
  const DiagonalBlock* begin() const { return blocks_; }
  const DiagonalBlock* end() const { return begin() + count_; }

 private:
  union {
    DiagonalBlock blocks_[max_unknowns];  // Only the first count_ are set.
  };
  int count_ = 0;
};

/// The ascending eigenvalues of one block. False if they are not real and finite.
bool block_eigenvalues(const Matrix& a, const DiagonalBlock& block, double* values);

/// One of the `multiplicity` eigenvectors of a block's eigenvalue, of length 1. `a` is scaled, so
/// that its entries can be compared. False if a driven block resonates, and there is no such
/// vector.
bool block_eigenvector(const Matrix& a, const DiagonalBlock& block, double value, int multiplicity,
                       int which, State& vector);

/// All eigenvalues in ascending order; NaN if they are not real and finite.
State eigenvalues_of(const Matrix& a);

/// The root of the sum of the eigenvalues' squares, and the same for their distances from their
/// mean. These need no eigenvalues. The second is NaN only if some are complex.
double spectral_size(const Matrix& a);
double spectral_spread(const Matrix& a);

struct Eigensystem {
  State values;  ///< ascending
  std::vector<State> vectors;
};

/// False if the scaled matrix has no real eigen-decomposition.
bool decompose(const Matrix& a, Eigensystem& result);

/// The size at which unknown k matters to others of these scales; zero if it acts on none.
double influential_size(const Matrix& a, double fastest, const State& scales, int k);

/// The work of natural_scales, given A(u) and its largest |eigenvalue|.
State scales_from(const Matrix& a, double fastest, State magnitudes);

}  // namespace incell::engine
