#include "scheme/tracking/patch_set.hpp"

#include "scheme/tracking/lone_jump.hpp"
#include "scheme/tracking/review.hpp"

namespace incell::engine {
namespace {

/// Whole cells between a front's cell and the end of its patch.
constexpr Index margin = 3;
/// Patches are joined up to this many cells, which stay in the cache.
constexpr Index longest_group = 160;
/// Fronts are expected to meet if they would within this many steps, at their last speeds.
constexpr double steps_of_notice = 1.05;

}  // namespace

PatchSet::PatchSet(const Discretisation& discretisation)
    : discretisation_(discretisation), sweep_(discretisation, 0), stepper_(discretisation) {
  static_assert(SmoothSide::whole_cells <= 2 * margin, "it must not read another patch's front");
  if (discretisation.scheme.order > 2 &&
      discretisation.scheme.reconstruction == Reconstruction::tracked) {
    lone_jump_ = std::make_unique<LoneJump>(discretisation);
  }
}

PatchSet::~PatchSet() = default;

std::span<WatchedEdge> PatchSet::prepare(const std::vector<Front>& fronts) {
  plan(fronts, {});
  watched_.clear();
  for (const Range& range : ranges_) {
    watched_.push_back({wrapped(range.first, discretisation_.mesh.cells), Side::left});
    watched_.push_back({wrapped(range.end() - 1, discretisation_.mesh.cells), Side::right});
  }
  std::rotate(watched_.begin(), std::ranges::is_sorted_until(watched_, {}, &WatchedEdge::cell),
              watched_.end());
  return watched_;
}

std::optional<StepFailure> PatchSet::advance(Grid& grid, const Step& step,
                                             const std::vector<Front>& fronts,
                                             const std::vector<Index>& troubled, PatchLog& log) {
  moved_.clear();
  if (!troubled.empty()) plan(fronts, troubled);
  if (ranges_.empty()) return std::nullopt;
  stencils_.clear();
  for (const Range& range : ranges_) stencils_.push_back(with_stencils(range));
  ConstRows gathered = grid.gather(stencils_);

  cells_.clear();
  for (std::size_t p = 0; p < ranges_.size(); ++p) {
    cells_.push_back(gathered.from(ranges_[p].first - stencils_[p].first));
    gathered = gathered.from(stencils_[p].count);
  }
  busy_ = troubled;
  find_busy_cells(step, fronts);

  for (std::size_t first = 0, end = 0; first < ranges_.size(); first = end) {
    end = end_of_group(first);
    if (end > first + 1) {
      load(first, end, step, fronts);
      if (stepper_.advance_at_once(patch_, step, log)) {
        store(grid, first, end);
        continue;
      }
    }
    for (std::size_t p = first; p < end; ++p) {
      if (auto failure = advance_alone(p, step, fronts, log)) return failure;
      store(grid, p, p + 1);
    }
  }
  // On a periodic domain the patches may start anywhere, which leaves the list turned.
  const auto by_cell = [](const Front& a, const Front& b) { return a.cell < b.cell; };
  std::rotate(moved_.begin(), std::is_sorted_until(moved_.begin(), moved_.end(), by_cell),
              moved_.end());
  return std::nullopt;
}

std::optional<StepFailure> PatchSet::advance_alone(std::size_t p, const Step& step,
                                                   const std::vector<Front>& fronts,
                                                   PatchLog& log) {
  load(p, p + 1, step, fronts);
  clear_cut(step.time, log);
  if (may_be_lone(p) && lone_jump_->advance(patch_, cells_[p], step, log)) return std::nullopt;
  std::optional<StepFailure> failure = stepper_.advance(patch_, step, log);
  if (failure) {
    const double whole = std::min(std::floor(failure->position), patch_.length() - 1);
    const Index cell = patch_.in_mesh(discretisation_.mesh, static_cast<Index>(whole));
    failure->position += static_cast<double>(cell) - whole;
  }
  return failure;
}

void PatchSet::find_busy_cells(const Step& step, const std::vector<Front>& fronts) {
  const auto cells = static_cast<double>(discretisation_.mesh.cells);
  const double ratio = steps_of_notice * step.ratio;
  for (std::size_t f = 0; f < fronts.size(); ++f) {
    const bool is_last = f + 1 == fronts.size();
    const Front &front = fronts[f], &next = fronts[is_last ? 0 : f + 1];
    const double place = position(front) + ratio * front.speed;
    const double next_place = position(next) + ratio * next.speed + (is_last ? cells : 0);
    const bool leaves = !discretisation_.periodic && (place <= 0 || place >= cells);
    if (front.fresh || leaves || place >= next_place) busy_.push_back(front.cell);
  }
  std::sort(busy_.begin(), busy_.end());
}

bool PatchSet::is_quiet(const Range& range) const {
  const Index cells = discretisation_.mesh.cells, first = wrapped(range.first, cells);
  return std::ranges::none_of(std::array{first, first - cells}, [&](Index start) {
    const auto cell = std::ranges::lower_bound(busy_, start);
    return cell != busy_.end() && *cell < start + range.count;
  });
}

// A front on an edge is in two cells.
bool PatchSet::may_be_lone(std::size_t p) const {
  return lone_jump_ && ranges_[p].count <= 2 * margin + 2 &&
         discretisation_.mesh.cells > ranges_[p].count + 2 * margin && is_quiet(ranges_[p]);
}

std::size_t PatchSet::end_of_group(std::size_t first) const {
  std::size_t end = first;
  for (Index cells = 0; end < ranges_.size() && is_quiet(ranges_[end]); ++end) {
    if (may_be_lone(end) || (cells += ranges_[end].count + Seam::cells) > longest_group) break;
  }
  return std::max(end, first + 1);
}

void PatchSet::plan(const std::vector<Front>& fronts, const std::vector<Index>& troubled) {
  const Index cells = discretisation_.mesh.cells;
  ranges_.clear();
  seeds_ = troubled;
  for (std::size_t f = 0; f < fronts.size(); ++f) {
    const Front &front = fronts[f], &next = fronts[(f + 1) % fronts.size()];
    seeds_.push_back(front.cell);
    // One on an edge is in both cells, or its mirror image would get another patch.
    if (front.fraction == 0 && (front.cell > 0 || discretisation_.periodic)) {
      seeds_.push_back(wrapped(front.cell - 1, cells));
    }
    if (!front.profile || next.left_fan != front.right_fan) continue;
    const Index width = wrapped(next.cell - front.cell, cells);
    for (Index j = margin; j < width; j += margin) seeds_.push_back(wrapped(front.cell + j, cells));
  }
  if (seeds_.empty()) return;
  std::sort(seeds_.begin(), seeds_.end());

  if (discretisation_.periodic) {
    unwrap_seeds();
    const Index gap = cells - (seeds_.back() - seeds_.front() + 1);
    if (gap < 2 * margin) {
      ranges_.push_back({seeds_.front() - gap / 2, cells});
      return;
    }
  }
  for (const Index seed : seeds_) {
    Index first = seed - margin, end = seed + margin + 1;
    if (!discretisation_.periodic) {
      // An end inside the domain needs a whole stencil, clear of the boundary's own cell.
      if (first <= sweep_.reach()) first = 0;
      if (end >= cells - sweep_.reach()) end = cells;
    }
    if (!ranges_.empty() && first < ranges_.back().end()) {
      ranges_.back().count = end - ranges_.back().first;
    } else {
      ranges_.push_back({first, end - first});
    }
  }
}

// Opens the periodic domain at its widest gap.
void PatchSet::unwrap_seeds() {
  const Index cells = discretisation_.mesh.cells;
  std::size_t start = 0;
  Index widest = seeds_.front() + cells - seeds_.back();
  for (std::size_t s = 1; s < seeds_.size(); ++s) {
    if (seeds_[s] - seeds_[s - 1] > widest) start = s, widest = seeds_[s] - seeds_[s - 1];
  }
  for (std::size_t s = 0; s < start; ++s) seeds_[s] += cells;
  std::rotate(seeds_.begin(), seeds_.begin() + static_cast<std::ptrdiff_t>(start), seeds_.end());
}

Range PatchSet::with_stencils(const Range& range) const {
  const Index before = discretisation_.periodic || range.first > 0 ? sweep_.reach() : 0;
  const Index after =
      discretisation_.periodic || range.end() < discretisation_.mesh.cells ? sweep_.reach() : 0;
  return {range.first - before, before + range.count + after};
}

PatchEnd PatchSet::end_of(std::size_t p, Side side, const Step& step) {
  const Range& range = ranges_[p];
  const bool left = side == Side::left;
  const Index edge = left ? range.first : range.end();
  if (!discretisation_.periodic && edge == (left ? 0 : discretisation_.mesh.cells)) {
    return {.on_boundary = true, .inflow = {}, .neighbour = {}};
  }
  const ConstRows beyond = cells_[p].from(edge - range.first);
  const Index cell = wrapped(left ? edge : edge - 1, discretisation_.mesh.cells);
  const auto noted = std::ranges::lower_bound(watched_, cell, {}, &WatchedEdge::cell);
  const bool is_noted =
      noted != watched_.end() && noted->cell == cell && noted->side == side && noted->inflow;
  return {.on_boundary = false,
          .inflow = is_noted ? *noted->inflow
                             : sweep_.inflow(step, edge, beyond, left ? Side::right : Side::left),
          .neighbour = beyond.get(left ? -1 : 0, discretisation_.unknowns)};
}

void PatchSet::load(std::size_t first, std::size_t end, const Step& step,
                    const std::vector<Front>& fronts) {
  const int unknowns = discretisation_.unknowns;
  const Index mesh_cells = discretisation_.mesh.cells;
  patch_.range = {ranges_[first].first, -Seam::cells};
  for (std::size_t p = first; p < end; ++p) patch_.range.count += ranges_[p].count + Seam::cells;
  patch_.cells.reserve(unknowns, patch_.range.count);
  patch_.ends = {end_of(first, Side::left, step), end_of(end - 1, Side::right, step)};
  patch_.seams.clear();
  patch_.fronts.clear();

  Index offset = 0;
  for (std::size_t p = first; p < end; offset += ranges_[p++].count + Seam::cells) {
    const Range& range = ranges_[p];
    const Index before = p > first ? 1 : 0, after = p + 1 < end ? 1 : 0;
    copy_rows(unknowns, before + range.count + after, cells_[p].from(-before),
              patch_.cells.from(offset - before));
    if (p > first) {
      patch_.seams.push_back(
          {offset - Seam::cells,
           range.first - patch_.range.first - offset,
           {end_of(p - 1, Side::right, step).inflow, end_of(p, Side::left, step).inflow}});
    }
    const Index cell = wrapped(range.first, mesh_cells);
    for (const Index start : {cell, cell - mesh_cells}) {
      auto front = std::ranges::lower_bound(fronts, start, {}, &Front::cell);
      for (; front != fronts.end() && front->cell < start + range.count; ++front) {
        patch_.fronts.push_back(*front);
        patch_.fronts.back().cell += offset - start;
      }
    }
  }
}

// A periodic domain so full of fronts that it has no gap must give up those beside the place where
// it is cut.
void PatchSet::clear_cut(double time, PatchLog& log) {
  if (!discretisation_.periodic) return;
  for (std::size_t f = patch_.fronts.size(); f-- > 0;) {
    const Index cell = patch_.fronts[f].cell;
    if (cell > 0 && cell < patch_.range.count - 1) continue;
    release(discretisation_, patch_, f, time, log);
  }
}

void PatchSet::store(Grid& grid, std::size_t first, std::size_t end) {
  ConstRows cells = patch_.cells;
  for (std::size_t p = first; p < end; ++p) {
    grid.for_own_parts(ranges_[p], [&](const Range& part, Index offset) {
      copy_rows(discretisation_.unknowns, part.count, cells.from(offset), grid.next(part.first));
    });
    cells = cells.from(ranges_[p].count + Seam::cells);
  }
  for (Front& front : patch_.fronts) {
    front.cell = patch_.in_mesh(discretisation_.mesh, front.cell);
    moved_.push_back(std::move(front));
  }
}

}  // namespace incell::engine
