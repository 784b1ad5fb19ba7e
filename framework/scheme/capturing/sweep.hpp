#pragma once

#include <memory>
#include <vector>

#include "numerics/row_buffer.hpp"
#include "parallel/exact_sum.hpp"
#include "scheme/boundary/condition.hpp"
#include "scheme/capturing/muscl_hancock.hpp"
#include "scheme/discretisation.hpp"
#include "scheme/grid.hpp"
#include "scheme/in_cell/marks.hpp"

namespace incell::engine {

class HighOrder;

/// What passes through an edge into the cell on one side of it.
struct Inflow {
  State face;         ///< that cell's state at the edge, averaged over the step
  State fluctuation;  ///< the edge's D+ or D-, whichever goes to that cell
};

/// The edge on one side of a cell, at which the sweep is to note what passes into that cell.
struct WatchedEdge {
  Index cell;
  Side side;
  std::optional<Inflow> inflow = {};
};

/// What the blocks of one step took from the ends and the source.
struct SweepAccount {
  struct End {
    State inside;
    EndFlow flow;
  };
  std::array<std::optional<End>, 2> ends;
  std::vector<ExactSum> source;  ///< the sum over cells, for each unknown
};

/// The path-conservative step on one block of whole cells, with the paper's marked
/// cells as a sparse correction. A cell's result does not depend on where its block starts.
/// Each thread has its own.
class Sweep {
 public:
  Sweep(const Discretisation& discretisation, Index block_length);
  ~Sweep();

  /// How many cells on each side of an edge its fluctuations depend on.
  Index reach() const;

  /// `u` and `next` start at the range's first cell, and `u` has Grid::ghosts on both sides.
  /// `watched` is in the order of its cells, and may hold some of other blocks.
  /// `speeds` gets the survey of `next`. Returns the number of edges at which the solver fell back
  /// on a simpler one.
  Index advance(const Step& step, const Range& range, ConstRows u, Rows next, double* speeds,
                std::span<WatchedEdge> watched = {});

  /// The inflow that `advance` gives to one side of the left edge of `cell`, at which `u` starts.
  Inflow inflow(const Step& step, Index cell, ConstRows u, Side side);

  /// `advance` adds to it.
  SweepAccount& account() { return account_; }
  /// The fastest speed that `advance` has found hidden inside an edge's jump. The caller resets it.
  double& hidden_speed() { return hidden_speed_; }
  Marker& marker() { return marker_; }

 private:
  // In the work arrays, entry 0 is the cell before the range, and edge j follows entry j.
  void solve_edges(const Step& step, const Range& range, ConstRows u, Index entries);
  /// The cells beyond a range whose marks bear on it.
  Index marks_beyond() const;
  void place_marks(std::span<const Mark> marks, const Range& range, ConstRows u);
  void cross_edges(const Step& step, std::span<const Mark> marks, const Range& range);
  /// Into the cell of that entry, through its edge on that side.
  Inflow inflow_at(Index entry, Side side) const;
  void note_hidden_speeds(const Range& range, ConstRows u);
  void add_source(const Step& step, const Range& range, ConstRows u, Rows next);
  void close_end(Side side, const Step& step, const State& inside, RowBuffer& fluctuations,
                 Index edge);

  const Discretisation& discretisation_;
  const EdgeSolver& solver_;
  const bool marks_cells_, is_fused_, hides_speeds_;
  double hidden_speed_ = 0;
  Marker marker_;
  SourceStep source_;
  RowBuffer west_, east_, inner_, minus_, plus_;
  // Its work space is done with before the edges are solved. Sharing leaves room in the cache.
  MusclHancock second_order_{discretisation_, minus_, plus_};
  std::unique_ptr<HighOrder> high_order_;  ///< at orders 3 and 5
  std::vector<Index> fell_back_;
  std::vector<int> counted_;  ///< the unknowns that are part of a conserved combination
  SweepAccount account_;
};

}  // namespace incell::engine
