#pragma once

#include <memory>
#include <optional>
#include <string>

#include "scheme/discretisation.hpp"

namespace incell::engine {

/// What an end gives to the last cell, and which of its given values the flow could not take.
struct EndFlow {
  State fluctuation;
  Mask unused = 0;  ///< bit i stands for the i-th given value
  bool lacks_flux = false;
};

/// What lies beyond one end of the domain. `inside` is always the last cell's state at that end.
/// Any thread may call the const members.
class BoundaryCondition {
 public:
  BoundaryCondition(const Discretisation& discretisation, Side side)
      : discretisation_(discretisation), side_(side), inward_(inward_at(side)) {}
  virtual ~BoundaryCondition() = default;

  /// The state on the boundary. It obeys the condition, and only incoming waves join it to
  /// `inside`.
  virtual State state(const State& inside, double time) const = 0;
  virtual EndFlow flow(const State& inside, double time) const = 0;
  /// The neighbour that gives the last cell its slope, from the last three cells.
  virtual State ghost(const State& last, const State& second, const State& third) const;
  /// Gives that neighbour to all ghost cells beyond `last`, which is one of `count` cells.
  void fill_ghosts(Rows last, Index count) const;
  /// Whether the end takes its incoming waves from these two cells in such a way that a slope
  /// continued from the inside would feed them.
  virtual bool repeats(const State& /*last*/, const State& /*second*/) const { return false; }
  virtual bool reflects() const { return false; }

  /// Why the condition gives no admissible state, in words, if it does not.
  virtual std::optional<std::string> fault(const State& /*inside*/, double /*time*/) const {
    return std::nullopt;
  }
  /// Adds the warnings that a flow calls for.
  virtual void warn(const EndFlow& /*flow*/, double /*time*/, Warnings& /*warnings*/) const {}

  /// The state that the condition keeps outside the domain. Empty if it keeps none.
  virtual State outside() const { return {}; }
  virtual void set_outside(const State& /*outside*/, double /*time*/) {}
  virtual State outside_after(const Step& /*step*/) { return {}; }

 protected:
  /// What the solver gives to the last cell at an edge between it and `beyond`.
  State fluctuation(const EdgeSolver& solver, const State& beyond, const State& inside,
                    bool* fell_back = nullptr) const;
  /// The change from one cell to the next at the start, outwards.
  State initial_outward_change() const;
  /// `last` one cell further out, on a floor that keeps its slope. Any other geometry stops
  /// changing: a channel that narrowed for ever would hold no uniform flow.
  State repeated(const State& last, const State& change) const;

  const Discretisation& discretisation_;
  const Side side_;
  const int inward_;

 private:
  /// The second and third cells from the end, as they would be if they had the last one's width.
  std::array<State, 2> evenly_spaced(const State& last, const State& second,
                                     const State& third) const;
  State bent(const State& straight, const State& parabola, const State& inner) const;
};

std::unique_ptr<BoundaryCondition> make_condition(const Discretisation& discretisation, Side side);

/// The exact solution of the Riemann problem between `beyond` and `inside`, just inside the end.
std::optional<State> state_on_end(const Model& model, Side side, const State& beyond,
                                  const State& inside);

}  // namespace incell::engine
