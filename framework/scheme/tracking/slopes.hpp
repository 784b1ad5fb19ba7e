#pragma once

#include "scheme/tracking/pieces.hpp"

namespace incell::engine {

/// The linear reconstruction of each piece's `rest`. No stencil reaches across a front, a whole
/// cell between whole cells has the sweep's slope, and all slopes are continuous in the fronts'
/// places.
class Slopes {
 public:
  explicit Slopes(const Discretisation& discretisation) : discretisation_(discretisation) {}

  void find(const Patch& patch, const Pieces& pieces, int order);

  /// The whole state, with any fan's profile, on one side of a front.
  State beside(const Pieces& pieces, Index front, Side side) const;
  /// The largest strength of the jumps between neighbouring pieces near these joints.
  double roughness(Index from, Index to, Mask unknowns = ~Mask{0}) const;
  double steady_roughness(Index from, Index to) const {
    return roughness(from, to, discretisation_.system.steady());
  }

  /// A narrower piece takes its gradient and its rate of change from one this wide, since
  /// round-off would swamp its own.
  static constexpr double least_width = 1.0 / 16;

  RowBuffer west, east;  ///< `rest` at the two joints
  RowBuffer gradient;    ///< for each cell's length
  RowBuffer change;      ///< A du/dx, outside held fans

 private:
  void gather(const Patch& patch, const Pieces& pieces);
  void measure_joints(const Patch& patch, const Pieces& pieces);
  void find_alphas(const Pieces& pieces);
  void limit(const Pieces& pieces);
  void continue_steady(const Patch& patch, const Pieces& pieces);
  void steepen_crests(const Patch& patch, const Pieces& pieces);
  void flatten_stepped_cells(const Patch& patch, const Pieces& pieces);
  void find_faces(const Pieces& pieces, double least);

  const Discretisation& discretisation_;
  RowBuffer states_, smooth_;  ///< entry i + 1 is piece i, with a neighbour beyond each end
  RowBuffer quotient_, limited_, slope_;
  std::array<double, 2> beyond_width_{};
  /// For each joint: how far the difference across it can be trusted, from 0 at a front to 1.
  std::vector<double> trust_;
  std::vector<double> per_length_, factors_, alphas_;
  std::array<Index, 2> inner_joints_{};  ///< the first and the last that are on no boundary
  std::vector<Index> one_sided_;         ///< the pieces that cannot trust both their joints
};

}  // namespace incell::engine
