#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "numerics/row_buffer.hpp"
#include "parallel/communicator.hpp"
#include "problem/plane/plane.hpp"
#include "scheme/line/line.hpp"

namespace incell::engine {

/// Some variables on one rank's rows, with a margin of one cell on every side, or of `ghost_cells`
/// rows where another rank has the next.
class PlaneField {
 public:
  PlaneField(int variables, Index columns, const Range& rows, Index margin);

  /// The variables from column 0 of that row on.
  Rows row(Index number) { return values_.from(offset(number)); }
  ConstRows row(Index number) const { return values_.from(offset(number)); }
  /// From one row to the next.
  Index pitch() const { return pitch_; }

 private:
  Index offset(Index number) const { return (number - first_row_) * pitch_ + widest_lanes; }

  Index pitch_, first_row_;
  RowBuffer values_;
};

/// One rank's rows, now and after the step. It also knows the tiles in which nothing can happen.
class PlaneGrid {
 public:
  /// A cell's change reaches fewer cells than this, however the step is remedied.
  static constexpr Index tile = 16;

  PlaneGrid(const PlaneProblem& plane, const Communicator& communicator);

  /// This rank's cells along that axis.
  const Range& own(int axis) const { return own_[axis]; }
  /// The same with those outside the sides that this rank has.
  Range with_outside(int axis) const;
  PlaneField& now() { return now_; }
  const PlaneField& now() const { return now_; }
  PlaneField& next() { return next_; }
  PlaneField& parameters() { return parameters_; }

  /// Uniform tiles rest only if `uniform_tiles_rest`, and dry ones if `dry` names the unknowns that
  /// are zero there.
  void set_calm(bool uniform_tiles_rest, Mask dry) {
    uniform_tiles_rest_ = uniform_tiles_rest, dry_ = dry;
  }
  /// After `now` is filled.
  void begin();
  /// Fills the rows that the neighbouring ranks have. All ranks call it.
  void exchange(PlaneField& field, int variables);

  Index tiles(int axis) const { return (own_[axis].count + tile - 1) / tile; }
  /// The cells of some tiles, along that axis.
  Range cells_of(int axis, Index first_tile, Index count = 1) const;
  /// The cells of a band of tiles along an axis that a sweep must step. In the first sweep of a
  /// step, which reads `now`, it makes `next` whole elsewhere.
  void find_runs(int axis, Index band, bool is_first, std::vector<Range>& runs);
  /// After that band's runs are in `next`.
  void note_runs(int axis, Index band, const std::vector<Range>& runs);
  void accept_next();

  /// Raises each entry to the largest magnitude of that unknown in a band along x.
  void raise_to_magnitudes(Index band, State& magnitudes) const;

 private:
  enum class Calm : std::uint8_t { none, uniform, dry };

  Index number_of(int axis, Index band, Index along) const;
  ConstRows corner(const PlaneField& field, Index number) const;
  Calm calm_of(const PlaneField& field, Index number) const;

  const Communicator& communicator_;
  const int unknowns_;
  const Index rows_;
  const bool is_periodic_;
  std::array<Range, 2> own_;
  PlaneField now_, next_, parameters_;
  bool uniform_tiles_rest_ = false;
  Mask dry_ = 0;
  std::vector<Calm> calm_now_, calm_next_;
  std::vector<std::uint8_t> is_copied_;  ///< whether a tile is the same in `now` and `next`
  std::vector<double> message_;
};

}  // namespace incell::engine
