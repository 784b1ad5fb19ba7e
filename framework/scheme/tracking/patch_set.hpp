#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "scheme/tracking/patch_stepper.hpp"

namespace incell::engine {

class LoneJump;

/// The sparse correction to a sweep. Every rank works out every patch from the same numbers, so the
/// result does not depend on where the mesh is divided. Most patches are a few cells round one
/// front, too few to fill a vector, so those in which nothing is expected to happen are joined.
class PatchSet {
 public:
  explicit PatchSet(const Discretisation& discretisation);
  ~PatchSet();

  /// Plans the patches round the fronts, and returns their ends. What the sweep notes there before
  /// `advance` need not be worked out again.
  std::span<WatchedEdge> prepare(const std::vector<Front>& fronts);
  /// Steps the patches round the fronts and the `troubled` cells, from the grid's present state,
  /// and writes them over its next one. StepFailure is placed on the whole mesh. All ranks call it.
  std::optional<StepFailure> advance(Grid& grid, const Step& step, const std::vector<Front>& fronts,
                                     const std::vector<Index>& troubled, PatchLog& log);

  const std::vector<Range>& ranges() const { return ranges_; }
  /// The fronts after the step, from left to right. New ones have the id -1.
  std::vector<Front>& fronts() { return moved_; }

 private:
  void plan(const std::vector<Front>& fronts, const std::vector<Index>& troubled);
  void unwrap_seeds();
  Range with_stencils(const Range& range) const;
  void find_busy_cells(const Step& step, const std::vector<Front>& fronts);
  bool is_quiet(const Range& range) const;
  bool may_be_lone(std::size_t p) const;
  std::size_t end_of_group(std::size_t first) const;
  PatchEnd end_of(std::size_t p, Side side, const Step& step);
  void load(std::size_t first, std::size_t end, const Step& step, const std::vector<Front>& fronts);
  std::optional<StepFailure> advance_alone(std::size_t p, const Step& step,
                                           const std::vector<Front>& fronts, PatchLog& log);
  void clear_cut(double time, PatchLog& log);
  void store(Grid& grid, std::size_t first, std::size_t end);

  const Discretisation& discretisation_;
  Sweep sweep_;
  PatchStepper stepper_;
  std::unique_ptr<LoneJump> lone_jump_;  ///< at orders 3 and 5
  Patch patch_;
  std::vector<Index> seeds_;
  std::vector<Index> busy_;  ///< cells that are troubled, or in which fronts may meet
  std::vector<Range> ranges_, stencils_;
  std::vector<ConstRows> cells_;  ///< of each range, within its stencil
  std::vector<WatchedEdge> watched_;
  std::vector<Front> moved_;
};

}  // namespace incell::engine
