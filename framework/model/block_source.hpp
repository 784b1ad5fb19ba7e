#pragma once

#include "numerics/state.hpp"

namespace incell::engine {

/// A System may also be one of these, if it has a quicker way than `source` on each state.
class BlockSource {
 public:
  virtual ~BlockSource() = default;
  /// S(u, x, t); NaN if the system only knows how to `relax`.
  virtual void sources(Index count, ConstRows u, const double* x, double t, Rows result) const = 0;
};

}  // namespace incell::engine
