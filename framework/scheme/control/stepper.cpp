#include "scheme/control/stepper.hpp"

#include <utility>

#include "base/error.hpp"
#include "parallel/parallel_for.hpp"
#include "scheme/control/model_watch.hpp"
#include "scheme/control/pacing.hpp"
#include "scheme/control/shock_watch.hpp"
#include "scheme/throat_list.hpp"
#include "scheme/tracking/births.hpp"
#include "scheme/tracking/breaks.hpp"
#include "scheme/tracking/uneven_sources.hpp"

namespace incell::engine {
namespace {

/// Steps between two scans for new shocks and larger scales.
constexpr std::int64_t scan_interval = 8;
/// The same where shocks are only looked for to warn of them.
constexpr std::int64_t watch_interval = 8 * scan_interval;
/// Couplings see only cell averages, so no front may come within this many cells of their ends.
constexpr Index cells_kept_for_couplings = 5;

}  // namespace

Stepper::Stepper(const Problem& problem, const Communicator& communicator)
    : discretisation_(problem),
      communicator_(communicator),
      line_(Line::whole(discretisation_.mesh, discretisation_.periodic)),
      grid_(discretisation_, communicator),
      tracker_(discretisation_),
      bookkeeper_(discretisation_, grid_, communicator),
      block_speeds_(static_cast<std::size_t>(grid_.blocks())) {
  workers_.push_back(std::make_unique<Worker>(discretisation_, grid_.block_length()));
  if (problem.model.epsilon > 0) diffusion_.emplace(discretisation_, grid_);
}

Outcome Stepper::attempt(double dt, int threads) {
  const double dx = discretisation_.mesh.dx(), cfl = discretisation_.scheme.cfl;
  step_ = {state_.time, dt, dt / dx};
  const Attempt& result = attempt_.emplace(advance(step_, budget_.value(), threads));
  if (result.failure) return {true};
  if (result.tracked.is_outrun || result.fastest * step_.ratio > std::max(1.0, 2 * cfl) * (1 + cfl))
    return {false, cfl * dx / result.fastest};
  return {};
}

Error Stepper::failure() {
  return failed_step(discretisation_, grid_, step_, attempt_.value().failure.value());
}

Error Stepper::collapse(double dt) {
  return collapsed_step(discretisation_, grid_, communicator_, state_.time, dt);
}

State Stepper::inside_end(Side side, double dt, bool is_flat) {
  const ConstRows u = grid_.now(discretisation_.mesh.end_cell(side));
  if (is_flat) return u.get(0, discretisation_.unknowns);
  const Step step{state_.time, dt, dt / discretisation_.mesh.dx()};
  const State face = workers_[0]->sweep.face_at_end(step, line_, side, u);
  return discretisation_.admits(face) ? face : u.get(0, discretisation_.unknowns);
}

void Stepper::capture_near_coupled_ends() {
  std::vector<char> marked(fronts_.size());
  for (const Side side : both_sides) {
    if (problem().boundary(side).kind != BoundaryKind::coupled) continue;
    for (std::size_t f = 0; f < fronts_.size(); ++f) {
      if (std::abs(fronts_[f].cell - discretisation_.mesh.end_cell(side)) <
          cells_kept_for_couplings)
        marked[f] = 1;
    }
  }
  if (std::ranges::count(marked, 1) > 0) capture(fronts_, marked, discretisation_.mesh);
}

double Stepper::propose(double& until, int threads) {
  while (static_cast<int>(workers_.size()) < threads) {
    workers_.push_back(std::make_unique<Worker>(discretisation_, grid_.block_length()));
  }
  ghost_failure_ = failure_of([&] { grid_.fill_ghosts(); });
  fronts_ = state_.fronts;
  const Index limit = budget_.emplace(problem(), state_.debt.value_or(0))
                          .most_fronts(discretisation_.scheme.max_fronts);
  fronts_over_limit_ = capture_weakest(discretisation_, fronts_, limit);
  if (state_.steps == 0) {
    state_.fastest =
        std::max({state_.fastest, fastest_wave(discretisation_, initial_fronts(discretisation_)),
                  fastest_between_cells(discretisation_, grid_, communicator_)});
  } else if (state_.steps % scan_interval == 0) {
    scan(threads, limit);
  }
  capture_near_coupled_ends();
  if (state_.steps % scan_interval == 0)
    watch_model(discretisation_, grid_, communicator_, state_.time, state_.warnings);
  capture_at_throats(discretisation_, fronts_);
  capture_at_uneven_sources(discretisation_, state_.time, fronts_);
  blow_up_watch_.look(discretisation_, grid_, communicator_, state_.time);

  const double dt = std::min(longest_step(threads), discretisation_.problem.max_step);
  until = next_stop(discretisation_.problem, state_.time, dt, until);
  return before_faster_inflow(discretisation_, grid_, state_, dt, until);
}

// Raises the scales, and looks at the shocks that the grid holds.
void Stepper::scan(int threads, Index most_fronts) {
  const bool tracks = discretisation_.scheme.reconstruction == Reconstruction::tracked &&
                      std::ssize(fronts_) < most_fronts;
  const bool watches =
      state_.steps % watch_interval == 0 && watches_captured_shocks(discretisation_);
  for (auto& worker : workers_) worker->magnitudes = state_.scales;
  communicator_.raise(parallel_for(grid_.blocks(), threads, [&](Index number, int thread) {
    Worker& worker = *workers_[thread];
    const Range block = grid_.block(number);
    const ConstRows u = grid_.now(block.first);
    for (int k = 0; k < discretisation_.unknowns; ++k) {
      worker.magnitudes[k] =
          std::max(worker.magnitudes[k], discretisation_.kernels.magnitude(block.count, u[k]));
    }
    if (!tracks && !watches) return;
    for (const Layer& layer : worker.sweep.layers(line_, block, u)) {
      if (has_room(discretisation_, fronts_, layer.edge) &&
          is_ripe(discretisation_, layer, u.from(layer.edge - block.first)))
        worker.found.push_back(layer.edge);
    }
  }));

  std::vector<Range> windows;
  for (const Index edge : collect_found()) windows.push_back(Range{edge, 1}.widened(ghost_cells));
  // The ghost cells of a window at an end are not those of the grid, but no layer reads them.
  ConstRows gathered = windows.empty() ? ConstRows() : grid_.gather(windows);
  for (const Range& window : windows) {
    const Index edge = window.first + ghost_cells;
    const ConstRows u = std::exchange(gathered, gathered.from(window.count)).from(ghost_cells);
    for (const Layer& layer : workers_[0]->sweep.layers(line_, {edge, 1}, u)) {
      if (watches) {
        watch_captured_shock(discretisation_, ends_of(layer, u, discretisation_.unknowns),
                             state_.time, discretisation_.mesh.x(edge, 0), state_.warnings);
      }
      if (tracks && std::ssize(fronts_) < most_fronts && has_room(discretisation_, fronts_, edge))
        start_front(discretisation_, layer, u, fronts_);
    }
  }

  State scales = state_.scales;
  for (const auto& worker : workers_) scales = magnitudes(scales, worker->magnitudes);
  communicator_.keep_largest({scales.data(), scales.end()});
  if (scales != state_.scales) discretisation_.set_scales(state_.scales = scales);
}

double Stepper::longest_step(int threads) {
  const double dx = discretisation_.mesh.dx();
  const double ratio = discretisation_.scheme.cfl / state_.fastest;
  const Reconstruction reconstruction = discretisation_.scheme.reconstruction;
  const bool marks =
      reconstruction == Reconstruction::roe || reconstruction == Reconstruction::exact;
  return dx * (marks && !discretisation_.scheme.cross_edges
                   ? ratio_to_first_crossing(ratio, threads)
                   : ratio);
}

// The paper's bound. A shock can near an edge for ever without reaching it, so one that is almost
// there may cross.
double Stepper::ratio_to_first_crossing(double ratio, int threads) {
  constexpr double almost_there = 0.01;
  std::vector<double> bounds(static_cast<std::size_t>(threads), ratio);
  communicator_.raise(parallel_for(grid_.blocks(), threads, [&](Index number, int thread) {
    const Range block = grid_.block(number);
    for (const Mark& mark : workers_[thread]->sweep.marker().find(block, grid_.now(block.first))) {
      const double bound = mark.ratio_to_edge();
      if (bound > almost_there * ratio) bounds[thread] = std::min(bounds[thread], bound);
    }
  }));
  double negated = -*std::min_element(bounds.begin(), bounds.end());
  communicator_.keep_largest({&negated, 1});
  return -negated;
}

void Stepper::watch_for_steadiness(double time, double fastest) {
  const Range& own = grid_.own();
  const ConstRows before = grid_.now(own.first), after = grid_.next(own.first);
  double change = 0;
  for (int k = 0; k < discretisation_.unknowns; ++k) {
    double most = 0;
    for (Index j = 0; j < own.count; ++j)
      most = std::max(most, std::abs(after[k][j] - before[k][j]));
    change = std::max(change, most / state_.scales[k]);
  }
  communicator_.keep_largest({&change, 1});
  last_change_ = change;
  const Mesh& mesh = discretisation_.mesh;
  state_.steady.note(time, change,
                     (mesh.x_max - mesh.x_min) / (fastest * discretisation_.shapes.narrowest()),
                     discretisation_.problem.until_steady);
}

void Stepper::name_fronts() {
  for (Front& front : state_.fronts) {
    if (front.id < 0) front.id = state_.next_front_id++;
  }
}

void Stepper::commit(double time, int retries, int /*threads*/) {
  Attempt& attempt = attempt_.value();
  const Step& step = step_;
  if (retries > 0) attempt.fallbacks[fallback::step_retried] += retries;
  budget_.value().earn();
  state_.debt = budget_.value().debt();
  for (const Side side : both_sides)
    state_.outside[index_of(side)] = discretisation_.boundary(side).outside_after(step);
  far_fields_.advance(step, grid_, state_);
  for (const Side side : both_sides)
    discretisation_.boundary(side).set_outside(state_.outside[index_of(side)], time);

  bookkeeper_.close_step(step, attempt.tracked, state_);
  if (diffusion_) state_.ledger.add(diffusion_->transfers());
  if (discretisation_.problem.until_steady > 0) watch_for_steadiness(time, attempt.fastest);
  grid_.accept_next();
  state_.time = time;
  ++state_.steps;
  state_.fastest = attempt.fastest;
  state_.fronts = attempt.tracked.fronts;
  fronts_over_limit_ +=
      capture_weakest(discretisation_, state_.fronts, discretisation_.scheme.max_fronts);
  if (fronts_over_limit_ > 0) attempt.fallbacks[fallback::front_limit] += fronts_over_limit_;
  const std::int64_t first_new_id = state_.next_front_id;
  name_fronts();
  watch_profiles(discretisation_, first_new_id, state_);
  for (const auto& [kind, count] : attempt.fallbacks) state_.fallbacks[kind] += count;
}

}  // namespace incell::engine
