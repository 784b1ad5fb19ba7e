#pragma once

#include <vector>

#include "model/generic/fields.hpp"

namespace incell::engine {

/// How far two states are from being joined by one jump.
struct JumpDefect {
  double speed;  ///< the one that fits best
  State jump;    ///< right - left, over the scales
  State defect;  ///< the path integral - speed (right - left), over the scales
};
JumpDefect jump_defect(const PathIntegral& path, const State& left, const State& right,
                       const State& scales);

/// The wave of each family that has a given strength: its length in the chart, with a sign.
/// It remembers its last waves as guesses, so one object serves one problem.
class WaveCurves {
 public:
  WaveCurves(const Fields& fields, const PathIntegral& path);

  /// Fixes the meaning of a family's strengths by its directions at u, which it returns.
  bool orient(int family, const State& u, Characteristic& directions);

  /// The wave that has `from` on its left (side = 1) or on its right (side = -1). `strengths` has
  /// an entry for each field. Wave::family is the index in Fields.
  bool follow(int family, const State& from, int side, const State& strengths, Wave& wave);

  /// The last reason, other than an inadmissible state, for which `follow` failed.
  RiemannOutcome obstacle() const { return obstacle_; }
  /// Whether the speed turned inside the last fan of this family.
  bool has_turned(int family) const { return memory_[family].has_turned; }

 private:
  struct Memory {
    Matrix reference;  ///< the directions of the family's fields, in rows
    State place;       ///< where they were found
    State chord;       ///< of its last jump, in z
    bool has_turned = false;
  };
  struct Jump;

  bool note(RiemannOutcome outcome);
  void turn_reference(int family, const State& u, State direction, int halvings);
  State first_step(int family, const State& u, const Characteristic& here, const State& strengths);
  bool fan(int family, const State& from, double speed, const State& step, Wave& wave);
  bool jump(int family, const State& from, int side, const State& step, Wave& wave);
  bool correct(const Jump& jump, const State& step, State& chord, Wave& wave);

  const Fields& fields_;
  const PathIntegral& path_;
  std::vector<Memory> memory_;
  RiemannOutcome obstacle_ = RiemannOutcome::no_solution_found;
  int work_left_;
};

}  // namespace incell::engine
