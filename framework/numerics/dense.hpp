// Square matrices of some tens or hundreds of rows, stored column after column.
#pragma once

#include <vector>

namespace incell::engine {

/// result = a x, where `a` has `size` rows.
void multiply_dense(const std::vector<double>& a, int size, const double* x, double* result);

/// Elimination with partial pivoting. It is not blocked by the sizes of the caches, as a library's
/// is, so its bits are the same on every processor.
class DenseLu {
 public:
  /// `scales` are the sizes of the unknowns. They only guide the choice of pivots.
  DenseLu(std::vector<double> a, const std::vector<double>& scales);

  /// Zero if the matrix is singular or not finite.
  int determinant_sign() const { return sign_; }
  /// Replaces b with the solution.
  void solve(double* b) const;

 private:
  int size_, sign_ = 1;
  std::vector<double> lu_;
  std::vector<int> swaps_;
};

}  // namespace incell::engine
