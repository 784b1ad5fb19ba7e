#include "scheme/boundary/far_field.hpp"

#include "problem/piecewise.hpp"
#include "problem/states.hpp"
#include "scheme/tracking/fronts.hpp"

namespace incell::engine {
namespace {

/// Each cell is this much wider than the one before, until they span this many domains.
constexpr double far_growth = 1.05, far_domains = 10;
/// A lower wave is not followed. Without a source, its echo is below the cube of this contrast.
constexpr double waking_contrast = 0.02;
/// A shock that crosses the growing cells sends back up to this part of its strength. An echo
/// counts from there on, and fully from twice as much.
constexpr double far_noise = 0.005;
/// Steps between two looks for an echo, while there is none or it counts fully.
constexpr std::int64_t echo_interval = 4;
/// The cells that a step may newly disturb.
constexpr Index far_lead = 4;
/// More of this contrast between the last cell and the end is a jump, and no slope.
constexpr double steepest_half_cell = 0.1;

Mesh far_mesh(const Mesh& mesh, Side side) {
  std::vector<double> edges{mesh.end(side)};
  double width = mesh.end_width(side);
  while (std::abs(edges.back() - edges.front()) < far_domains * (mesh.x_max - mesh.x_min)) {
    edges.push_back(edges.back() - inward_at(side) * width);
    width *= far_growth;
  }
  std::ranges::sort(edges);
  return Mesh::from_edges(std::move(edges), mesh.symmetry);
}

Problem far_problem(const Problem& near, Side side) {
  Problem far;
  far.model = near.model;
  far.mesh = far_mesh(near.mesh, side);
  const State outside = initial_state_at_end(near, side);
  far.initial = std::make_shared<Piecewise>(far.mesh, outside.size(), std::vector<double>{},
                                            std::vector<Piece>{{outside}});
  far.scheme = near.scheme;
  far.scheme.order = std::min(near.scheme.order, 2);
  far.scheme.reconstruction = Reconstruction::captured;
  return far;
}

}  // namespace

/// The sweep only transports. Every cell lies on the end's bed and feels the end's sources, so
/// cells that no wave has reached stay the undisturbed state.
struct FarField::Cells {
  Cells(const Discretisation& near, Side side)
      : transport(far_problem(near.problem, side), Sourced::no),
        count(transport.mesh.cells),
        sweep(transport, count),
        source(near),
        now(near.unknowns, count + 2 * ghost_cells),
        next(near.unknowns + 1, count) {}

  Discretisation transport;
  const Index count;
  Sweep sweep;
  SourceStep source;
  RowBuffer now, next;
};

FarField::FarField(const Discretisation& discretisation, Side side)
    : discretisation_(discretisation),
      side_(side),
      condition_(dynamic_cast<const OpenCondition&>(discretisation.boundary(side))),
      half_cell_(discretisation.unknowns),
      held_(discretisation.unknowns) {
  State last(discretisation.unknowns);
  discretisation.problem.initial->fill(discretisation.mesh.end_cell(side), 1, as_rows(last));
  if (discretisation.contrast(last, condition_.outside()) < steepest_half_cell)
    half_cell_ = condition_.outside() - last;
  if (!discretisation.shapes.are_radial()) return;
  const Mesh& mesh = discretisation.mesh;
  const State outside = condition_.outside(), spread = discretisation.spreading(outside);
  discretisation.system.product(1, as_rows(outside), as_rows(half_cell_), as_rows(held_));
  held_ *= -2 * mesh.x_max / (static_cast<int>(mesh.symmetry) * mesh.end_width(side));
  for (int k = 0; k < held_.size(); ++k) held_[k] = minmod(held_[k], spread[k]);
}

FarField::~FarField() = default;

State FarField::carried_to_end(const State& last) const {
  const State outside = condition_.outside();
  for (const State& u : {last + half_cell_, last}) {
    const State level = discretisation_.with_steady_of(u, outside);
    if (discretisation_.admits(level)) return discretisation_.with_steady_replaced(level, outside);
  }
  return discretisation_.with_steady_replaced(last, outside);
}

// Round an axis, even a weak wave leaves a wake, and a uniform stream does not stay so.
bool FarField::wakes(const State& inside) const {
  const State outside = condition_.outside();
  if (!discretisation_.shapes.are_radial())
    return discretisation_.contrast(inside, outside) > waking_contrast;
  return discretisation_.strength(inside, discretisation_.system.reflect(outside)) >
         negligible_wave;
}

std::pair<double, State> FarField::echo(const State& outside, const State& u) const {
  const State behind = state_on_end(discretisation_.model, side_, outside, u).value_or(u);
  return {discretisation_.strength(behind, u), behind};
}

void FarField::advance(const Step& step, const State& last, const State& outside, bool looks,
                       FarState& state) {
  const bool is_radial = discretisation_.shapes.are_radial();
  if (state.cells.empty() && !wakes(last + half_cell_)) return;
  const State inside = carried_to_end(last), before = condition_.outside();
  if (!cells_) cells_ = std::make_unique<Cells>(discretisation_, side_);
  const bool is_streaming = is_radial && discretisation_.system.reflect(before) != before;
  const Index reached = is_streaming ? cells_->count : std::ssize(state.cells) + far_lead;
  state.cells.resize(static_cast<std::size_t>(std::min(reached, cells_->count)), before);
  if (!take_step(step, inside, state.cells)) {
    state = {};
    return;
  }
  while (state.cells.size() > 1 &&
         discretisation_.strength(state.cells.back(), outside) <= negligible_wave)
    state.cells.pop_back();

  state.height = std::max(state.height, discretisation_.strength(inside, before));
  if (!state.has_reflected && inside != state.inside)
    state.has_reflected = is_radial || echo(before, inside).first > negligible_wave;
  state.inside = inside;
  const State& first = state.cells.front();
  if (is_radial) state.share = 1;
  if (!is_radial && state.has_reflected && (looks || (state.share > 0 && state.share < 1))) {
    const auto [strength, behind] = echo(outside, first);
    state.share = std::clamp(strength / (far_noise * state.height) - 1, 0.0, 1.0);
    state.departure = State(behind).add(state.share, first - behind) - outside;
  }
  if (state.share == 1) state.departure = first - outside;
  if (!(state.share > 0)) state.departure = State();
}

// The cells may hold faster waves than the domain, and then take shorter steps.
bool FarField::take_step(const Step& step, const State& inside, std::vector<State>& cells) {
  constexpr double most_parts = 16;
  Discretisation& transport = cells_->transport;
  const int unknowns = discretisation_.unknowns;
  const Index count = std::ssize(cells);
  const Range range{side_ == Side::left ? cells_->count - count : 0, count};
  const auto entry = [&](Index j) { return side_ == Side::left ? count - 1 - j : j; };
  if (transport.scales() != discretisation_.scales())
    transport.set_scales(discretisation_.scales());
  const Rows u = cells_->now.from(ghost_cells), next = cells_->next;
  double* speeds = next[unknowns];
  for (Index j = 0; j < count; ++j) u.set(entry(j), cells[j]);
  const State outside = condition_.outside();
  for (int k = 0; k < unknowns; ++k) {
    std::fill_n(u[k] - ghost_cells, ghost_cells, side_ == Side::left ? outside[k] : inside[k]);
    std::fill_n(u[k] + count, ghost_cells, side_ == Side::left ? inside[k] : outside[k]);
  }
  const double ratio = step.dt / transport.mesh.dx();
  transport.system.survey(count, u, speeds);
  transport.shapes.scale(CellShapes::paces, range.first, count, 1, {speeds, 0});
  const double parts = std::max(std::ceil(ratio * transport.kernels.largest(count, speeds)), 1.0);
  if (!(parts <= most_parts)) return false;
  const Line line{range.widened(ghost_cells)};
  for (int part = 0; part < parts; ++part) {
    const Step own{step.time + part * step.dt / parts, step.dt / parts, ratio / parts};
    cells_->sweep.advance_safely(own, line, {range, u, next, speeds});
    add_sources(own, count, u, next);
    if (!transport.admits(count, next, speeds)) return false;
    copy_rows(unknowns, count, next, u);
  }
  for (Index j = 0; j < count; ++j) cells[j] = u.get(entry(j), unknowns);
  return true;
}

void FarField::add_sources(const Step& step, Index count, ConstRows u, Rows next) {
  for (int k = 0; k < held_.size(); ++k) {
    if (held_[k] == 0) continue;
    const double* widening = cells_->transport.shapes.row(CellShapes::widenings, 0);
    for (Index j = 0; j < count; ++j) next[k][j] += step.ratio * widening[j] * held_[k];
  }
  condition_.add_forces(count, u, step.dt, next);
  if (!discretisation_.has_source) return;
  std::fill_n(cells_->source.positions(count), count, discretisation_.mesh.end(side_));
  cells_->source.complete(count, u, step.time, step.dt, next);
}

FarFields::FarFields(Discretisation& discretisation) : discretisation_(discretisation) {
  for (const Side side : both_sides) {
    // Towards an axis nothing is endless.
    const bool is_inner = side == Side::left && discretisation.shapes.are_radial();
    if (discretisation.problem.boundary(side).kind == BoundaryKind::open && !is_inner)
      fields_[index_of(side)] = std::make_unique<FarField>(discretisation, side);
  }
}

void FarFields::advance(const Step& step, Grid& grid, SolverState& state) {
  if (!fields_[0] && !fields_[1]) return;
  const Mesh& mesh = discretisation_.mesh;
  const std::array ends{Range{0, 1}, Range{mesh.cells - 1, 1}};
  const ConstRows last = grid.gather(ends);
  for (const Side side : both_sides) {
    const std::size_t s = index_of(side);
    if (!fields_[s]) continue;
    State u = last.get(static_cast<Index>(s), discretisation_.unknowns);
    if (!state.fronts.empty()) {
      const Front& front = side == Side::left ? state.fronts.front() : state.fronts.back();
      if (front.cell == mesh.end_cell(side)) u = side == Side::left ? front.left : front.right;
    }
    fields_[s]->advance(step, u, state.outside[s], state.steps % echo_interval == 0, state.far[s]);
  }
  apply(state);
}

void FarFields::apply(const SolverState& state) {
  for (const Side side : both_sides) {
    if (!fields_[index_of(side)]) continue;
    dynamic_cast<OpenCondition&>(discretisation_.boundary(side))
        .set_departure(state.far[index_of(side)].departure);
  }
}

}  // namespace incell::engine
