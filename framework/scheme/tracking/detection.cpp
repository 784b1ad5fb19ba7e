#include "scheme/tracking/detection.hpp"

#include "scheme/tracking/cautions.hpp"
#include "scheme/tracking/fronts.hpp"

namespace incell::engine {
namespace {

/// Smooth flow that breaks at T has -t dlambda/dx = t / (T - t), so this passes none before 0.8 T.
constexpr double least_steepening = 4;
/// A shock's edge holds this many times the mean change of speed round it.
constexpr double least_prominence = 2.5;
/// A captured shock spreads about this many cells beyond those at its steepest edge.
constexpr Index shock_reach = 2;
/// Over that reach it keeps at least this part of the drop in speed at that edge.
constexpr double least_lasting_part = 0.25;
/// A step in a floor makes waves of half its height in the Riemann problem of any flow over it.
constexpr double most_displaced = 1.5;
/// No front is born within this many cells of another.
constexpr Index front_spacing = 3;

/// How far round an edge to look. A captured shock is wider in cells the weaker it is, and a smooth
/// feature is wider in proportion to the mesh; the root lies between the two.
Range window_round(const Discretisation& discretisation, Index edge) {
  const Index cells = discretisation.mesh.cells;
  const Index half =
      std::clamp<Index>(std::lround(std::sqrt(static_cast<double>(cells)) / 2), 6, 64);
  if (discretisation.periodic) return {edge - half, 2 * half};
  const Index first = std::max<Index>(edge - half, 0);
  return {first, std::min(edge + half, cells) - first};
}

/// Whether a front lies in one of these cells.
bool holds_front(const Discretisation& discretisation, const std::vector<Front>& fronts,
                 const Range& range) {
  const Index cells = discretisation.mesh.cells;
  const auto any_from = [&](Index first) {
    const auto front = std::partition_point(fronts.begin(), fronts.end(),
                                            [&](const Front& f) { return f.cell < first; });
    return front != fronts.end() && front->cell < first + range.count;
  };
  if (!discretisation.periodic) return any_from(range.first);
  return any_from(wrapped(range.first, cells)) || any_from(wrapped(range.first, cells) - cells);
}

/// Whether a family's speed drops at the edge before `speed[0]` by more than smooth flow explains.
bool is_steep(const Discretisation& discretisation, const double* speed, double time) {
  return (speed[-1] - speed[0]) * time > least_steepening * discretisation.mesh.dx();
}

/// Whether the family's speed drops at that edge of the window far more than round it.
bool is_narrow(const Discretisation& discretisation, const std::vector<Front>& fronts,
               const Range& window, const double* speed, Index edge) {
  double variation = 0, edges = 0;
  for (Index j = 1; j < window.count; ++j) {
    if (holds_front(discretisation, fronts, {window.first + j - 1, 2})) continue;
    variation += std::abs(speed[j] - speed[j - 1]);
    ++edges;
  }
  return (speed[edge - 1] - speed[edge]) * edges > least_prominence * variation;
}

/// Whether the two states differ by little more than the height of a floor that can move, as still
/// water does at a shore. Its speeds change steeply there, and yet it holds no shock.
bool differ_by_floor(const Discretisation& discretisation, const State& left, const State& right) {
  constexpr double least_moving_part = 0.01;
  const Mask floor = discretisation.roles().levels & ~discretisation.system.steady();
  if (with_entries(left, floor, right) == left) return false;
  const State carried = with_entries_in_balance(discretisation.system, left, floor, right);
  const State back = with_entries_in_balance(discretisation.system, right, floor, left);
  const auto is_still = [&](const State& u) {
    return discretisation.system.has_reflection() &&
           discretisation.strength(u, discretisation.system.reflect(u)) <
               least_moving_part * discretisation.strength(left, right);
  };
  if (!discretisation.admits(carried) || !discretisation.admits(back)) {
    return is_still(left) && is_still(right);
  }
  return discretisation.strength(carried, right) <
         least_moving_part * discretisation.strength(left, right);
}

/// Whether the change between two states carries the conserved combinations at about the shock's
/// speed, with or without the part that a floor displaces. Steady flow over a rough floor does not,
/// although its Riemann problems have waves: they leave out the source that balances them.
bool moves_with(const Discretisation& discretisation, const Wave& shock, const State& behind,
                const State& ahead) {
  // A step can choke a flow and hold a shock that the cells on its two sides know nothing of.
  const State before = moving_speeds(discretisation, behind);
  const State after = moving_speeds(discretisation, ahead);
  double drop = 0;
  for (int p = 0; p < before.size(); ++p) {
    const double miss = std::abs(shock.left_speed - (before[p] + after[p]) / 2);
    if (miss < before[p] - after[p]) drop = std::max(drop, before[p] - after[p]);
  }
  if (drop == 0) return false;
  const double tolerance = (std::abs(shock.left_speed) + drop) / 2;
  const State flux = discretisation.conserved_flux(ahead) - discretisation.conserved_flux(behind);
  const auto is_carried = [&](const State& jump) {
    return std::ranges::all_of(discretisation.system.declaration().conserved, [&](const State& c) {
      return std::abs(dot(c, flux) - shock.left_speed * dot(c, jump)) <=
             tolerance * std::abs(dot(c, jump));
    });
  };
  return is_carried(ahead - behind) ||
         is_carried(ahead - discretisation.with_steady_of(behind, ahead));
}

}  // namespace

void scan_block(const Discretisation& discretisation, const Range& block, ConstRows u, double time,
                bool finds_shocks, State& magnitudes, std::vector<Index>& steep_edges) {
  const int unknowns = discretisation.unknowns;
  const double least = strength::least_at_birth(discretisation.mesh);
  bool any_jump = false;
  for (int k = 0; k < unknowns; ++k) {
    const Extent extent = discretisation.kernels.extent(block.count, u[k]);
    magnitudes[k] = std::max(magnitudes[k], extent.variables);
    any_jump = any_jump || extent.jumps > least * discretisation.scales()[k];
  }
  if (!any_jump || !finds_shocks) return;

  const auto jumps = [&](Index j) {
    for (int k = 0; k < unknowns; ++k) {
      if (std::abs(u[k][j] - u[k][j - 1]) > least * discretisation.scales()[k]) return true;
    }
    return false;
  };
  RowBuffer speeds(unknowns, block.count + 3);
  for (Index first = 0; first < block.count; ++first) {
    if (!jumps(first)) continue;
    Index end = first + 1;
    while (end < block.count && jumps(end)) ++end;
    discretisation.system.eigenvalues(end - first + 3, u.from(first - 2), speeds);
    for (Index j = first; j < end; ++j) {
      bool steep = false;
      for (int k = 0; k < unknowns; ++k) {
        const double* speed = speeds[k] + (j - first + 2);
        const double drop = speed[-1] - speed[0];
        steep = steep || (is_steep(discretisation, speed, time) && drop > speed[-2] - speed[-1] &&
                          drop >= speed[0] - speed[1]);
      }
      if (steep && (discretisation.periodic || block.first + j > 0))
        steep_edges.push_back(block.first + j);
    }
    first = end;
  }
}

void start_fronts(const Discretisation& discretisation, Grid& grid,
                  const std::vector<Index>& steep_edges, std::vector<Front>& fronts, double time,
                  Warnings& warnings) {
  const auto is_free = [&](Index edge) {
    return !holds_front(discretisation, fronts, {edge - front_spacing, 2 * front_spacing});
  };
  std::vector<Index> edges;
  std::vector<Range> windows;
  for (const Index edge : steep_edges) {
    if (!is_free(edge)) continue;
    edges.push_back(edge);
    windows.push_back(window_round(discretisation, edge));
  }
  if (edges.empty()) return;

  ConstRows gathered = grid.gather(windows);
  RowBuffer speeds;
  std::vector<Wave> waves;
  for (std::size_t e = 0; e < edges.size(); ++e) {
    const Range& window = windows[e];
    const ConstRows u = gathered;
    gathered = gathered.from(window.count);
    const Index edge = edges[e] - window.first;
    const State left = u.get(edge - 1, discretisation.unknowns),
                right = u.get(edge, discretisation.unknowns);
    if (!is_free(edges[e]) || differ_by_floor(discretisation, left, right)) continue;

    speeds.reserve(discretisation.unknowns, window.count);
    discretisation.system.eigenvalues(window.count, u, speeds);
    Mask breaking = 0;
    for (int k = 0; k < discretisation.unknowns; ++k) {
      if (is_steep(discretisation, speeds[k] + edge, time) &&
          is_narrow(discretisation, fronts, window, speeds[k], edge)) {
        breaking |= only(k);
      }
    }
    if (breaking == 0) continue;
    const State behind = u.get(std::max<Index>(edge - 1 - shock_reach, 0), discretisation.unknowns);
    const State ahead =
        u.get(std::min(edge + shock_reach, window.count - 1), discretisation.unknowns);
    if (discretisation.scheme.reconstruction != Reconstruction::tracked ||
        discretisation.model.riemann->solve(left, right, waves) != RiemannOutcome::solved) {
      warn_of_capture(discretisation, behind, ahead, time, discretisation.mesh.x(edges[e], 0),
                      warnings);
      continue;
    }

    const Wave* shock = nullptr;
    double strongest = strength::least_at_birth(discretisation.mesh);
    for (const Wave& wave : waves) {
      const double size = discretisation.strength(wave.left, wave.right);
      if (wave.kind != WaveKind::shock || !holds(breaking, wave.family) || size <= strongest)
        continue;
      // A wiggle, unlike a shock, has the same speed a few cells to each side.
      const auto drop = [&](const State& from, const State& to) {
        return (discretisation.eigenvalues(from) - discretisation.eigenvalues(to))[wave.family];
      };
      if (drop(behind, ahead) >= least_lasting_part * drop(wave.left, wave.right)) {
        shock = &wave, strongest = size;
      }
    }
    if (shock == nullptr) continue;
    // Where a steady unknown changes as much from cell to cell, the mesh does not hold the channel,
    // and a front would find no place of rest on it.
    const double sloping = discretisation.steady_strength(behind, ahead);
    if (sloping > strongest) continue;
    // A floor's scale depends on its datum, but what it displaces does not.
    const double displaced =
        discretisation.strength(left, discretisation.with_steady_of(left, right));
    if (displaced > most_displaced * strongest) continue;
    // Nor would it beside an end, where the pieces have no slopes.
    const bool is_at_end = !discretisation.periodic &&
                           std::min(edges[e], discretisation.mesh.cells - edges[e]) < front_spacing;
    if (sloping > strength::least_tracked &&
        (is_at_end || !moves_with(discretisation, *shock, behind, ahead))) {
      continue;
    }
    const auto place = std::partition_point(fronts.begin(), fronts.end(),
                                            [&](const Front& f) { return f.cell < edges[e]; });
    fronts.insert(place, {.id = -1,
                          .cell = edges[e],
                          .speed = shock->left_speed,
                          .family = shock->family,
                          .left = left,
                          .right = right});
  }
}

}  // namespace incell::engine
