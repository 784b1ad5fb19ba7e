#pragma once

#include <vector>

#include "numerics/row_buffer.hpp"
#include "scheme/source/implicit.hpp"

namespace incell::engine {

/// Newton's method on an ImplicitStep, for all entries of a block side by side. It gives an entry
/// up as soon as its steps stop shrinking, or its Jacobian cannot be trusted.
class BlockNewton {
 public:
  /// The most entries of a call, so that their Jacobians stay in the cache.
  static Index capacity(Mask rows);

  /// Changes `rows` of z, from a first guess. Returns the entries that it gave up and left as they
  /// were. The list lasts until the next call.
  const std::vector<Index>& solve(const ImplicitStep& step, Mask rows, Index count, ConstRows u,
                                  ConstRows data, Rows z);

 private:
  Rows rows_from(int first) { return {work_[first], Rows(work_).stride}; }
  double* entry_of_jacobian(std::size_t row, std::size_t column) {
    return jacobian_[static_cast<int>(row * rows_.size() + column)];
  }
  void differentiate(const ImplicitStep& step);
  void eliminate();
  void take_steps(const ImplicitStep& step);
  /// Drops the open entries for which is_done(j) is true.
  template <class IsDone>
  void close(const IsDone& is_done);

  int size_ = 0, kept_rows_ = 0;
  std::vector<int> rows_;
  std::vector<Index> open_, kept_, given_up_;
  // These are rows of `work_`, and have a column for each open entry.
  Rows u_, z_, gain_, change_, data_;
  double* last_norm_ = nullptr;
  RowBuffer work_, jacobian_, nudged_gain_, spare_;
};

}  // namespace incell::engine
