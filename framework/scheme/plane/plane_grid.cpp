#include "scheme/plane/plane_grid.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "scheme/grid.hpp"
#include "scheme/line/kernels.hpp"

namespace incell::engine {
namespace {

Index margin_for(const Communicator& communicator) {
  return communicator.size() > 1 ? ghost_cells : 1;
}

}  // namespace

// An odd number of cache lines in a row keeps a column's cells out of each other's cache sets.
PlaneField::PlaneField(int variables, Index columns, const Range& rows, Index margin)
    : pitch_(round_up(columns, 2 * widest_lanes) + widest_lanes),
      first_row_(rows.first - margin),
      values_(variables, (rows.count + 2 * margin) * pitch_ + widest_lanes) {}

PlaneGrid::PlaneGrid(const PlaneProblem& plane, const Communicator& communicator)
    : communicator_(communicator),
      unknowns_(plane.layout->declaration.unknowns),
      rows_(plane.axes[1].cells),
      is_periodic_(plane.is_periodic(1)),
      own_{Range{0, plane.axes[0].cells},
           share_of(rows_, communicator.rank(), communicator.size())},
      now_(unknowns_, own_[0].count, own_[1], margin_for(communicator)),
      next_(unknowns_, own_[0].count, own_[1], margin_for(communicator)),
      parameters_(plane.parameter_rows, own_[0].count, own_[1], margin_for(communicator)) {}

Range PlaneGrid::with_outside(int axis) const {
  const Range& own = own_[axis];
  if (axis == 0) return own.widened(1);
  return Range::between(own.first == 0 ? -1 : own.first, own.end() + (own.end() == rows_ ? 1 : 0));
}

void PlaneGrid::begin() {
  const Range rows = with_outside(1);
  for (Index j = rows.first; j < rows.end(); ++j)
    copy_rows(unknowns_, own_[0].count + 2, now_.row(j).from(-1), next_.row(j).from(-1));
  calm_now_.clear();
  for (Index number = 0; number < tiles(0) * tiles(1); ++number)
    calm_now_.push_back(calm_of(now_, number));
  calm_next_ = calm_now_;
  is_copied_.assign(calm_now_.size(), 1);
}

void PlaneGrid::exchange(PlaneField& field, int variables) {
  if (communicator_.size() == 1 || variables == 0) return;
  const Index length = ghost_cells * field.pitch();
  message_.resize(static_cast<std::size_t>(2 * length * variables));
  const Rows below{message_.data(), length}, above{below[variables], length};
  const auto from_row = [&](Index row) { return field.row(row).from(-1); };
  const Range& own = own_[1];
  copy_rows(variables, length, from_row(own.first), below);
  copy_rows(variables, length, from_row(own.end() - ghost_cells), above);
  communicator_.swap_with_neighbours(message_);
  if (is_periodic_ || own.first > 0)
    copy_rows(variables, length, below, from_row(own.first - ghost_cells));
  if (is_periodic_ || own.end() < rows_) copy_rows(variables, length, above, from_row(own.end()));
}

Range PlaneGrid::cells_of(int axis, Index first_tile, Index count) const {
  return Range{own_[axis].first + first_tile * tile, count * tile}.within(own_[axis]);
}

Index PlaneGrid::number_of(int axis, Index band, Index along) const {
  return axis == 0 ? band * tiles(0) + along : along * tiles(0) + band;
}

ConstRows PlaneGrid::corner(const PlaneField& field, Index number) const {
  return field.row(cells_of(1, number / tiles(0)).first).from(number % tiles(0) * tile);
}

PlaneGrid::Calm PlaneGrid::calm_of(const PlaneField& field, Index number) const {
  const ConstRows first = corner(field, number);
  const Index columns = cells_of(0, number % tiles(0)).count;
  const Index rows = cells_of(1, number / tiles(0)).count;
  const auto is_all = [&](int k, double value) {
    if (first[k][(rows - 1) * field.pitch() + columns - 1] != value) return false;
    for (Index j = 0; j < rows; ++j) {
      const double* row = first[k] + j * field.pitch();
      double difference = 0;
#pragma omp simd reduction(+ : difference)
      for (Index i = 0; i < columns; ++i) difference += std::abs(row[i] - value);
      if (difference != 0) return false;
    }
    return true;
  };
  bool is_dry = dry_ != 0, is_uniform = uniform_tiles_rest_;
  for (int k = 0; k < unknowns_ && is_dry; ++k) is_dry = !holds(dry_, k) || is_all(k, 0);
  if (is_dry) return Calm::dry;
  for (int k = 0; k < unknowns_ && is_uniform; ++k) is_uniform = is_all(k, first[k][0]);
  return is_uniform ? Calm::uniform : Calm::none;
}

// A step would leave a tile as it is if both its neighbours are as calm. So to leave it out changes
// no bit. The tiles at the ends are always stepped, and the last may be a narrow one.
void PlaneGrid::find_runs(int axis, Index band, bool is_first, std::vector<Range>& runs) {
  const std::vector<Calm>& calm = is_first ? calm_now_ : calm_next_;
  const PlaneField& field = is_first ? now_ : next_;
  const auto is_like = [&](Index number, Index other) {
    return calm[other] == calm[number] &&
           (calm[number] == Calm::dry ||
            corner(field, number).get(0, unknowns_) == corner(field, other).get(0, unknowns_));
  };
  runs.clear();
  for (Index along = 0; along < tiles(axis); ++along) {
    const Index number = number_of(axis, band, along);
    const Range cells = cells_of(axis, along);
    const bool rests = calm[number] != Calm::none && along > 0 &&
                       cells_of(axis, along + 1).count == tile &&
                       is_like(number, number_of(axis, band, along - 1)) &&
                       is_like(number, number_of(axis, band, along + 1));
    if (!rests) {
      is_copied_[number] = 0;
      if (runs.empty() || runs.back().end() < cells.first) runs.push_back({cells.first, 0});
      runs.back().count += cells.count;
    } else if (is_first) {
      calm_next_[number] = calm[number];
      if (std::exchange(is_copied_[number], 1) != 0) continue;
      const Range columns = cells_of(0, number % tiles(0)), rows = cells_of(1, number / tiles(0));
      for (Index j = rows.first; j < rows.end(); ++j) {
        copy_rows(unknowns_, columns.count, now_.row(j).from(columns.first),
                  next_.row(j).from(columns.first));
      }
    }
  }
}

void PlaneGrid::note_runs(int axis, Index band, const std::vector<Range>& runs) {
  for (const Range& run : runs) {
    for (Index cell = run.first; cell < run.end(); cell += tile) {
      const Index number = number_of(axis, band, (cell - own_[axis].first) / tile);
      calm_next_[number] = calm_of(next_, number);
    }
  }
}

void PlaneGrid::accept_next() {
  std::swap(now_, next_);
  std::swap(calm_now_, calm_next_);
}

void PlaneGrid::raise_to_magnitudes(Index band, State& magnitudes) const {
  const Kernels& kernels = kernels_for(chosen_vector_width());
  const Range rows = cells_of(1, band);
  for (Index first = 0, end = 0; first < tiles(0); first = end) {
    const bool is_uniform = calm_now_[number_of(0, band, first)] == Calm::uniform;
    for (end = first + 1; !is_uniform && end < tiles(0); ++end) {
      if (calm_now_[number_of(0, band, end)] == Calm::uniform) break;
    }
    const Range columns = cells_of(0, first, end - first);
    for (Index j = rows.first; j < (is_uniform ? rows.first + 1 : rows.end()); ++j) {
      const ConstRows u = now_.row(j).from(columns.first);
      for (int k = 0; k < unknowns_; ++k)
        magnitudes[k] = std::max(magnitudes[k], kernels.magnitude(columns.count, u[k]));
    }
  }
}

}  // namespace incell::engine
