#pragma once

#include <deque>

#include "scheme/grid.hpp"
#include "scheme/tracking/cluster.hpp"

namespace incell::engine {

/// What the fronts have done in one attempt at a step.
struct Tracked {
  std::vector<Front> fronts;  ///< afterwards, from left to right; new ones have the id -1
  /// The cells that have their next state, in ascending order. The sweep does the others.
  std::vector<Range> cells;
  /// Cells beside those, which the sweep must step with its remedies if both are to agree.
  std::vector<Index> troubled;
  Transfers transfers;                          ///< in cells times states
  std::array<std::optional<EndFlow>, 2> flows;  ///< through the ends that those cells include
  Fallbacks fallbacks;
  double fastest = 0;
  bool is_outrun = false;  ///< if so, only `fastest` is set, and the step must be shorter
};

/// Steps the cells round the fronts. Every rank works out all of them from the same numbers, so the
/// result does not depend on where the mesh is divided.
///
/// There is one remedy for all that goes wrong: the fronts to blame are captured, and the rest take
/// the step again.
class Tracker {
 public:
  explicit Tracker(const Discretisation& discretisation);

  /// Reads the grid's present state, and writes its next. All ranks call it.
  const Tracked& advance(Grid& grid, const Step& step, const std::vector<Front>& fronts,
                         Budget& budget);

 private:
  /// The fronts `first` to `end` - 1 of a cluster, and its strips.
  struct Group {
    std::size_t first, end;
    std::array<Strip*, 2> strips;
  };

  // Gap g lies on the left of front g. A periodic domain is opened in gap 0.
  double width_of_gap(std::size_t g) const;
  bool is_wide(std::size_t g, double ratio) const;
  bool open_periodic_domain(double ratio);
  void gather(Grid& grid);
  ConstRows cells_from(Index cell) const;
  std::optional<Cut> cut_by(std::size_t front, Side side) const;
  std::array<Strip*, 2> add_strips(std::size_t g, const Step& step);
  void lay_out(const Step& step);
  bool try_step(const Cluster::Context& context);
  void blame(const Group& group, const Setback& setback, Index origin);
  void store(Grid& grid, const Step& step);

  const Discretisation& discretisation_;
  std::unique_ptr<Sweep> sweep_;  ///< made when the first front comes
  std::vector<Front> fronts_;     ///< on a periodic domain, their cells may run past the end
  std::vector<char> marked_;      ///< the fronts that are to blame
  std::vector<Index> fanless_;    ///< the cells of fronts whose new fans are left to the grid
  std::vector<Range> ranges_;
  std::vector<ConstRows> rows_;  ///< the present cells of each range
  std::deque<Strip> strips_;
  std::size_t used_strips_ = 0;
  std::vector<Group> groups_;
  std::vector<Cluster> clusters_;
  RowBuffer fan_cells_;
  Tracked result_;
};

}  // namespace incell::engine
