#pragma once

#include <memory>

#include "scheme/boundary/far_state.hpp"
#include "scheme/boundary/open.hpp"
#include "scheme/grid.hpp"
#include "scheme/line/sweep.hpp"
#include "scheme/solver_state.hpp"

namespace incell::engine {

/// The endless domain beyond an open end.
///
/// A Riemann problem against the undisturbed state outside is exact while the waves that left do
/// not meet. But a fan overtakes the shock before it, and sound is reflected by a contact, and
/// their echoes come back only later. So the waves are followed on cells that grow geometrically,
/// and the end meets the first of those wherever that matters more than their own errors.
class FarField {
 public:
  FarField(const Discretisation& discretisation, Side side);
  ~FarField();

  /// Steps the cells from the present state at the end. `outside` is the undisturbed state after
  /// the step, which the condition has yet to be given.
  void advance(const Step& step, const State& last, const State& outside, bool looks,
               FarState& state);

 private:
  struct Cells;

  /// The last cell's state on the bed outside.
  State carried_to_end(const State& last) const;
  bool wakes(const State& inside) const;
  bool take_step(const Step& step, const State& inside, std::vector<State>& cells);
  void add_sources(const Step& step, Index count, ConstRows u, Rows next);
  /// The strength of the waves that the undisturbed state sends into u, and the state behind them.
  std::pair<double, State> echo(const State& outside, const State& u) const;

  const Discretisation& discretisation_;
  const Side side_;
  const OpenCondition& condition_;
  State half_cell_;  ///< the change from the last cell's mean to the end, at the start
  /// As much of the spreading at the end as the initial gradients balanced. A steady radial flow
  /// must stay steady outside too.
  State held_;
  std::unique_ptr<Cells> cells_;
};

/// The far fields of a line's open ends. All ranks step the same, and make each call together.
class FarFields {
 public:
  explicit FarFields(Discretisation& discretisation);

  /// For a step that is being committed, before the grid and the conditions take its result.
  void advance(const Step& step, Grid& grid, SolverState& state);
  /// Tells the conditions what they meet.
  void apply(const SolverState& state);

 private:
  Discretisation& discretisation_;
  std::array<std::unique_ptr<FarField>, 2> fields_;
};

}  // namespace incell::engine
