#pragma once

#include "model/interfaces.hpp"

namespace incell::engine {

/// The HLL of incell/detail/edge_rules.hpp for a system that has no loop of its own for it, as a
/// large one has not. Its cost follows the entries of A that are not zero: it takes three matrices
/// at a weak jump, and no eigenvalues unless the system's own.
class QuickHll {
 public:
  QuickHll(const System& system, const PathIntegral& path);

  /// Like System::fluctuations, it leaves NaN at the edges that need more care.
  Coverage fluctuations(Index count, ConstRows left, ConstRows right, Rows minus, Rows plus) const;

 private:
  struct End;
  End end_at(const State& u, const State& jump) const;
  State integral(const State& left, const State& right, const State& at_ends,
                 const State& at_middle) const;
  bool solve(const State& left, const State& right, State& minus, State& plus) const;

  const System& system_;
  const PathIntegral& path_;
  Mask moving_;
  bool takes_bounds_, has_own_path_;
};

}  // namespace incell::engine
