// Newton's method over the strengths of the waves.
#pragma once

#include <vector>

#include "model/generic/wave_curves.hpp"

namespace incell::engine {

/// The families, in the order of their waves.
using FamilyOrder = std::array<int, max_unknowns>;

/// The families in the order of these speeds, one for each.
FamilyOrder order_by(const State& speeds);

/// Straight at the right state, or by continuation through the states on the segment to it.
enum class Approach { direct, gradual };

/// Both searches leave one wave for each family, with Wave::family its index in Fields. They do not
/// test the waves' order or admissibility, and the last may miss `right` by round-off.
class Shooting {
 public:
  Shooting(const Fields& fields, const PathIntegral& path, const State& left, const State& right)
      : fields_(fields), path_(path), curves_(fields, path), left_(left), right_(right) {}

  /// For one jump with weak waves beside it. Those are followed inwards from both states, and the
  /// jump conditions close the gap. False at once if the states are far from such a pair.
  bool round_one_jump(std::vector<Wave>& waves);

  /// For any pair: the waves are followed from the left state. `solved`, or the likely cause.
  RiemannOutcome from_left(const FamilyOrder& order, Approach approach, std::vector<Wave>& waves);

  const WaveCurves& curves() const { return curves_; }

 private:
  int family_of_jump(const JumpDefect& fit) const;
  double depth_of_expansion(const std::vector<Wave>& waves) const;

  const Fields& fields_;
  const PathIntegral& path_;
  WaveCurves curves_;
  const State &left_, &right_;
};

}  // namespace incell::engine
