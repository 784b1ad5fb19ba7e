#include "scheme/grid.hpp"

#include "scheme/boundary/condition.hpp"

namespace incell::engine {

Range share_of(Index cells, int rank, int ranks) {
  const auto start = [&](Index r) { return cells / ranks * r + std::min(r, cells % ranks); };
  return {start(rank), start(rank + 1) - start(rank)};
}

Grid::Grid(const Discretisation& discretisation, const Communicator& communicator)
    : discretisation_(discretisation),
      communicator_(communicator),
      own_(share_of(discretisation.mesh.cells, communicator.rank(), communicator.size())),
      block_length_(std::min<Index>(discretisation.unknowns <= 3 ? 504 : 248,
                                    round_up(own_.count, widest_lanes))),
      now_(discretisation.unknowns, own_.count + 2 * ghosts),
      next_(discretisation.unknowns, own_.count + 2 * ghosts) {}

Range Grid::block(Index number) const {
  const Index offset = number * block_length_;
  return {own_.first + offset, std::min(block_length_, own_.count - offset)};
}

void Grid::fill_ghosts() {
  if (communicator_.size() > 1) {
    exchange_ghosts();
  } else if (discretisation_.periodic) {
    const Rows cells = now(0);
    for (int k = 0; k < discretisation_.unknowns; ++k) {
      // Outwards, so that a mesh shorter than its ghosts repeats.
      for (Index j = 0; j < ghosts; ++j) {
        cells[k][-1 - j] = cells[k][own_.count - 1 - j];
        cells[k][own_.count + j] = cells[k][j];
      }
    }
  }
  if (discretisation_.periodic) return;
  for (const Side side : both_sides) {
    const Index last = discretisation_.mesh.end_cell(side);
    if (own_.holds(last)) discretisation_.boundary(side).fill_ghosts(now(last), own_.count);
  }
}

void Grid::exchange_ghosts() {
  const int unknowns = discretisation_.unknowns;
  message_.resize(static_cast<std::size_t>(2 * ghosts * unknowns));
  const Rows left{message_.data(), ghosts}, right{left[unknowns], ghosts};
  copy_rows(unknowns, ghosts, now(own_.first), left);
  copy_rows(unknowns, ghosts, now(own_.end() - ghosts), right);
  communicator_.swap_with_neighbours(message_);
  copy_rows(unknowns, ghosts, left, now(own_.first - ghosts));
  copy_rows(unknowns, ghosts, right, now(own_.end()));
}

ConstRows Grid::gather(std::span<const Range> ranges) {
  Index total = 0;
  for (const Range& range : ranges) total += range.count;
  gathered_.assign(static_cast<std::size_t>(total * discretisation_.unknowns), 0);
  const Rows rows{gathered_.data(), total};
  Index start = 0;
  for (const Range& range : ranges) {
    for_own_parts(range, [&](const Range& part, Index offset) {
      copy_rows(discretisation_.unknowns, part.count, now(part.first), rows.from(start + offset));
    });
    start += range.count;
  }
  communicator_.share(gathered_);
  return rows;
}

}  // namespace incell::engine
