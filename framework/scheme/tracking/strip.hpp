#pragma once

#include <optional>

#include "numerics/row_buffer.hpp"
#include "scheme/line/sweep.hpp"

namespace incell::engine {

/// Where a front bounds a strip: the piece of the front's cell that lies on the strip's side.
struct Cut {
  double width = 0;  ///< in [0, 1)
  State mean;
  State jump = {};         ///< across the front
  bool hides_bed = false;  ///< whether a step lies near, beyond which the steady unknowns differ
};

/// What the source adds in a whole step, near the place x.
struct LinearGain {
  State value, slope;  ///< the slope is for a unit of volume
  double x = 0;
};

/// The cells on one side of a front, or between two that are some cells apart. They are continued
/// beyond the front as if it were not there, and take the sweep's own step. So no small piece
/// bounds the step, and the strip knows the state that comes to the front at any time.
///
/// Places are in cells, from the left edge of the first whole cell.
class Strip {
 public:
  explicit Strip(const Discretisation& discretisation) : discretisation_(discretisation) {}

  /// `u` starts at the first of the whole `cells`, and has the sweep's reach on both sides, within
  /// the domain. A side with no cut is an end of the domain, or goes on in the grid.
  void advance(Sweep& sweep, const Step& step, const Range& cells, ConstRows u,
               const std::array<std::optional<Cut>, 2>& cuts);

  /// The edge between the cut cell on that side and the whole cells, before the step.
  double edge(Side side) const {
    return side == Side::left ? 0 : static_cast<double>(cells_.count);
  }
  /// What the sweep gave to the whole cells through that edge.
  const Inflow& inflow(Side side) const { return sides_[index_of(side)].inflow; }
  /// What the source adds to the cut cell.
  const LinearGain& gain(Side side) const { return sides_[index_of(side)].gain; }
  /// The largest change of each balance variable between the cells near that side.
  const State& roughness(Side side) const { return sides_[index_of(side)].roughness; }
  /// Whether that side is continued at fourth order.
  bool is_smooth(Side side) const { return sides_[index_of(side)].is_smooth; }

  /// The state at a place near that side, at a part of the step.
  State at(Side side, double x, double time) const;
  /// Moves the cut on that side, so that it lies `width` beyond the edge `inner`. Returns the mean
  /// of that piece, and `held` gets what the whole cells have gained or lost by the move.
  State move_cut(Side side, double inner, double width, State& held);
  /// Spreads an amount over at most that many cells from the cut.
  void deposit(Side side, double cells, const State& amount, Cut& cut);
  /// Whether the whole cells are admissible after the step.
  bool is_sound();

  /// The cells that were whole before the step, and those that are afterwards, in the mesh.
  const Range& cells() const { return cells_; }
  Range whole() const { return {cells_.first + whole_.first, whole_.count}; }
  ConstRows result() const { return after_.from(lead + whole_.first); }
  State last_whole(Side side) const {
    return result().get(side == Side::left ? 0 : whole_.count - 1, discretisation_.unknowns);
  }

  /// What the sweep has to tell of the cells that were whole.
  struct Report {
    State gain;  ///< from the source
    std::array<std::optional<EndEntry>, 2> ends;
    Fallbacks fallbacks;
    double hidden_speed = 0;
    bool was_troubled = false;
  };
  const Report& report() const { return report_; }

 private:
  /// The cells beyond a cut that are stepped: a front enters the second, and its slope reads on.
  static constexpr Index overhang = 3;
  /// The entry of the first whole cell.
  static constexpr Index lead = overhang + ghost_cells;

  struct SideState {
    Inflow inflow;
    LinearGain gain;
    State roughness;
    bool is_smooth = false;
  };

  void continue_beyond(Side side, const Cut& cut, Index whole_cells);
  bool continue_smoothly(Side side, const Cut& cut, Index whole_cells);
  void take_step(Sweep& sweep, const Step& step, const Line& line);
  /// Of the cell that lies this far outwards from the last whole one on that side, in widths of
  /// that.
  double width_beyond(Side side, Index offset) const;
  /// The mean between two places of one cell.
  State mean(Side side, const RowBuffer& rows, double from, double to) const;

  const Discretisation& discretisation_;
  Range cells_, stepped_, whole_;  ///< the last two count from the first whole cell
  std::array<SideState, 2> sides_;
  Report report_;
  RowBuffer before_, midway_, after_, speeds_;
};

}  // namespace incell::engine
