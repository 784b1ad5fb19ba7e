#include "scheme/line/sweep.hpp"

#include "model/hidden_speeds.hpp"
#include "scheme/line/high_order.hpp"

namespace incell::engine {
namespace {

/// The most by which layers and remedies widen a block, and room for loops to run to a whole
/// vector.
constexpr Index spare_entries = 2 * ghost_cells;

}  // namespace

Sweep::Sweep(const Discretisation& discretisation, Index block_length)
    : discretisation_(discretisation),
      solver_(discretisation.model.edge_solver(discretisation.scheme.solver)),
      marks_cells_(discretisation.scheme.reconstruction == Reconstruction::roe ||
                   discretisation.scheme.reconstruction == Reconstruction::exact),
      corrects_jumps_(!discretisation.scheme.is_papers() &&
                      discretisation.roles().has_path_dependence),
      is_fused_(discretisation.system.has_fused_loops() && !discretisation.has_source),
      hides_speeds_(may_hide_speeds(discretisation.system)),
      marker_(discretisation),
      roughness_(discretisation),
      layer_finder_(discretisation),
      correction_(discretisation),
      source_(discretisation),
      west_(discretisation.unknowns, block_length + spare_entries),
      east_(discretisation.unknowns, block_length + spare_entries),
      inner_(discretisation.unknowns, block_length + spare_entries),
      minus_(discretisation.unknowns, block_length + spare_entries),
      plus_(discretisation.unknowns, block_length + spare_entries),
      gain_(discretisation.unknowns, block_length + spare_entries),
      trial_(discretisation.unknowns + 1, block_length + spare_entries) {
  if (discretisation.scheme.order > 2) {
    high_order_ =
        std::make_unique<HighOrder>(discretisation, second_order_, block_length + spare_entries);
  }
}

Sweep::~Sweep() = default;

Index Sweep::reach() const {
  const Index stencil = 1 + (high_order_ ? 2 : 1) * stencil_reach;
  if (marks_cells_) return remedies + 1 + marks_beyond() + Marker::reach;
  return remedies + stencil + (corrects_jumps_ ? Layer::core + 2 + layer_finder_.reach() : 0);
}

Index Sweep::marks_beyond() const { return 1 + (high_order_ ? stencil_reach : 1); }

void Sweep::advance(const Step& step, const Line& line, const Block& block) {
  cells_ = block.cells;
  transport(step, line, block.cells, block.u);
  update(step, block);
}

State Sweep::face_at_end(const Step& step, const Line& line, Side side, ConstRows u) {
  cells_ = {discretisation_.mesh.end_cell(side), 1};
  if (marks_cells_ || high_order_) {
    transport(step, line, cells_, u);
    return inflow(cells_.first, side).face;
  }
  if (second_order_.limits_waves()) roughness_.measure(cells_.widened(1), u.from(-1));
  second_order_.reconstruct(step, line,
                            {cells_.first - 1, round_up(3, discretisation_.kernels.lanes)},
                            u.from(-1), {west_, east_, inner_});
  return (side == Side::left ? west_ : east_).get(1);
}

bool Sweep::advance_safely(const Step& step, const Line& line, const Block& block) {
  const int unknowns = discretisation_.unknowns;
  cells_ = block.cells;
  const Range cells = line.in_domain(cells_.widened(remedies));
  const Index lead = cells_.first - cells.first;
  const Block wide{cells, block.u.from(-lead), trial_, trial_[unknowns]};
  transport(step, line, cells, wide.u);
  update(step, wide);
  for (Index round = 0; round < remedies; ++round) {
    if (std::isfinite(discretisation_.kernels.largest(cells.count, wide.speeds))) break;
    troubled_.clear();
    for (Index j = 0; j < cells.count; ++j) {
      if (!std::isfinite(wide.speeds[j])) troubled_.push_back(cells.first + j - origin_);
    }
    attempts_.resize(static_cast<std::size_t>(cells.end() + 1 - origin_));
    flatten_troubled(step, line, wide.u.from(origin_ - cells.first));
    update(step, wide);
  }
  copy_rows(unknowns, cells_.count, trial_.from(lead), block.next);
  std::copy_n(wide.speeds + lead, cells_.count, block.speeds);
  return !attempts_.empty();
}

// Both edges of a troubled cell see the means of their cells. Its neighbours keep their other
// faces.
void Sweep::flatten_troubled(const Step& step, const Line& line, ConstRows u) {
  const int unknowns = discretisation_.unknowns;
  for (const Index j : troubled_) {
    ++attempts_[j];
    for (const Index edge : {j - 1, j}) {
      east_.set(edge, u.get(edge, unknowns));
      west_.set(edge + 1, u.get(edge + 1, unknowns));
    }
    if (high_order_) high_order_->demote(j);
  }
  const Model& model = discretisation_.model;
  // A search in every troubled cell of every attempt would be work without a bound.
  const bool searches = !model.has_own_riemann() && unknowns > 1;
  const std::array solvers{&solver_, model.hll_solver.get(),
                           (searches ? model.hll_solver : model.godunov_solver).get()};
  std::vector<Index> uncounted;
  for (const Index j : troubled_) {
    discretisation_.system.smooth_integral(3, west_.from(j - 1), east_.from(j - 1),
                                           inner_.from(j - 1));
    for (const Side side : both_sides) {
      const Index edge = side == Side::left ? j - 1 : j;
      if (line.ends_at(side) && origin_ + j == discretisation_.mesh.end_cell(side)) {
        const State inside = u.get(j, unknowns);
        close_end(side, inside, condition(line, side).flow(inside, step.time + step.dt / 2), edge);
      } else {
        solvers[std::max(attempts_[edge], attempts_[edge + 1]) - 1]->fluctuations(
            1, east_.from(edge), west_.from(edge + 1), minus_.from(edge), plus_.from(edge),
            uncounted);
        throats_.apply(step.time, line, {origin_ + edge + 1, 1}, west_.from(edge + 1),
                       east_.from(edge + 1), minus_.from(edge), plus_.from(edge));
      }
    }
  }
}

void Sweep::count_fallbacks(Fallbacks& fallbacks) const {
  for (const Index edge : fell_back_) {
    if (cells_.holds(origin_ + edge + 1)) ++fallbacks[fallback::edge_solver];
  }
}

void Sweep::count_remedies(Fallbacks& fallbacks) const {
  for (Index j = 0; j < std::ssize(attempts_); ++j) {
    if (attempts_[j] == 0 || !cells_.holds(origin_ + j)) continue;
    ++fallbacks[fallback::first_order];
    if (attempts_[j] == remedies) ++fallbacks[fallback::godunov];
  }
}

Inflow Sweep::inflow(Index cell, Side side) const {
  const Index entry = cell - origin_;
  if (side == Side::left) return {west_.get(entry), plus_.get(entry - 1)};
  return {east_.get(entry), minus_.get(entry)};
}

const std::vector<Layer>& Sweep::layers(const Line& line, const Range& cells, ConstRows u) {
  const Index beyond = layer_finder_.rough_reach();
  roughness_.measure(cells.widened(beyond), u.from(-beyond));
  return layer_finder_.find(line, cells, roughness_, u, cells.first);
}

// Leaves the fluctuations and the inner integrals of these cells in the work arrays.
void Sweep::transport(const Step& step, const Line& line, const Range& cells, ConstRows u) {
  ends_ = {};
  attempts_.clear();
  Range range = cells;
  const std::vector<Layer>* found = nullptr;
  if (corrects_jumps_) {
    const Range edges{cells.first - Layer::core, cells.count + 2 * Layer::core + 1};
    found = &layers(line, edges, u.from(-Layer::core));
    for (const Layer& layer : *found) {
      range = Range::between(std::min(range.first, layer.edge + layer.first - 1),
                             std::max(range.end(), layer.edge + layer.last + 1));
    }
  } else if (second_order_.limits_waves()) {
    roughness_.measure(cells.widened(1), u.from(-1));
  }
  origin_ = range.first - 1;
  solve_edges(step, line, range, u.from(range.first - cells.first));
  if (found != nullptr)
    correction_.apply(*found, step.ratio, origin_, {west_, east_, inner_}, minus_, plus_);
  hidden_speed_ = 0;
  if (hides_speeds_) note_hidden_speeds(line, cells_, u.from(cells_.first - cells.first));
  for (std::size_t n = 0; found != nullptr && n < found->size(); ++n) {
    const Layer& layer = (*found)[n];
    if (cells_.holds(layer.edge))
      hidden_speed_ =
          std::max(hidden_speed_, correction_.pace_of(layer, u.from(layer.edge - cells.first)));
  }
}

void Sweep::update(const Step& step, const Block& block) {
  const auto [cells, u, next, speeds] = block;
  const Index entry = cells.first - origin_;
  UnevenCells::Terms terms{plus_.from(entry - 1), inner_.from(entry), minus_.from(entry)};
  if (!discretisation_.shapes.are_plain())
    terms = uneven_.weighted(cells, terms, west_.from(entry), east_.from(entry));
  const auto [plus, inner, minus] = terms;
  if (is_fused_) {
    return discretisation_.system.update(cells.count, u, plus, inner, minus, step.ratio, next,
                                         speeds);
  }
  discretisation_.kernels.update(discretisation_.unknowns, cells.count, u, plus, inner, minus,
                                 step.ratio, next);
  if (discretisation_.has_source) add_source(step, block);
  discretisation_.system.survey(cells.count, next, speeds);
}

void Sweep::note_hidden_speeds(const Line& line, const Range& range, ConstRows u) {
  const auto note = [&](const Range& edges, ConstRows left, ConstRows right) {
    hidden_speed_ =
        std::max(hidden_speed_,
                 discretisation_.shapes.paced(edges.first, edges.count, [&](Index j, Index count) {
                   return fastest_hidden_speed(discretisation_.system, solver_, count, left.from(j),
                                               right.from(j));
                 }));
  };
  const Range edges{range.first, range.count + 1};
  note(edges, east_.from(range.first - 1 - origin_), west_.from(range.first - origin_));
  // A steep cell hides speeds between its own faces, and the jumps between the means span those.
  hidden_speed_ = std::max(
      hidden_speed_,
      discretisation_.shapes.paced(edges.first, edges.count, [&](Index j, Index count) {
        return fastest_in_strong_jumps(discretisation_.system, count, u.from(j - 1), u.from(j));
      }));
  // The faces show no jump at an end, but its ghost cell does.
  if (line.has_end[0] && range.first == 0) note({0, 1}, u.from(-1), u);
  if (line.has_end[1] && range.end() == discretisation_.mesh.cells)
    note({range.end(), 1}, u.from(range.count - 1), u.from(range.count));
}

void Sweep::add_source(const Step& step, const Block& block) {
  const int unknowns = discretisation_.unknowns;
  const Range entries{block.cells.first - origin_, block.cells.count};
  const Rows next = block.next, transported = gain_.from(entries.first);
  const ConstRows u = high_order_ ? block.u
                                  : second_order_.steep_floor().complete(
                                        entries.first, entries.count, block.u, step.ratio, next);
  copy_rows(unknowns, entries.count, next, transported);
  if (!high_order_ || high_order_->needs_implicit_source(entries)) {
    find_centres(discretisation_, block.cells, source_.positions(entries.count));
    if (discretisation_.sources().is_explicit() && discretisation_.scheme.order > 1) {
      source_.complete_explicitly(entries.count, west_.from(entries.first),
                                  east_.from(entries.first), step.time, step.dt, next);
    } else {
      source_.complete(entries.count, u, step.time, step.dt, next);
      source_.spare_mixed(entries.count, block.u, step.time + step.dt / 2, step.dt, transported,
                          next);
    }
  }
  if (high_order_) high_order_->add_source(entries, transported, next);
  for (int k = 0; k < unknowns; ++k)
    source_kernels().change_to(entries.count, next[k], transported[k]);
}

void Sweep::close_end(Side side, const State& inside, const EndFlow& flow, Index edge) {
  (side == Side::left ? plus_ : minus_).set(edge, flow.fluctuation);
  if (cells_.holds(discretisation_.mesh.end_cell(side))) ends_[index_of(side)] = {inside, flow};
}

void Sweep::solve_edges(const Step& step, const Line& line, const Range& range, ConstRows u) {
  std::span<const Mark> marks;
  if (marks_cells_) {
    const Index beyond = marks_beyond();
    marks = marker_.find(range.widened(beyond), u.from(-beyond));
  }
  const Index entries = round_up(range.count + 2, discretisation_.kernels.lanes);
  const Range cells{range.first - 1, entries};
  if (high_order_) {
    high_order_->reconstruct(step, line, cells, u.from(-1), marks, {west_, east_, inner_});
  } else {
    second_order_.reconstruct(step, line, cells, u.from(-1), {west_, east_, inner_});
  }
  place_marks(marks, range, u);

  // The solver sees no jump at an end, whose condition then gives the fluctuation.
  const Index last = range.count;
  const bool has_left_end = line.has_end[0] && range.first == 0;
  const bool has_right_end = line.has_end[1] && range.end() == discretisation_.mesh.cells;
  if (has_left_end) east_.set(0, west_.get(1));
  if (has_right_end) west_.set(last + 1, east_.get(last));

  // The loop runs to a whole vector, and sees no jumps beyond the range.
  for (int k = 0; k < discretisation_.unknowns; ++k) {
    std::copy(east_[k] + last + 1, east_[k] + entries, west_[k] + last + 2);
  }
  fell_back_.clear();
  solver_.fluctuations(entries, east_, west_.from(1), minus_, plus_, fell_back_);
  if (discretisation_.has_source && !discretisation_.sources().is_explicit())
    held_jumps_.apply(step, {cells.first, range.count + 2}, u.from(-1), minus_, plus_);
  cross_edges(step, marks, range);
  if (high_order_) high_order_->correct_edges(range.count + 1, minus_, plus_);
  throats_.apply(step.time, line, {range.first, range.count + 1}, west_.from(1), east_.from(1),
                 minus_, plus_);
  const auto close = [&](Side side, const State& inside, Index edge) {
    close_end(side, inside,
              high_order_ ? high_order_->flow_at_end(side, step, inside)
                          : condition(line, side).flow(inside, step.time + step.dt / 2),
              edge);
  };
  if (has_left_end) close(Side::left, west_.get(1), 0);
  if (has_right_end) close(Side::right, east_.get(last), last);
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
    auto [minus, plus] = solve_edge(solver, left, right);
    (rightwards ? minus : plus) -= inner_.get(entry);
    minus_.set(edge, (1 - after) * minus_.get(edge) + after * minus);
    plus_.set(edge, (1 - after) * plus_.get(edge) + after * plus);
  }
}

}  // namespace incell::engine
