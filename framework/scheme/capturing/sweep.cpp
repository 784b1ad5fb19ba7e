#include "scheme/capturing/sweep.hpp"

#include "model/hidden_speeds.hpp"
#include "scheme/capturing/high_order.hpp"

namespace incell::engine {
namespace {

constexpr Index spare_entries = 3 * widest_lanes;

}  // namespace

Sweep::Sweep(const Discretisation& discretisation, Index block_length)
    : discretisation_(discretisation),
      solver_(discretisation.model.edge_solver(discretisation.scheme.solver)),
      marks_cells_(discretisation.scheme.reconstruction == Reconstruction::roe ||
                   discretisation.scheme.reconstruction == Reconstruction::exact),
      is_fused_(discretisation.system.has_fused_loops() && !discretisation.has_source),
      hides_speeds_(may_hide_speeds(discretisation.system)),
      marker_(discretisation),
      source_(discretisation),
      west_(discretisation.unknowns, block_length + spare_entries),
      east_(discretisation.unknowns, block_length + spare_entries),
      inner_(discretisation.unknowns, block_length + spare_entries),
      minus_(discretisation.unknowns, block_length + spare_entries),
      plus_(discretisation.unknowns, block_length + spare_entries) {
  if (discretisation.scheme.order > 2) {
    high_order_ =
        std::make_unique<HighOrder>(discretisation, second_order_, block_length + spare_entries);
  }
  const std::vector<State>& conserved = discretisation.system.declaration().conserved;
  for (int k = 0; k < discretisation.unknowns && discretisation.has_source; ++k) {
    account_.source.emplace_back();
    if (std::ranges::any_of(conserved, [&](const State& weights) { return weights[k] != 0; })) {
      counted_.push_back(k);
    }
  }
}

Sweep::~Sweep() = default;

Index Sweep::reach() const {
  if (marks_cells_) return 1 + marks_beyond() + Marker::reach;
  return high_order_ ? 1 + 2 * stencil_reach : 2;
}

Index Sweep::marks_beyond() const { return 1 + (high_order_ ? stencil_reach : 1); }

Index Sweep::advance(const Step& step, const Range& range, ConstRows u, Rows next, double* speeds,
                     std::span<WatchedEdge> watched) {
  solve_edges(step, range, u, round_up(range.count + 2, discretisation_.kernels.lanes));
  for (auto edge = std::ranges::lower_bound(watched, range.first, {}, &WatchedEdge::cell);
       edge != watched.end() && edge->cell < range.end(); ++edge) {
    edge->inflow = inflow_at(edge->cell - range.first + 1, edge->side);
  }
  if (hides_speeds_) note_hidden_speeds(range, u);
  const ConstRows inner = inner_.from(1), minus = minus_.from(1);
  if (is_fused_) {
    discretisation_.system.update(range.count, u, plus_, inner, minus, step.ratio, next, speeds);
  } else {
    discretisation_.kernels.update(discretisation_.unknowns, range.count, u, plus_, inner, minus,
                                   step.ratio, next);
    if (discretisation_.has_source) add_source(step, range, u, next);
    discretisation_.system.survey(range.count, next, speeds);
  }
  return std::count_if(fell_back_.begin(), fell_back_.end(),
                       [&](Index edge) { return edge < range.count; });
}

void Sweep::note_hidden_speeds(const Range& range, ConstRows u) {
  const auto note = [&](Index count, ConstRows left, ConstRows right) {
    hidden_speed_ = std::max(
        hidden_speed_, fastest_hidden_speed(discretisation_.system, solver_, count, left, right));
  };
  note(range.count + 1, east_, west_.from(1));
  // A steep cell hides speeds between its own faces, and the jumps between the means span those.
  hidden_speed_ = std::max(hidden_speed_, fastest_in_strong_jumps(discretisation_.system,
                                                                  range.count + 1, u.from(-1), u));
  // The faces show no jump at an end, but its ghost cell does.
  if (range.first == 0) note(1, u.from(-1), u);
  if (range.end() == discretisation_.mesh.cells)
    note(1, u.from(range.count - 1), u.from(range.count));
}

void Sweep::add_source(const Step& step, const Range& range, ConstRows u, Rows next) {
  if (!high_order_) u = second_order_.steep_floor().complete(1, range.count, u, step.ratio, next);
  RowBuffer& transported = west_;
  copy_rows(discretisation_.unknowns, range.count, next, transported);
  if (!high_order_ || high_order_->needs_implicit_source({1, range.count})) {
    find_centres(discretisation_, range, source_.positions(range.count));
    source_.complete(range.count, u, step.time, step.dt, next);
  }
  if (high_order_) high_order_->add_source({1, range.count}, transported, next);
  for (const int k : counted_) {
    if (std::equal(next[k], next[k] + range.count, transported[k])) continue;
    for (Index j = 0; j < range.count; ++j) account_.source[k].add(next[k][j] - transported[k][j]);
  }
}

void Sweep::close_end(Side side, const Step& step, const State& inside, RowBuffer& fluctuations,
                      Index edge) {
  const EndFlow flow = high_order_
                           ? high_order_->flow_at_end(side, step, inside)
                           : discretisation_.boundary(side).flow(inside, step.time + step.dt / 2);
  fluctuations.set(edge, flow.fluctuation);
  account_.ends[index_of(side)] = {inside, flow};
}

Inflow Sweep::inflow(const Step& step, Index cell, ConstRows u, Side side) {
  solve_edges(step, {cell, 0}, u, 2);
  return side == Side::left ? inflow_at(0, Side::right) : inflow_at(1, Side::left);
}

Inflow Sweep::inflow_at(Index entry, Side side) const {
  if (side == Side::left) return {west_.get(entry), plus_.get(entry - 1)};
  return {east_.get(entry), minus_.get(entry)};
}

void Sweep::solve_edges(const Step& step, const Range& range, ConstRows u, Index entries) {
  std::span<const Mark> marks;
  if (marks_cells_) {
    const Index beyond = marks_beyond();
    marks = marker_.find({range.first - beyond, range.count + 2 * beyond}, u.from(-beyond));
  }
  const Range cells{range.first - 1, entries};
  if (high_order_) {
    high_order_->reconstruct(step, cells, u.from(-1), marks, {west_, east_, inner_});
  } else {
    second_order_.reconstruct(step, cells, u.from(-1), {west_, east_, inner_});
  }
  place_marks(marks, range, u);

  // The solver sees no jump at an end, whose condition then gives the fluctuation.
  const Index last = range.count;
  const bool has_left_end = !discretisation_.periodic && range.first == 0;
  const bool has_right_end = !discretisation_.periodic && range.end() == discretisation_.mesh.cells;
  if (has_left_end) east_.set(0, west_.get(1));
  if (has_right_end) west_.set(last + 1, east_.get(last));

  // The loop runs to a whole vector; its last edge has no cell after it.
  for (int k = 0; k < discretisation_.unknowns; ++k) west_[k][entries] = east_[k][entries - 1];
  fell_back_.clear();
  solver_.fluctuations(entries, east_, west_.from(1), minus_, plus_, fell_back_);
  cross_edges(step, marks, range);
  if (high_order_) high_order_->correct_edges(range.count + 1, minus_, plus_);
  if (has_left_end) close_end(Side::left, step, west_.get(1), plus_, 0);
  if (has_right_end) close_end(Side::right, step, east_.get(last), minus_, last);
}

// A marked cell holds its shock, and its neighbours are constant.
void Sweep::place_marks(std::span<const Mark> marks, const Range& range, ConstRows u) {
  const auto place = [&](Index entry, const State& west, const State& east, const State& inner) {
    if (entry < 0 || entry > range.count + 1) return;
    west_.set(entry, west);
    east_.set(entry, east);
    inner_.set(entry, inner);
  };
  for (const Mark& mark : marks) {
    const Index entry = mark.cell - range.first + 1;
    place(entry, mark.left, mark.right,
          discretisation_.model.path->integral(mark.left, mark.right));
    for (const Index neighbour : {entry - 1, entry + 1}) {
      const State constant = u.get(neighbour - 1, discretisation_.unknowns);
      place(neighbour, constant, constant, State(discretisation_.unknowns));
    }
  }
}

// Once a shock has left its cell, the edge that it crossed sees the shock's other state.
void Sweep::cross_edges(const Step& step, std::span<const Mark> marks, const Range& range) {
  // HLL would smear the shock that it is handed, and only Godunov's solver knows viscous profiles.
  const Model& model = discretisation_.model;
  const EdgeSolver& sharp =
      discretisation_.scheme.solver == Solver::hll ? *model.roe_solver : solver_;
  const EdgeSolver& solver = model.viscous ? *model.godunov_solver : sharp;
  for (const Mark& mark : marks) {
    const bool rightwards = mark.speed > 0;
    const Index entry = mark.cell - range.first + 1, edge = rightwards ? entry : entry - 1;
    const double after = 1 - mark.ratio_to_edge() / step.ratio;
    if (after <= 0 || edge < 0 || edge > range.count) continue;

    const State left = rightwards ? mark.left : east_.get(edge);
    const State right = rightwards ? west_.get(edge + 1) : mark.right;
    State minus(discretisation_.unknowns), plus(discretisation_.unknowns);
    std::vector<Index> uncounted;
    solver.fluctuations(1, as_rows(left), as_rows(right), as_rows(minus), as_rows(plus), uncounted);
    (rightwards ? minus : plus) -= inner_.get(entry);
    minus_.set(edge, (1 - after) * minus_.get(edge) + after * minus);
    plus_.set(edge, (1 - after) * plus_.get(edge) + after * plus);
  }
}

}  // namespace incell::engine
