#include "scheme/line/steep_floor.hpp"

#include "scheme/line/source.hpp"

namespace incell::engine {

SteepFloor::SteepFloor(const Discretisation& discretisation) : discretisation_(discretisation) {
  if (!discretisation.has_source) return;
  const UnknownRoles& roles = discretisation.roles();
  floor_ = roles.bed, layer_ = roles.layer, displacement_ = roles.displacement;
}

void SteepFloor::find_pull(Index count, const double* fall, ConstRows u, ConstRows thick,
                           Rows pull) {
  const int unknowns = discretisation_.unknowns;
  copy_rows(unknowns, count, u, high_);
  for (int k = 0; k < unknowns; ++k) {
    if (!holds(discretisation_.thinning(), k)) continue;
    for (Index j = 0; j < count; ++j) high_[k][j] = std::max(thick[k][j], 0.0);
  }
  copy_rows(unknowns, count, high_, low_);
  for (Index j = 0; j < count; ++j) low_[floor_][j] += fall[j];
  discretisation_.system.smooth_integral(count, high_, low_, pull);
}

// The share rises from 0 to 1 as the fall goes from one thickness to two. Under a level surface the
// pressure takes up the pull, so what the thickness changes over the cell does not count.
void SteepFloor::predict(const Range& cells, ConstRows u, double factor, const CellFaces& faces) {
  if (layer_ < 0) return;
  const Index count = cells.count;
  fall_.reserve(1, count);
  double* fall = fall_[0];
  const double *thickness = u[layer_], *west = faces.west[layer_], *east = faces.east[layer_];
  const double *from = faces.west[floor_], *to = faces.east[floor_];
  double total = 0;
#pragma omp simd reduction(+ : total)
  for (Index j = 0; j < count; ++j) {
    const double excess =
        displacement_ * std::abs(to[j] - from[j]) - 2 * std::abs(east[j] - west[j]) - thickness[j];
    fall[j] = excess + std::abs(excess);
    total += fall[j];
  }
  is_active_ = total != 0;
  if (!is_active_) return;
  for (Index j = 0; j < count; ++j) {
    fall[j] = fall[j] > 0 ? std::min(fall[j] / (2 * thickness[j]), 1.0) * (to[j] - from[j]) : 0;
  }
  discretisation_.shapes.scale(CellShapes::inverse_widths, cells.first, count, 1, fall_);

  const int unknowns = discretisation_.unknowns;
  for (RowBuffer* rows : {&high_, &low_, &moved_, &before_, &midway_, &after_})
    rows->reserve(unknowns, count);
  for (int k = 0; k < unknowns; ++k) {
    for (Index j = 0; j < count; ++j) moved_[k][j] = u[k][j] - factor * faces.inner[k][j];
  }
  find_pull(count, fall, u, u, before_);
  find_pull(count, fall, u, moved_, midway_);
  for (int k = 0; k < unknowns; ++k) {
    for (Index j = 0; j < count; ++j) {
      const double change = midway_[k][j] - before_[k][j];
      if (change != 0 && std::isfinite(change)) faces.inner[k][j] += change;
    }
  }
}

ConstRows SteepFloor::complete(Index first, Index count, ConstRows u, double ratio, Rows next) {
  if (!is_active_) return u;
  constexpr double gamma = SourceStep::gamma, lead = gamma * (0.5 - gamma) / (1 - gamma);
  find_pull(count, fall_[0] + first, u, next, after_);
  copy_rows(discretisation_.unknowns, count, u, moved_);
  for (int k = 0; k < discretisation_.unknowns; ++k) {
    const double *before = before_[k] + first, *midway = midway_[k] + first, *after = after_[k];
    for (Index j = 0; j < count; ++j) {
      const double missed = (before[j] + after[j]) / 2 - midway[j];
      if (missed == 0 || !std::isfinite(missed)) continue;
      next[k][j] -= ratio * missed;
      moved_[k][j] += lead * ratio * (after[j] - before[j]);
    }
  }
  return moved_;
}

}  // namespace incell::engine
