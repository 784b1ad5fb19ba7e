#pragma once

#include <memory>
#include <vector>

#include "numerics/row_buffer.hpp"
#include "parallel/exact_sum.hpp"
#include "scheme/boundary/condition.hpp"
#include "scheme/discretisation.hpp"
#include "scheme/fallback.hpp"
#include "scheme/in_cell/marks.hpp"
#include "scheme/line/held_jumps.hpp"
#include "scheme/line/jump_correction.hpp"
#include "scheme/line/muscl_hancock.hpp"
#include "scheme/line/throats.hpp"

namespace incell::engine {

class HighOrder;

/// What passes through an edge into the cell on one side of it.
struct Inflow {
  State face;         ///< that cell's state at the edge, averaged over the step
  State fluctuation;  ///< the edge's D+ or D-, whichever goes to that cell
};

/// What an end of the domain gave to its last cell, whose state there was `inside`.
struct EndEntry {
  State inside;
  EndFlow flow;
};

/// Some cells of a line, before and after a step. All rows start at the first of them, and `u` has
/// `ghost_cells` more on each side.
struct Block {
  Range cells;
  ConstRows u;
  Rows next;
  double* speeds = nullptr;  ///< gets the survey of `next`
};

/// The line kernel: the path-conservative step on a block of cells. The whole mesh and the
/// stretches between fronts all take it. A cell's result does not depend on where its block starts.
/// Each thread has its own.
class Sweep {
 public:
  /// `advance_safely` tries this many remedies, each of which reaches one cell further.
  static constexpr Index remedies = 3;

  Sweep(const Discretisation& discretisation, Index block_length);
  ~Sweep();

  /// How many cells on each side of a cell its result may depend on.
  Index reach() const;

  void advance(const Step& step, const Line& line, const Block& block);
  /// The same, but a cell that turns inadmissible takes the step again, at first order and then
  /// with ever safer solvers. Returns whether any did.
  bool advance_safely(const Step& step, const Line& line, const Block& block);

  /// The state in the middle of the step just inside that end, whose last cell starts `u`.
  State face_at_end(const Step& step, const Line& line, Side side, ConstRows u);

  // These tell of the last block.

  /// Into that cell, through its edge on that side.
  Inflow inflow(Index cell, Side side) const;
  /// The two sides of each edge, from the left edge of that cell on.
  struct Edges {
    ConstRows west, east, plus, minus;  ///< `west` and `plus` are on the edge's right
  };
  Edges edges(Index cell) const {
    const Index j = cell - origin_;
    return {west_.from(j), east_.from(j - 1), plus_.from(j - 1), minus_.from(j - 1)};
  }
  /// What the source added to the cells from this one on. Only with a source.
  ConstRows gain(Index cell) const { return gain_.from(cell - origin_); }
  /// Empty unless the block has that end.
  const std::optional<EndEntry>& end(Side side) const { return ends_[index_of(side)]; }
  /// The fastest speed that lay hidden inside an edge's jump, times its pace, or zero.
  double hidden_speed() const { return hidden_speed_; }
  /// Counts the edges at which the solver fell back on a simpler one.
  void count_fallbacks(Fallbacks& fallbacks) const;
  void count_remedies(Fallbacks& fallbacks) const;

  JumpCorrection& correction() { return correction_; }
  Marker& marker() { return marker_; }
  /// The layers whose steepest edge is the left edge of one of `cells`, at which `u` starts.
  const std::vector<Layer>& layers(const Line& line, const Range& cells, ConstRows u);

 private:
  // In the work arrays, entry 0 is the cell `origin_`, and edge j follows entry j.
  void transport(const Step& step, const Line& line, const Range& cells, ConstRows u);
  void solve_edges(const Step& step, const Line& line, const Range& range, ConstRows u);
  /// The cells beyond a range whose marks bear on it.
  Index marks_beyond() const;
  void place_marks(std::span<const Mark> marks, const Range& range, ConstRows u);
  void cross_edges(const Step& step, std::span<const Mark> marks, const Range& range);
  void note_hidden_speeds(const Line& line, const Range& range, ConstRows u);
  void update(const Step& step, const Block& block);
  void add_source(const Step& step, const Block& block);
  /// `u` starts at the cell `origin_`.
  void flatten_troubled(const Step& step, const Line& line, ConstRows u);
  const BoundaryCondition& condition(const Line& line, Side side) const {
    const BoundaryCondition* own = line.conditions[index_of(side)];
    return own != nullptr ? *own : discretisation_.boundary(side);
  }
  void close_end(Side side, const State& inside, const EndFlow& flow, Index edge);

  const Discretisation& discretisation_;
  const EdgeSolver& solver_;
  const bool marks_cells_, corrects_jumps_, is_fused_, hides_speeds_;
  Marker marker_;
  Roughness roughness_;
  LayerFinder layer_finder_;
  JumpCorrection correction_;
  SourceStep source_;
  HeldJumps held_jumps_{discretisation_};
  Throats throats_{discretisation_};
  UnevenCells uneven_{discretisation_};
  RowBuffer west_, east_, inner_, minus_, plus_, gain_, trial_;
  // Its work space is done with before the edges are solved. Sharing leaves room in the cache.
  MusclHancock second_order_{discretisation_, roughness_, minus_, plus_};
  std::unique_ptr<HighOrder> high_order_;  ///< at orders 3 and 5

  Range cells_;  ///< of the last block
  Index origin_ = 0;
  std::array<std::optional<EndEntry>, 2> ends_;
  double hidden_speed_ = 0;
  std::vector<Index> fell_back_, troubled_;
  std::vector<int> attempts_;  ///< the remedies that each entry has taken; empty if none has any
};

}  // namespace incell::engine
