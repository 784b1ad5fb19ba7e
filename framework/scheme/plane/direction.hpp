#pragma once

#include <array>
#include <memory>
#include <vector>

#include "model/plane/lifted_system.hpp"
#include "problem/plane/plane.hpp"
#include "scheme/boundary/condition.hpp"
#include "scheme/discretisation.hpp"
#include "scheme/line/line.hpp"

namespace incell::engine {

/// While one lives, formulas and the model's source on this thread are on that line of the plane.
class ActiveLine {
 public:
  /// The rows start at cell 0, and hold the `known` cells.
  ActiveLine(const Mesh& mesh, double position, Range known, ConstRows parameters,
             ConstRows cross_velocities);
  ~ActiveLine();
  ActiveLine(const ActiveLine&) = delete;
  ActiveLine& operator=(const ActiveLine&) = delete;

  /// They give that many rows of the active line at any points.
  static LocalParameters parameters(int rows);
  static LocalParameters cross_velocities(int rows);

 private:
  ConstRows look_up(ConstRows values, int rows, Index count, const double* x,
                    RowBuffer& room) const;

  OnLine formulas_;
  const Mesh& mesh_;
  Range known_;
  ConstRows parameters_, cross_velocities_;
};

class LineData;

/// The lines along one axis, as problems of one dimension. Beyond each side lies one more line,
/// with the number -1 or the count of lines: it holds the state outside. Along an open side it
/// takes the steps of any line, so that a wave which runs along the side stays whole.
class Direction {
 public:
  Direction(const Problem& problem, const SweptModel& model, int axis);
  ~Direction();

  /// Gives these lines conditions of their own where they need them. It reads the initial data.
  void prepare_ends(const Range& lines, std::array<bool, 2> sides);

  BoundaryCondition& end(Index line, Side side);
  /// Whether the state outside that side takes steps.
  bool is_open(Side side) const { return plane.is_open(axis, side); }
  /// The moving unknowns of the plane that cannot be negative.
  Mask thinning() const;
  /// Whether a sweep steps the line.
  bool steps(Index line) const;
  /// The line's other coordinate.
  double position(Index line) const;
  /// The initial state outside.
  State initial_outside(Index line, Side side) const;
  /// The cross velocity of what comes in, given the state on the side and the velocity outside.
  double entering_velocity(Side side, int stream, const State& on_side, double outside,
                           double time) const;

  const int axis;
  const PlaneProblem& plane;
  const PlaneLayout& layout;
  const PlaneLayout::Frame& frame;
  const SweptModel model;

 private:
  Problem line_problem(const Problem& problem) const;

  std::shared_ptr<LineData> data_;

 public:
  Discretisation discretisation;
  const Line line;

 private:
  Range prepared_;
  std::array<std::vector<std::unique_ptr<BoundaryCondition>>, 2> ends_;
};

}  // namespace incell::engine
