#pragma once

#include "scheme/capturing/smoothness.hpp"
#include "scheme/capturing/stiffness.hpp"
#include "scheme/tracking/smooth_side.hpp"

namespace incell::engine {

/// At orders 3 and 5, steps a patch in which one shock or contact parts two smooth flows. Its way
/// through the step is found by collocation at Gauss's two times, which is of fourth order.
class LoneJump {
 public:
  explicit LoneJump(const Discretisation& discretisation);

  /// `cells` starts at the patch, and has SmoothSide::whole_cells clear of other fronts on each
  /// side of the jump. False if the patch is not of that kind; nothing has then changed.
  bool advance(Patch& patch, ConstRows cells, const Step& step, PatchLog& log);

 private:
  double roughness(const SmoothSide& side) const;
  bool is_smooth(const Patch& patch, const SmoothSide& side, const Step& step);
  bool follow(const Front& front, double roughness, double ratio);
  void spare_idle_unknowns(double ratio);
  bool admits_moved();
  void store(Patch& patch, double place) const;

  const Discretisation& discretisation_;
  std::array<SmoothSide, 2> sides_;
  Smoothness smoothness_;
  Stiffness stiffness_;
  FrontRiemann riemann_;
  Course course_;
  std::vector<Stretch> moved_;  ///< the cells and pieces after the step, in any order
  std::vector<State> unmoved_;  ///< what each of those held before it
  RowBuffer row_, weights_;
};

}  // namespace incell::engine
