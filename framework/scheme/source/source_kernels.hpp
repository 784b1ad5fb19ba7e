// The vector loops of the sources and of their account. Each takes one row.
#pragma once

#include "numerics/state.hpp"

namespace incell::engine {

struct SourceKernels {
  /// x[j] = start + (first + j + 1/2) dx
  void (*centres)(Index count, double start, Index first, double dx, double* x);
  void (*fill)(Index count, double value, double* row);
  /// rate *= shape, where a zero in either wins. Returns as `are_finite`.
  bool (*shape)(Index count, const double* shape, double* rate);
  bool (*are_finite)(Index count, const double* values);
  /// gain += dt * rate
  void (*add_step)(Index count, const double* dt, const double* rate, double* gain);
  /// row += weight * gain, with no more of the gain than takes `base - factor * row` to the floor.
  void (*add_above)(Index count, const double* gain, double floor, const double* base,
                    double factor, double weight, double* row);
  /// row = after - row
  void (*change_to)(Index count, const double* after, double* row);
  /// Whether some entry changes by over this part of what it becomes.
  bool (*changes_much)(Index count, const double* from, const double* to, double part);
  /// Moves the leading bits of the terms into a sum that has no round-off, and leaves the rest.
  /// `bound` is a power of two above count + 2 times the largest term.
  double (*extract)(Index count, double bound, double* terms);
};

const SourceKernels& source_kernels();

}  // namespace incell::engine
