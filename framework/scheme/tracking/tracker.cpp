#include "scheme/tracking/tracker.hpp"

#include <utility>

namespace incell::engine {
namespace {

/// A gap between fronts is a strip if it stays this many cells wide. It then has a whole cell.
constexpr double least_strip = 2;
/// Fronts within this many cells of a setback may be its cause.
constexpr double near_setback = 2;
/// The most cells of a strip, or of a fan, that are worked on at once.
constexpr Index longest_strip = 4 * ghost_cells;

double distance_between(const Front& left, const Front& right) {
  return static_cast<double>(right.cell - left.cell) + (right.fraction - left.fraction);
}

/// The Riemann problem at a front knows nothing of the area, so that must change little over a
/// cell. And the cells continued beyond a front have the wrong divergence of the velocity. A
/// contact stays among the same fluid, whose unconserved unknowns would sum up that error.
void capture_in_radial_flow(const Discretisation& discretisation, std::vector<Front>& fronts) {
  constexpr double least_radius_in_cells = 4;
  const Mesh& mesh = discretisation.mesh;
  std::vector<char> marked(fronts.size());
  std::ranges::transform(fronts, marked.begin(), [&](const Front& front) {
    const bool is_contact = front.kind == WaveKind::contact && !front.fresh && !front.is_step;
    return (is_contact && discretisation.roles().has_path_dependence) ||
           mesh.centre(front.cell) < least_radius_in_cells * mesh.width(front.cell);
  });
  capture(fronts, marked, mesh);
}

void find_fan_means(const Discretisation& discretisation, const FanCells& fan, const Range& part,
                    Rows means) {
  const Ruler ruler(discretisation, fan.cells.first);
  const auto start = [&](Index cell) {
    return fan.from + ruler.length(0, static_cast<double>(cell - fan.cells.first)) * fan.unit;
  };
  if (discretisation.shapes.are_plain())
    return fan.profile->means(start(part.first), fan.unit, part.count, means);
  for (Index j = 0; j < part.count; ++j)
    means.set(j, fan.profile->mean(start(part.first + j), start(part.first + j + 1)));
}

}  // namespace

Tracker::Tracker(const Discretisation& discretisation)
    : discretisation_(discretisation), fan_cells_(discretisation.unknowns, longest_strip + 1) {}

const Tracked& Tracker::advance(Grid& grid, const Step& step, const std::vector<Front>& fronts,
                                Budget& budget) {
  result_.fronts.clear(), result_.cells.clear(), result_.troubled.clear(),
      result_.fallbacks.clear();
  result_.transfers = Transfers(discretisation_.unknowns);
  result_.flows = {}, result_.fastest = 0, result_.is_outrun = false;
  fronts_ = fronts;
  if (fronts_.empty()) return result_;
  if (!sweep_) sweep_ = std::make_unique<Sweep>(discretisation_, longest_strip);
  fanless_.clear();
  if (discretisation_.shapes.are_radial()) capture_in_radial_flow(discretisation_, fronts_);
  FrontSolver solver(discretisation_, step.time, budget, result_.fallbacks);
  const Cluster::Context context{discretisation_, solver, budget, step, [this](Index cell) {
                                   return cells_from(cell).get(0, discretisation_.unknowns);
                                 }};
  while (!fronts_.empty()) {
    marked_.assign(fronts_.size(), 0);
    budget.spend(static_cast<double>(fronts_.size()));
    if (!discretisation_.periodic || open_periodic_domain(step.ratio)) {
      gather(grid);
      lay_out(step);
      if (try_step(context)) store(grid, step);
      if (result_.is_outrun || !result_.cells.empty()) break;
    }
    if (const Index lost = capture(fronts_, marked_, discretisation_.mesh))
      result_.fallbacks[fallback::front_released] += lost;
  }
  return result_;
}

double Tracker::width_of_gap(std::size_t g) const {
  const auto cells = static_cast<double>(discretisation_.mesh.cells);
  if (g > 0 && g < fronts_.size()) return distance_between(fronts_[g - 1], fronts_[g]);
  if (discretisation_.periodic) return cells - distance_between(fronts_.front(), fronts_.back());
  return g == 0 ? distance_between({}, fronts_.front())
                : cells - distance_between({}, fronts_.back());
}

// The waves of a break or a collision may go either way at any speed.
bool Tracker::is_wide(std::size_t g, double ratio) const {
  const Index count = std::ssize(fronts_);
  const auto front = [&](Index f) -> const Front* {
    if (discretisation_.periodic) f = wrapped(f, count);
    return f >= 0 && f < count ? &fronts_[f] : nullptr;
  };
  const auto advance = [&](Index f, double way) {
    const Front* own = front(f);
    if (own == nullptr || own->fresh) return own == nullptr ? 0.0 : 1.0;
    if (discretisation_.shapes.are_plain()) return way * ratio * own->speed;
    return way * (Ruler(discretisation_, own->cell).moved(own->fraction, ratio * own->speed) -
                  own->fraction);
  };
  const auto closing = [&](Index gap) { return advance(gap - 1, 1) + advance(gap, -1); };
  const auto closes = [&](Index gap) {
    if (discretisation_.periodic) gap = wrapped(gap, count);
    return gap >= 0 && gap <= count && width_of_gap(gap) < closing(gap);
  };
  const auto gap = static_cast<Index>(g);
  const double loss =
      (closes(gap - 1) ? 1 : advance(gap - 1, 1)) + (closes(gap + 1) ? 1 : advance(gap, -1));
  return (front(gap - 1) == nullptr || !front(gap - 1)->profile) &&
         width_of_gap(g) - std::max(loss, 0.0) >= least_strip;
}

// Turns the list to start at the widest strip. If there is none, a front must make room.
bool Tracker::open_periodic_domain(double ratio) {
  std::optional<std::size_t> widest;
  for (std::size_t g = 0; g < fronts_.size(); ++g) {
    if (is_wide(g, ratio) && (!widest || width_of_gap(g) > width_of_gap(*widest))) widest = g;
  }
  if (!widest) {
    const auto worth = [&](const Front& front) { return importance(discretisation_, front); };
    marked_[std::ranges::min_element(fronts_, {}, worth) - fronts_.begin()] = 1;
    return false;
  }
  for (std::size_t f = 0; f < *widest; ++f) fronts_[f].cell += discretisation_.mesh.cells;
  std::rotate(fronts_.begin(), fronts_.begin() + static_cast<Index>(*widest), fronts_.end());
  return true;
}

void Tracker::gather(Grid& grid) {
  ranges_.clear();
  const Line line = Line::whole(discretisation_.mesh, discretisation_.periodic);
  for (const Front& front : fronts_) {
    const Range near = line.in_domain(Range{front.cell, 1}.widened(3 * sweep_->reach() + 1));
    if (!ranges_.empty() && near.first <= ranges_.back().end()) {
      ranges_.back() = Range::between(ranges_.back().first, near.end());
    } else {
      ranges_.push_back(near);
    }
  }
  ConstRows rows = grid.gather(ranges_);
  rows_.clear();
  for (const Range& range : ranges_) rows_.push_back(std::exchange(rows, rows.from(range.count)));
}

ConstRows Tracker::cells_from(Index cell) const {
  const auto range =
      std::ranges::upper_bound(ranges_.begin() + 1, ranges_.end(), cell, {}, &Range::first) - 1;
  return rows_[range - ranges_.begin()].from(cell - range->first);
}

// The piece on that side of a front.
std::optional<Cut> Tracker::cut_by(std::size_t f, Side side) const {
  if (f >= fronts_.size()) return std::nullopt;
  const Front& front = fronts_[f];
  const double width = side == Side::left ? front.fraction : 1 - front.fraction;
  Cut cut{width < 1 ? width : 0, side == Side::left ? front.left : front.right,
          front.right - front.left};
  for (std::size_t other = f; other < fronts_.size() &&
                              std::abs(distance_between(front, fronts_[other])) <= 2 * least_strip;
       other += static_cast<std::size_t>(inward_at(side))) {
    cut.hides_bed = cut.hides_bed || fronts_[other].is_step;
  }
  return cut;
}

// Returns the strips at the left and the right end of the gap, which are one if it is short. The
// cells between two are the grid's, and so are those near an end of the domain that is far away.
std::array<Strip*, 2> Tracker::add_strips(std::size_t g, const Step& step) {
  const Index cells = discretisation_.mesh.cells, reach = sweep_->reach();
  const std::size_t next = g == fronts_.size() && discretisation_.periodic ? 0 : g;
  const Index turn = next == g ? 0 : cells;
  const std::optional<Cut> west = cut_by(g - 1, Side::right), east = cut_by(next, Side::left);
  const Range whole = Range::between(
      west ? fronts_[g - 1].cell + (fronts_[g - 1].fraction > 0 ? 1 : 0) : 0,
      east ? fronts_[next].cell + turn + (fronts_[next].fraction < 1 ? 0 : 1) : cells);
  const auto add = [&](const Range& range, Index shift,
                       const std::array<std::optional<Cut>, 2>& cuts) {
    Strip& strip = used_strips_ < strips_.size() ? strips_[used_strips_]
                                                 : strips_.emplace_back(discretisation_);
    ++used_strips_;
    strip.advance(*sweep_, step, {wrapped(range.first, cells), range.count},
                  cells_from(range.first - shift), cuts);
    return &strip;
  };
  if (whole.count <= 2 * reach) {
    Strip* both = add(whole, 0, {west, east});
    return {both, both};
  }
  Strip* first = west ? add({whole.first, reach}, 0, {west, {}}) : nullptr;
  return {first, east ? add({whole.end() - reach, reach}, turn, {std::nullopt, east}) : nullptr};
}

void Tracker::lay_out(const Step& step) {
  used_strips_ = 0;
  groups_.clear();
  Group group{0, 0, {}};
  if (!discretisation_.periodic && is_wide(0, step.ratio)) group.strips[0] = add_strips(0, step)[1];
  for (std::size_t g = 1; g <= fronts_.size(); ++g) {
    const bool parts = is_wide(g, step.ratio);
    if (!parts && g < fronts_.size()) continue;
    const std::array<Strip*, 2> strips = parts ? add_strips(g, step) : std::array<Strip*, 2>{};
    groups_.push_back({group.first, g, {group.strips[0], strips[0]}});
    group = {g, g, {strips[1], nullptr}};
  }
  if (discretisation_.periodic) groups_.front().strips[0] = group.strips[0];
}

bool Tracker::try_step(const Cluster::Context& context) {
  clusters_.clear();
  clusters_.reserve(groups_.size());
  for (const Group& group : groups_) {
    const std::span fronts = std::span(fronts_).subspan(group.first, group.end - group.first);
    const bool is_fanless = std::ranges::any_of(fronts, [&](const Front& front) {
      return std::ranges::count(fanless_, wrapped(front.cell, discretisation_.mesh.cells)) > 0;
    });
    clusters_.emplace_back(context, fronts, group.strips,
                           !is_fanless && !discretisation_.shapes.are_radial());
  }
  bool is_sound = true;
  for (const auto stage : {&Cluster::move, &Cluster::cut, &Cluster::mend}) {
    for (std::size_t c = 0; c < clusters_.size(); ++c) {
      const std::optional<Setback> setback = (clusters_[c].*stage)();
      if (!setback) continue;
      if (setback->cause == Setback::too_fast) {
        result_.is_outrun = true, result_.fastest = clusters_[c].fastest();
        return false;
      }
      blame(groups_[c], context.budget.is_spent() ? Setback{Setback::crowded} : *setback,
            clusters_[c].origin());
      is_sound = false;
    }
    if (!is_sound) return false;
  }
  for (const Group& group : groups_) {
    for (const Side side : both_sides) {
      Strip* strip = group.strips[index_of(side)];
      if (strip == nullptr || strip->is_sound()) continue;
      const Front& front = fronts_[side == Side::left ? group.first : group.end - 1];
      blame(group, {Setback::unsound, front.fraction}, front.cell);
      is_sound = false;
    }
  }
  return is_sound;
}

// Fans go first, old ones and then new. After that, it is the least important front near the place.
void Tracker::blame(const Group& group, const Setback& setback, Index origin) {
  if (setback.cause == Setback::crowded) {
    std::fill(&marked_[group.first], &marked_[group.first] + (group.end - group.first), 1);
    return;
  }
  const auto x_of = [&](std::size_t f) {
    return static_cast<double>(fronts_[f].cell - origin) + fronts_[f].fraction;
  };
  bool has_acted = false;
  std::pair<double, double> least{HUGE_VAL, 0};
  std::size_t culprit = group.first;
  for (std::size_t f = group.first; f < group.end; ++f) {
    Front& front = fronts_[f];
    const double away = std::max(x_of(f) - setback.x, setback.x - x_of(front.profile ? f + 1 : f));
    if (front.profile && away <= near_setback) give_up_fan(front, fronts_[f + 1]), has_acted = true;
    const std::pair rank{std::max(away, near_setback), importance(discretisation_, front)};
    if (rank < least) least = rank, culprit = f;
  }
  if (has_acted) return;
  const Index cell = wrapped(fronts_[culprit].cell, discretisation_.mesh.cells);
  if (std::ranges::count(fanless_, cell) == 0) return fanless_.push_back(cell);
  marked_[culprit] = 1;
}

void Tracker::store(Grid& grid, const Step& step) {
  const Index cells = discretisation_.mesh.cells;
  const auto write = [&](const Range& range, ConstRows rows) {
    grid.for_own_parts(range, [&](const Range& part, Index offset) {
      for (int k = 0; k < discretisation_.unknowns; ++k) {
        const bool is_steady = holds(discretisation_.system.steady(), k);
        std::copy_n(is_steady ? grid.now(part.first)[k] : rows[k] + offset, part.count,
                    grid.next(part.first)[k]);
      }
    });
    const Index first = wrapped(range.first, cells), beyond = first + range.count - cells;
    result_.cells.push_back(Range{first, range.count}.within({0, cells}));
    if (beyond > 0) result_.cells.push_back({0, beyond});
  };

  for (std::size_t s = 0; s < used_strips_; ++s) {
    const Strip& strip = strips_[s];
    const Strip::Report& report = strip.report();
    write(strip.whole(), strip.result());
    result_.transfers.source += report.gain;
    result_.fastest = std::max(result_.fastest, report.hidden_speed);
    for (const auto& [kind, count] : report.fallbacks) result_.fallbacks[kind] += count;
    for (const Side side : both_sides) {
      if (report.was_troubled)
        result_.troubled.push_back(
            wrapped(side == Side::left ? strip.cells().first : strip.cells().end() - 1, cells));
      const std::optional<EndEntry>& end = report.ends[index_of(side)];
      if (!end) continue;
      result_.flows[index_of(side)] = end->flow;
      result_.transfers.ends[index_of(side)].add(
          step.ratio, discretisation_.inflow(side, end->inside, end->flow.fluctuation));
    }
  }

  std::vector<FanCells> fans;
  marked_.clear();
  for (const Cluster& cluster : clusters_) {
    cluster.list_fronts(result_.fronts, marked_);
    cluster.list_cells([&](Index cell, const State& u) { write({cell, 1}, as_rows(u)); }, fans);
    result_.transfers += cluster.transfers();
    result_.fastest = std::max(result_.fastest, cluster.fastest());
    for (const Side side : both_sides) {
      if (cluster.flow(side)) result_.flows[index_of(side)] = cluster.flow(side);
    }
  }
  for (const FanCells& fan : fans) {
    for (Index done = 0; done < fan.cells.count; done += longest_strip) {
      const Range part{fan.cells.first + done, std::min(longest_strip, fan.cells.count - done)};
      grid.for_own_parts(part, [&](const Range&, Index) {
        find_fan_means(discretisation_, fan, part, fan_cells_);
        for (int k = 0; k < discretisation_.unknowns; ++k) {
          for (Index j = 0; j < part.count; ++j) fan_cells_[k][j] += fan.departure[k];
        }
      });
      write(part, fan_cells_);
    }
  }
  std::ranges::sort(result_.cells, {}, &Range::first);

  if (const Index lost = capture(result_.fronts, marked_, discretisation_.mesh))
    result_.fallbacks[fallback::front_faded] += lost;
  for (Front& front : result_.fronts) front.cell = wrapped(front.cell, cells);
  std::rotate(result_.fronts.begin(),
              std::ranges::is_sorted_until(result_.fronts, {}, &Front::cell), result_.fronts.end());
}

}  // namespace incell::engine
