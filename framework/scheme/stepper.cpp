#include "scheme/stepper.hpp"

#include <fmt/format.h>

#include <limits>
#include <utility>

#include "base/error.hpp"
#include "model/riemann_solution.hpp"
#include "parallel/parallel_for.hpp"
#include "scheme/failure.hpp"
#include "scheme/pacing.hpp"
#include "scheme/profile_watch.hpp"
#include "scheme/tracking/breaks.hpp"
#include "scheme/tracking/cautions.hpp"
#include "scheme/tracking/detection.hpp"
#include "scheme/tracking/fronts.hpp"

namespace incell::engine {
namespace {

constexpr double unbounded = std::numeric_limits<double>::infinity();
/// Steps between two scans for new shocks and larger scales.
constexpr std::int64_t scan_interval = 8;
/// The same where shocks are only looked for to warn of them.
constexpr std::int64_t captured_scan_interval = 8 * scan_interval;
/// A step that fails is tried again this many times, at half the length each time.
/// There are more tries where its length is the likely cause.
constexpr int most_halvings = 4, most_halvings_if_too_long = 20;
/// The part of a step that the sum of all steps may have lost.
constexpr double summed_round_off = 1e-7;
/// A step has collapsed below this part of the mean step so far, or of the whole run.
constexpr double least_part_of_mean = 1e-9, least_part_of_run = 1e-13;

}  // namespace

Stepper::Stepper(const Problem& problem, const Communicator& communicator)
    : discretisation_(problem),
      communicator_(communicator),
      grid_(discretisation_, communicator),
      patches_(discretisation_),
      bookkeeper_(discretisation_, grid_, communicator),
      block_speeds_(static_cast<std::size_t>(grid_.blocks())) {
  workers_.push_back(std::make_unique<Worker>(discretisation_, grid_.block_length()));
}

void Stepper::step(double until, int threads) {
  while (static_cast<int>(workers_.size()) < threads) {
    workers_.push_back(std::make_unique<Worker>(discretisation_, grid_.block_length()));
  }
  ghost_failure_ = failure_of([&] { grid_.fill_ghosts(state_.time); });
  fronts_ = state_.fronts;
  if (state_.steps == 0) {
    state_.fastest =
        std::max(state_.fastest, fastest_wave(discretisation_, initial_fronts(discretisation_)));
  } else if (state_.steps % scan_interval == 0) {
    scan(threads, fronts_);
  }
  guard_stability();

  const double dx = discretisation_.mesh.dx(), cfl = discretisation_.scheme.cfl;
  const double mean_dt = state_.time / static_cast<double>(std::max<std::int64_t>(state_.steps, 1));
  const Problem& problem = discretisation_.problem;
  // A run that is to become steady may have been given any end.
  const bool must_reach_end = problem.until_steady == 0;
  const double least_dt = std::max(least_part_of_mean * mean_dt,
                                   must_reach_end ? least_part_of_run * problem.end_time : 0);
  double dt = std::min(longest_step(threads), problem.max_step);
  until = next_stop(problem, state_.time, dt, until);
  dt = before_faster_inflow(discretisation_, grid_, state_, dt, until);
  const bool has_stalled = stall_watch_.has_stalled(state_, dt, problem);
  for (int halvings = 0, retries = 0;; ++retries) {
    if (has_stalled || (halvings == 0 && !(dt > least_dt)))
      throw collapsed_step(discretisation_, grid_, communicator_, state_.time, dt);
    // Steps of max_step add up to a little less than a time that they divide.
    const bool arrives =
        state_.time + dt * (dt == problem.max_step ? 1 + summed_round_off : 1) >= until;
    if (arrives) dt = until - state_.time;
    const Step step{state_.time, dt, dt / dx, state_.fastest * dt / dx};
    Attempt result = attempt(step, fronts_, threads);
    if (result.step_failure) {
      // Slow waves allow a long step, and say nothing of how quickly the data accelerate.
      const bool seems_too_long = dt > mean_dt || result.step_failure->state.size() == 0;
      if (++halvings > (seems_too_long ? most_halvings_if_too_long : most_halvings)) {
        throw failed_step(discretisation_, grid_, step, *result.step_failure);
      }
      dt /= 2;
    } else if (result.fastest * step.ratio > std::max(1.0, 2 * cfl) * (1 + cfl)) {
      // Waves that were born within the step have outrun it.
      dt = std::max(cfl * dx / result.fastest, dt / 8);
    } else {
      if (retries > 0) result.log.fallbacks[fallback::step_retried] += retries;
      return accept(result, step, arrives ? until : state_.time + dt);
    }
  }
}

void Stepper::scan(int threads, std::vector<Front>& fronts) {
  const Reconstruction reconstruction = discretisation_.scheme.reconstruction;
  const bool finds_shocks =
      reconstruction == Reconstruction::tracked ||
      (reconstruction == Reconstruction::none && discretisation_.system.has_remainder() &&
       state_.steps % captured_scan_interval == 0);
  for (auto& worker : workers_) worker->magnitudes = state_.scales;
  communicator_.raise(parallel_for(grid_.blocks(), threads, [&](Index number, int thread) {
    Worker& worker = *workers_[thread];
    const Range block = grid_.block(number);
    scan_block(discretisation_, block, grid_.now(block.first), state_.time, finds_shocks,
               worker.magnitudes, worker.found);
  }));
  State scales = state_.scales;
  for (const auto& worker : workers_) {
    for (int k = 0; k < scales.size(); ++k) scales[k] = std::max(scales[k], worker->magnitudes[k]);
  }
  communicator_.keep_largest({scales.data(), scales.end()});
  if (scales != state_.scales) discretisation_.set_scales(state_.scales = scales);
  start_fronts(discretisation_, grid_, collect_found(), fronts, state_.time, state_.warnings);
}

void Stepper::guard_stability() {
  if (state_.steps == 0) {
    state_.fastest =
        std::max(state_.fastest, fastest_between_cells(discretisation_, grid_, communicator_));
  }
  blow_up_watch_.look(discretisation_, grid_, communicator_, state_.time);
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

Stepper::Attempt Stepper::attempt(const Step& step, const std::vector<Front>& fronts, int threads) {
  const std::span<WatchedEdge> watched = patches_.prepare(fronts);
  const auto sweep = [&](Index number, int thread) {
    Worker& worker = *workers_[thread];
    const Range block = grid_.block(number);
    worker.fell_back +=
        worker.sweep.advance(step, block, grid_.now(block.first), grid_.next(block.first),
                             worker.speeds.data(), watched);
    note_speeds(number, worker);
  };
  for (auto& worker : workers_) worker->sweep.hidden_speed() = 0;
  std::exception_ptr failure =
      ghost_failure_ ? ghost_failure_ : parallel_for(grid_.blocks(), threads, sweep);

  // One exchange tells the ranks whether anything unusual needs more.
  std::vector<Index> fell_back, troubled;
  bool unusual = failure != nullptr;
  for (auto& worker : workers_) {
    if (worker->fell_back > 0) fell_back.push_back(std::exchange(worker->fell_back, 0));
    unusual = unusual || !fell_back.empty() || !worker->found.empty();
  }
  bookkeeper_.begin_step();
  for (auto& worker : workers_) bookkeeper_.take(worker->sweep.account());
  std::array news{fastest_in_blocks(), unusual ? 1.0 : 0.0};
  bookkeeper_.exchange(news);
  Attempt result{PatchLog(discretisation_.unknowns)};
  result.log.next_id = state_.next_front_id;
  if (news[1] > 0) {
    troubled = collect_found();
    communicator_.raise(failure);
    communicator_.concatenate(fell_back);
    for (const Index count : fell_back) result.log.fallbacks[fallback::edge_solver] += count;
  }

  result.fastest = news[0];
  result.step_failure = patches_.advance(grid_, step, fronts, troubled, result.log);
  if (result.step_failure || patches_.ranges().empty()) return result;

  account_for_patches(step, result.log);
  failure = failure_of([&] { survey_patched_blocks(); });
  news = {fastest_in_blocks(), failure || !workers_[0]->found.empty() ? 1.0 : 0.0};
  communicator_.keep_largest(news);
  if (news[1] > 0) {
    communicator_.raise(failure);
    // The admissible states need not be convex, so the average of good pieces can be bad.
    const Index cell = collect_found().front();
    State mean(discretisation_.unknowns);
    grid_.for_own_parts({cell, 1},
                        [&](const Range&, Index) { mean = grid_.next(cell).get(0, mean.size()); });
    communicator_.share({mean.data(), mean.end()});
    result.step_failure = StepFailure{static_cast<double>(cell) + 0.5, mean};
  }
  result.fastest = news[0];
  for (const Front& front : patches_.fronts())
    result.fastest = std::max(result.fastest, std::abs(front.speed));
  return result;
}

// The patches' account replaces what the sweep had entered for their cells.
void Stepper::account_for_patches(const Step& step, const PatchLog& log) {
  const std::vector<Range>& ranges = patches_.ranges();
  if (bookkeeper_.has_source_entries()) {
    Worker& worker = *workers_[0];
    RowBuffer unused(discretisation_.unknowns, grid_.block_length() + Grid::ghosts);
    for (const Range& range : ranges) {
      grid_.for_own_parts(range, [&](const Range& part, Index) {
        for (Index first = part.first; first < part.end(); first += grid_.block_length()) {
          worker.sweep.advance(step, {first, std::min(grid_.block_length(), part.end() - first)},
                               grid_.now(first), unused, worker.speeds.data());
        }
      });
    }
    bookkeeper_.take_back(worker.sweep.account());
  }
  const bool has_ends = !discretisation_.periodic;
  bookkeeper_.take(log.transfers, {has_ends && ranges.front().first == 0,
                                   has_ends && ranges.back().end() == discretisation_.mesh.cells});
}

void Stepper::survey_patched_blocks() {
  Index surveyed = -1;
  for (const Range& range : patches_.ranges()) {
    grid_.for_own_parts(range, [&](const Range& part, Index) {
      for (Index b = grid_.block_of(part.first); b <= grid_.block_of(part.end() - 1); ++b) {
        if (std::exchange(surveyed, b) == b) continue;
        survey(b, grid_.next(grid_.block(b).first), *workers_[0]);
      }
    });
  }
}

void Stepper::survey(Index block, Rows cells, Worker& worker) {
  discretisation_.system.survey(grid_.block(block).count, cells, worker.speeds.data());
  note_speeds(block, worker);
}

// Notes the block's largest speed, and its inadmissible cells.
void Stepper::note_speeds(Index block, Worker& worker) {
  const Range range = grid_.block(block);
  double fastest = discretisation_.kernels.largest(range.count, worker.speeds.data());
  if (fastest == unbounded) {
    fastest = 0;
    for (Index j = 0; j < range.count; ++j) {
      if (std::isfinite(worker.speeds[j])) {
        fastest = std::max(fastest, worker.speeds[j]);
      } else {
        worker.found.push_back(range.first + j);
      }
    }
  }
  block_speeds_[block] = fastest;
}

double Stepper::fastest_in_blocks() const {
  double fastest = discretisation_.kernels.largest(grid_.blocks(), block_speeds_.data());
  for (const auto& worker : workers_) fastest = std::max(fastest, worker->sweep.hidden_speed());
  return fastest;
}

// What all threads of all ranks have found since the last call, in order.
std::vector<Index> Stepper::collect_found() {
  std::vector<Index> all;
  for (auto& worker : workers_) {
    all.insert(all.end(), worker->found.begin(), worker->found.end());
    worker->found.clear();
  }
  std::sort(all.begin(), all.end());
  communicator_.concatenate(all);
  return all;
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
  const Mesh& mesh = discretisation_.mesh;
  state_.steady.note(time, change, (mesh.x_max - mesh.x_min) / fastest,
                     discretisation_.problem.until_steady);
}

// Also names the fronts that are new.
void Stepper::keep_front_limit() {
  const auto limit = static_cast<std::size_t>(discretisation_.scheme.max_fronts);
  for (const Front& lost :
       recapture_weakest(discretisation_, state_.fronts, limit, state_.fallbacks)) {
    warn_of_limit(discretisation_, lost.left, lost.right, state_.time,
                  discretisation_.mesh.x(lost.cell, lost.fraction), state_.warnings);
  }
  for (Front& front : state_.fronts) {
    if (front.id < 0) front.id = state_.next_front_id++;
  }
}

void Stepper::accept(Attempt& attempt, const Step& step, double time) {
  for (const Side side : both_sides) {
    BoundaryCondition& boundary = discretisation_.boundary(side);
    state_.outside[index_of(side)] = boundary.outside_after(step);
    boundary.set_outside(state_.outside[index_of(side)], time);
  }
  bookkeeper_.close_step(step, state_);
  if (discretisation_.problem.until_steady > 0) watch_for_steadiness(time, attempt.fastest);
  grid_.accept_next();
  state_.time = time;
  ++state_.steps;
  state_.fastest = attempt.fastest;
  state_.fronts.swap(patches_.fronts());
  const std::int64_t first_new_id = std::exchange(state_.next_front_id, attempt.log.next_id);
  state_.warnings.add(attempt.log.warnings);
  keep_front_limit();
  watch_profiles(discretisation_, first_new_id, state_);
  for (const auto& [kind, count] : attempt.log.fallbacks) state_.fallbacks[kind] += count;
}

}  // namespace incell::engine
