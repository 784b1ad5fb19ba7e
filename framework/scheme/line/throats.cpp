#include "scheme/line/throats.hpp"

#include <limits>

#include "model/riemann_solution.hpp"

namespace incell::engine {
namespace {

/// A crest chokes a stream from a height of (2/3) (1 - Fr)^2 h, and no lower one is looked at than
/// this times (1 - Fr)^2 h.
constexpr double least_obstruction = 0.2;
/// An approximate solver's flux into an empty section is at most 1.4 times the exact one.
constexpr double surely_passing = 0.7;
/// At critical flow, the flux through a thin cell errs by about the inverse square of this.
constexpr int thin_cell_steps = 40;

}  // namespace

Throats::Throats(const Discretisation& discretisation)
    : discretisation_(discretisation),
      solver_(discretisation.model.edge_solver(discretisation.scheme.solver)),
      list_(discretisation.throat_list()) {}

void Throats::apply(double time, const Line& line, const Range& cells, ConstRows west,
                    ConstRows east, Rows minus, Rows plus) {
  if (list_.throats.empty()) return;
  find_candidates(line, cells, west, east);
  const int unknowns = discretisation_.unknowns;
  const Index count = discretisation_.mesh.cells;
  for (std::size_t first = 0, end = 0; first < entries_.size(); first = end) {
    const Index j = entries_[first];
    while (end < entries_.size() && entries_[end] == j) ++end;
    const State left = east.get(j - 1, unknowns), right = west.get(j, unknowns);
    const EdgeParts plain{minus.get(j, unknowns), plus.get(j, unknowns)};
    if (!discretisation_.admits(left) || !discretisation_.admits(right)) continue;
    const Approach approach = list_.total(discretisation_.conserved_flux(left) + plain.minus) >= 0
                                  ? Approach{Side::left, wrapped(cells.first + j - 1, count),
                                             time,       west.get(j - 1, unknowns),
                                             left,       right}
                                  : Approach{Side::right, wrapped(cells.first + j, count),
                                             time,        east.get(j, unknowns),
                                             right,       left};
    const std::optional<EdgeParts> parts =
        limited(std::span(candidates_).subspan(first, end - first), approach, plain);
    if (parts && is_finite(parts->minus + parts->plus))
      minus.set(j, parts->minus), plus.set(j, parts->plus);
  }
}

// Most extremes are far too slight to matter. The test of that runs on blocks: a steady flow's
// thickness changes by A(u) I over the product of the two outer speeds, where I is the throat's
// force.
void Throats::find_candidates(const Line& line, const Range& cells, ConstRows west,
                              ConstRows east) {
  entries_.clear(), candidates_.clear();
  for_listed_cells(
      discretisation_, cells, list_.throats, &Throat::edge, [&](Index j, const Throat& throat) {
        if (!line.extent.holds(cells.first + j - 1) || !line.extent.holds(cells.first + j)) return;
        entries_.push_back(j), candidates_.push_back(&throat);
      });
  const System& system = discretisation_.system;
  const int unknowns = discretisation_.unknowns;
  const Index count = std::ssize(entries_);
  if (count == 0) return;
  for (RowBuffer* rows : {&faces_, &moved_, &force_, &response_, &speeds_})
    rows->reserve(unknowns, 2 * count);
  for (int k = 0; k < unknowns; ++k) {
    const bool is_steady = holds(system.steady(), k);
    for (Index c = 0; c < count; ++c) {
      faces_[k][2 * c] = east[k][entries_[c] - 1], faces_[k][2 * c + 1] = west[k][entries_[c]];
      for (const Index j : {2 * c, 2 * c + 1})
        moved_[k][j] = is_steady ? candidates_[c]->u[k] : faces_[k][j];
    }
  }
  system.smooth_integral(2 * count, faces_, moved_, force_);
  system.product(2 * count, faces_, force_, response_);
  system.eigenvalues(2 * count, faces_, speeds_);
  const int standing = static_cast<int>(discretisation_.steady.size());
  const auto matters = [&](Index j) {
    // The steady unknowns' zeros lie among the ascending speeds.
    const double lowest = speeds_[speeds_[0][j] < 0 ? 0 : standing][j];
    const double highest = speeds_[unknowns - 1 - (speeds_[unknowns - 1][j] > 0 ? 0 : standing)][j];
    const double slow = std::min(std::abs(lowest), std::abs(highest));
    return std::ranges::any_of(list_.carried, [&](int k) {
      return std::abs(response_[k][j]) + slow * std::abs(force_[k][j]) >
             least_obstruction * slow * slow * faces_[k][j];
    });
  };
  std::size_t kept = 0;
  for (Index c = 0; c < count; ++c) {
    if (matters(2 * c) || matters(2 * c + 1))
      entries_[kept] = entries_[c], candidates_[kept++] = candidates_[c];
  }
  entries_.resize(kept), candidates_.resize(kept);
}

std::optional<EdgeParts> Throats::limited(std::span<const Throat* const> throats,
                                          const Approach& approach, const EdgeParts& plain) const {
  const State flux = discretisation_.conserved_flux(approach.left());
  const double flow = bulk(flux + plain.minus);
  std::optional<EdgeParts> least;
  const auto try_thin_cell = [&](const State& empty) {
    const EdgeParts parts = through_thin_cell(approach, empty);
    if (bulk(flux + parts.minus) < (least ? bulk(flux + least->minus) : flow)) least = parts;
  };
  constexpr double round_off = 1e-12;
  if (!(flow > round_off * bulk(approach.near) * discretisation_.fastest(approach.near)))
    return least;
  const double loss = friction_loss(approach);
  if (!discretisation_.model.has_own_riemann() || !discretisation_.admits(emptied(approach.near))) {
    for (const Throat* throat : throats) {
      if (throat->is_hidden()) try_thin_cell(lowered(*throat, approach, loss));
    }
    return least;
  }

  std::optional<State> narrowest;
  double room = flow / surely_passing;
  for (const Throat* throat : throats) {
    const State empty = lowered(*throat, approach, loss);
    if (const double its_room = spill(approach, empty); its_room < room)
      room = its_room, narrowest = empty;
  }
  if (!narrowest || room >= spill(approach, emptied(approach.near))) return least;
  least = choked(approach, *narrowest, flow);
  if (least && least->minus.size() == 0) least.reset(), try_thin_cell(*narrowest);
  return least;
}

double Throats::friction_loss(const Approach& approach) const {
  if (!discretisation_.has_source || !list_.surface) return 0;
  const State u = 0.5 * (approach.far + approach.near);
  State raised = u, pull(u.size()), gain(u.size());
  raised[list_.surface->level] += 1;
  discretisation_.system.smooth_integral(1, as_rows(u), as_rows(raised), as_rows(pull));
  const Mesh& mesh = discretisation_.mesh;
  const double x = mesh.centre(approach.cell);
  discretisation_.gains(1, as_rows(u), &x, approach.time, mesh.width(approach.cell), as_rows(gain));
  const double loss = -inward_at(approach.from) * dot(gain, pull) / dot(pull, pull);
  return loss > 0 ? loss : 0;
}

// The flow has more head at a throat upstream of the edge than the face has, so the throat is
// lowered by that loss. Where a cell's loss nears the depth, the face's level is known only to a
// part of the loss, and a lesser obstacle must not dam the stream.
State Throats::lowered(const Throat& throat, const Approach& approach, double loss) const {
  constexpr double doubtful_part = 0.5, large_loss = 0.2;
  State empty = emptied(throat.u);
  if (loss == 0) return empty;
  const auto [variable, level] = list_.surface.value_or(ThroatList::Surface{});
  const double depth = discretisation_.balance_of(approach.near)[variable] - approach.near[level];
  const double upstream = -inward_at(approach.from) * throat.offset;
  empty[level] -=
      loss * std::max(upstream + doubtful_part * std::min(loss / (large_loss * depth), 1.0), 0.0);
  return empty;
}

double Throats::spill(const Approach& approach, const State& empty) const {
  const bool rightwards = approach.from == Side::left;
  const State &left = rightwards ? approach.near : empty,
              &right = rightwards ? empty : approach.near;
  EdgeParts parts{State(left.size()), State(left.size())};
  if (discretisation_.system.fluctuations(Solver::hll, 1, as_rows(left), as_rows(right),
                                          as_rows(parts.minus),
                                          as_rows(parts.plus)) != Coverage::all) {
    parts = solve_edge(solver_, left, right);
  }
  return -list_.total(rightwards ? parts.plus : parts.minus);
}

// The most that a throat passes is what would flow into it if it were empty. That state runs on as
// a stream, and all its waves go downstream. The parts are empty if the exact solver fails.
std::optional<EdgeParts> Throats::choked(const Approach& approach, const State& empty,
                                         double flow) const {
  const Model& model = discretisation_.model;
  const bool rightwards = approach.from == Side::left;
  const State &first = rightwards ? approach.near : empty,
              &second = rightwards ? empty : approach.near;
  thread_local std::vector<Wave> waves;
  if (model.riemann->solve(first, second, waves) != RiemannOutcome::solved) return EdgeParts{};
  const double just = inward_at(approach.from) * std::numeric_limits<double>::min();
  State stream = sample(*model.riemann, waves, first, just);
  // Round-off must not draw on an empty section.
  if (inward_at(approach.from) * list_.total(discretisation_.conserved_flux(stream)) <= 0)
    stream = empty;
  const State passing = discretisation_.conserved_flux(stream);
  if (!(bulk(passing) < flow)) return std::nullopt;
  if (discretisation_.fastest(stream) == 0) return EdgeParts{};

  // Each side takes the waves that reach it, and the throat bears the rest of the force.
  const State held = sample(*model.riemann, waves, first, -just);
  const State& start = rightwards ? stream : approach.beyond;
  if (model.riemann->solve(start, rightwards ? approach.beyond : stream, waves) !=
      RiemannOutcome::solved)
    return EdgeParts{};
  const State arrived = sample(*model.riemann, waves, start, just);
  const State left = rightwards ? held : arrived, right = rightwards ? arrived : held;
  const System& system = discretisation_.system;
  EdgeParts parts{State(left.size()), State(left.size())};
  system.smooth_integral(1, as_rows(approach.left()), as_rows(left), as_rows(parts.minus));
  system.smooth_integral(1, as_rows(right), as_rows(approach.right()), as_rows(parts.plus));
  system.conserve(approach.left(), stream, parts.minus);
  system.conserve(stream, approach.right(), parts.plus);
  return parts;
}

// Without an exact solver, the throat is a cell of no width, which is stepped until it is steady.
// The cell upstream, which cannot be empty, takes what it would still gain.
EdgeParts Throats::through_thin_cell(const Approach& approach, const State& empty) const {
  State u = discretisation_.with_steady_of(approach.near, empty);
  if (!discretisation_.admits(u)) {
    u = discretisation_.admits(empty) ? empty
                                      : discretisation_.with_steady_replaced(approach.near, empty);
  }
  const double outer =
      std::max(discretisation_.fastest(approach.near), discretisation_.fastest(approach.beyond));
  double pace = 1;
  for (int step = 0;; ++step) {
    const EdgeParts before = solve_edge(solver_, approach.left(), u),
                    after = solve_edge(solver_, u, approach.right());
    const State loss = before.plus + after.minus;
    if (step == thin_cell_steps || largest(loss) == 0)
      return approach.from == Side::left ? EdgeParts{before.minus + loss, after.plus}
                                         : EdgeParts{before.minus, after.plus + loss};
    const State next = State(u).add(-pace / std::max(outer, discretisation_.fastest(u)), loss);
    if (discretisation_.admits(next)) {
      u = next;
    } else {
      pace /= 2;
    }
  }
}

}  // namespace incell::engine
