#include "scheme/throat_list.hpp"

#include "base/error.hpp"
#include "numerics/row_buffer.hpp"
#include "problem/piecewise.hpp"
#include "scheme/line/cell_faces.hpp"
#include "scheme/tracking/fronts.hpp"

namespace incell::engine {
namespace {

/// A throat is hidden if the cells miss this part of its height over their lowest. They miss at
/// most 0.1 of a parabola's, and 0.33 of a corner's.
constexpr double hidden_part = 0.25;
/// The cells on each side of its edge that are compared with a throat.
constexpr Index compared_cells = 2;
/// Of more throats at one edge, only those are kept that are the narrowest in some way.
constexpr std::size_t few_throats = 4;

std::optional<ThroatList::Surface> find_surface(const Discretisation& discretisation) {
  constexpr double round_off = 1e-6;
  const UnknownRoles& roles = discretisation.roles();
  for (const int level : discretisation.steady) {
    if (!holds(roles.levels, level) || !discretisation.has_balance || roles.probes.empty())
      continue;
    State raised = roles.probes.front();
    raised[level] += 1;
    const State rise =
        discretisation.balance_of(raised) - discretisation.balance_of(roles.probes.front());
    for (const int k : discretisation.moving) {
      if (std::abs(rise[k] - 1) < round_off) return ThroatList::Surface{k, level};
    }
  }
  return std::nullopt;
}

/// The edge between the two centres round the extreme. A dry crest goes to the edge on its dry
/// side, so that the water in its cell stays behind it.
Throat placed(const Discretisation& discretisation, const Extreme& extreme) {
  const Mesh& mesh = discretisation.mesh;
  const auto [cell, fraction] = locate(mesh, extreme.x);
  Index edge = cell + (fraction < 0.5 ? 0 : 1);
  if (fraction > 0 && extreme.is_wet[0] != extreme.is_wet[1])
    edge = cell + (extreme.is_wet[0] ? 1 : 0);
  if (!discretisation.periodic) edge = std::clamp<Index>(edge, 1, mesh.cells - 1);
  return {wrapped(edge, mesh.cells), static_cast<double>(cell - edge) + fraction, extreme.u};
}

/// Decides which throats of one edge are kept, and which of them are hidden.
class EdgeSurvey {
 public:
  EdgeSurvey(const Discretisation& discretisation, const ThroatList& list, Index edge)
      : discretisation_(discretisation), list_(list), contents_(discretisation.unknowns) {
    const Index count = discretisation.mesh.cells;
    for (Index cell = edge - compared_cells; cell < edge + compared_cells; ++cell) {
      if (!discretisation.periodic && (cell < 0 || cell >= count)) continue;
      State& u = cells_.emplace_back(discretisation.unknowns);
      discretisation.problem.initial->fill(wrapped(cell, count), 1, as_rows(u));
      for (const int k : list.carried) contents_[k] = std::max(contents_[k], u[k]);
    }
    // Dry ground says nothing of the flow to come.
    for (const int k : list.carried) contents_[k] = contents_[k] > 0 ? contents_[k] : 1;
  }

  std::vector<Throat> narrowest(std::span<const Throat> all) const {
    if (all.size() <= few_throats) return {all.begin(), all.end()};
    std::vector<char> is_kept(all.size());
    const auto keep_least = [&](const auto& measure) {
      is_kept[std::ranges::min_element(all, {}, measure) - all.begin()] = 1;
    };
    for (const int k : discretisation_.steady) {
      for (const double sign : {-1, 1})
        keep_least([&](const Throat& throat) { return sign * throat.u[k]; });
    }
    for (std::size_t t = 0; t < all.size() && discretisation_.has_balance && list_.surface; ++t) {
      if (is_kept[t] != 1) continue;
      for (const double filling : {0.01, 0.1, 1.0, 10.0, 100.0}) {
        const State water = filled(all[t].u, filling);
        const auto least = std::ranges::min_element(
            all, {}, [&](const Throat& throat) { return room(water, throat.u); });
        is_kept[least - all.begin()] |= 2;
      }
    }
    std::vector<Throat> kept;
    for (std::size_t t = 0; t < all.size(); ++t) {
      if (is_kept[t] != 0) kept.push_back(all[t]);
    }
    return kept;
  }

  void compare_with_cells(Throat& throat) const {
    const auto compare = [&](const auto& measure) {
      const auto [least, most] = std::ranges::minmax_element(cells_, {}, measure);
      const double own = measure(throat.u);
      if (measure(*least) - own > hidden_part * (measure(*most) - own) && measure(*least) > own)
        throat.shown = *least;
    };
    if (discretisation_.has_balance) {
      const State water = filled(throat.u, 1);
      return compare([&](const State& u) { return room(water, u); });
    }
    for (const int k : discretisation_.steady) {
      for (const double sign : {-1, 1}) compare([&](const State& u) { return sign * u[k]; });
    }
  }

  State filled(const State& geometry, double filling) const {
    return discretisation_.with_steady_replaced(filling * contents_, geometry);
  }
  /// What that geometry holds at rest, beside that water.
  double room(const State& water, const State& geometry) const {
    return list_.total(discretisation_.with_steady_of(water, geometry));
  }

 private:
  const Discretisation& discretisation_;
  const ThroatList& list_;
  std::vector<State> cells_;
  State contents_;
};

/// The cells in which the stations' shapes differ much, and their neighbours.
std::vector<Index> find_abrupt_cells(const Discretisation& discretisation, const ThroatList& list) {
  constexpr double least_widening = 2, sliver = 1e-6;
  const Mesh& mesh = discretisation.mesh;
  const std::vector<Extreme>& stations = discretisation.problem.extremes;
  std::vector<Index> cells;
  if (!discretisation.has_balance || !list.has_stations) return cells;
  const auto cell_of = [&](const Extreme& station) {
    return std::min(locate(mesh, station.x).cell, mesh.cells - 1);
  };
  for (auto first = stations.begin(), end = first; first != stations.end(); first = end) {
    const Index cell = cell_of(*first);
    const EdgeSurvey survey(discretisation, list, cell);
    const State water = survey.filled(first->u, 1);
    double least = list.total(water), most = least;
    const auto include = [&](const State& u) {
      const double room = survey.room(water, with_entries(u, discretisation.roles().levels, water));
      least = std::min(least, room), most = std::max(most, room);
    };
    for (; end != stations.end() && cell_of(*end) == cell; ++end) include(end->u);
    include(discretisation.problem.initial->average(cell, 0, sliver));
    include(discretisation.problem.initial->average(cell, 1 - sliver, 1));
    for (Index near = std::max<Index>(cell - 1, 0);
         most > least_widening * least && near < std::min(cell + 2, mesh.cells); ++near) {
      if (cells.empty() || cells.back() < near) cells.push_back(near);
    }
  }
  return cells;
}

}  // namespace

ThroatList::ThroatList(const Discretisation& discretisation) {
  for (const State& weights : discretisation.system.declaration().conserved) {
    for (const int k : discretisation.moving) {
      const bool is_alone =
          weights[k] != 0 && std::ranges::count(weights, 0.0) + 1 == weights.size();
      if (is_alone && holds(discretisation.thinning(), k)) carried.push_back(k);
    }
  }
  surface = find_surface(discretisation);
  if (carried.empty() || discretisation.mesh.cells < 2 || discretisation.problem.extremes.empty())
    return;
  has_stations =
      (discretisation.problem.extremes[0].highest | discretisation.problem.extremes[0].lowest) == 0;
  abrupt_cells = find_abrupt_cells(discretisation, *this);

  std::vector<Throat> all;
  for (const Extreme& extreme : discretisation.problem.extremes) {
    // A hollow in a bed obstructs nothing.
    const bool is_hollow = extreme.lowest != 0 && extreme.highest == 0 && surface &&
                           extreme.lowest == only(surface->level);
    if (!is_hollow) all.push_back(placed(discretisation, extreme));
  }
  std::ranges::stable_sort(all, {}, &Throat::edge);
  for (auto first = all.begin(), end = first; first != all.end(); first = end) {
    end = std::ranges::upper_bound(first, all.end(), first->edge, {}, &Throat::edge);
    const EdgeSurvey survey(discretisation, *this, first->edge);
    for (Throat& throat : survey.narrowest({first, end})) {
      survey.compare_with_cells(throat);
      throats.push_back(throat);
    }
  }
}

double ThroatList::total(const State& u) const {
  double sum = 0;
  for (const int k : carried) sum += u[k];
  return sum;
}

void capture_at_throats(const Discretisation& discretisation, std::vector<Front>& fronts) {
  // A front moves by less than a cell in a step.
  constexpr Index reach = 1;
  const ThroatList& list = discretisation.throat_list();
  if (list.throats.empty() || fronts.empty()) return;
  std::vector<char> marked(fronts.size());
  for (std::size_t f = 0; f < fronts.size(); ++f) {
    // Between stations the geometry is continuous, and the throats have its steep parts.
    if (list.has_stations && fronts[f].is_step) marked[f] = 1;
    const auto is_displaced = [&](const Throat& throat, const State& u) {
      if (!discretisation.has_balance) return true;
      const double shown = list.total(discretisation.with_steady_of(u, throat.shown));
      return shown - list.total(discretisation.with_steady_of(u, throat.u)) >
             bar_to_stay.contrast * list.total(u);
    };
    for_listed_cells(discretisation, Range{fronts[f].cell, 2}.widened(reach), list.throats,
                     &Throat::edge, [&](Index /*entry*/, const Throat& throat) {
                       if (throat.is_hidden() && (is_displaced(throat, fronts[f].left) ||
                                                  is_displaced(throat, fronts[f].right)))
                         marked[f] = 1;
                     });
  }
  if (std::ranges::count(marked, 1) > 0) capture(fronts, marked, discretisation.mesh);
}

}  // namespace incell::engine
