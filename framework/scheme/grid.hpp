#pragma once

#include <span>
#include <vector>

#include "numerics/row_buffer.hpp"
#include "parallel/communicator.hpp"
#include "scheme/discretisation.hpp"

namespace incell::engine {

/// The cells that one of `ranks` holds.
Range share_of(Index cells, int rank, int ranks);

/// One rank's cell averages, now and after the step, in blocks that stay in the cache.
class Grid {
 public:
  static constexpr Index ghosts = ghost_cells;

  Grid(const Discretisation& discretisation, const Communicator& communicator);

  const Range& own() const { return own_; }
  Index block_length() const { return block_length_; }
  Index blocks() const { return (own_.count + block_length_ - 1) / block_length_; }
  Range block(Index number) const;
  Index block_of(Index cell) const { return (cell - own_.first) / block_length_; }

  /// The rows that start at a cell of this rank.
  Rows now(Index cell) { return now_.from(cell - own_.first + ghosts); }
  ConstRows now(Index cell) const { return now_.from(cell - own_.first + ghosts); }
  Rows next(Index cell) { return next_.from(cell - own_.first + ghosts); }
  void accept_next() { std::swap(now_, next_); }

  /// Fills the ghost cells of the present state. All ranks call it.
  void fill_ghosts();
  /// The present cells of the ranges, one range after another, on every rank. All ranks call it.
  /// The rows last until the next call.
  ConstRows gather(std::span<const Range> ranges);
  State gather_cell(Index cell) {
    const Range range{cell, 1};
    return gather({&range, 1}).get(0, discretisation_.unknowns);
  }

  /// Calls visit(part, offset) for each part of a range that this rank holds, where `offset` counts
  /// from the start of the range.
  template <class Visit>
  void for_own_parts(const Range& range, const Visit& visit) const {
    const Index cells = discretisation_.mesh.cells;
    for (Index offset = 0; offset < range.count;) {
      const Index start = wrapped(range.first + offset, cells);
      const Index length = std::min(range.count - offset, cells - start);
      const Index first = std::max(start, own_.first), end = std::min(start + length, own_.end());
      if (first < end) visit(Range{first, end - first}, offset + first - start);
      offset += length;
    }
  }

 private:
  void exchange_ghosts();

  const Discretisation& discretisation_;
  const Communicator& communicator_;
  Range own_;
  Index block_length_;
  RowBuffer now_, next_;
  std::vector<double> message_, gathered_;
};

}  // namespace incell::engine
