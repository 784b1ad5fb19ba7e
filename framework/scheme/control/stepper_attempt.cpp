// How a Stepper attempts a step.
#include <utility>

#include "parallel/parallel_for.hpp"
#include "scheme/control/stepper.hpp"

namespace incell::engine {
namespace {

/// Calls visit(part, is_taken) for the parts of `cells` that lie outside and inside the ascending
/// ranges `taken`.
template <class Visit>
void for_parts(const Range& cells, const std::vector<Range>& taken, const Visit& visit) {
  auto range = std::ranges::upper_bound(taken, cells.first, {}, &Range::end);
  for (Index first = cells.first, end = 0; first < cells.end(); first = end) {
    const bool is_taken = range != taken.end() && range->first <= first;
    end = range == taken.end() ? cells.end() : range->first;
    while (is_taken && range != taken.end() && range->first <= end && end < cells.end())
      end = (range++)->end();
    end = std::min(end, cells.end());
    visit(Range::between(first, end), is_taken);
  }
}

}  // namespace

Stepper::Attempt Stepper::advance(const Step& step, Budget& budget, int threads) {
  if (!diffusion_) return attempt_hyperbolic(step, budget, threads);
  const Diffusion::Lead lead = diffusion_->lead(step);
  ghost_failure_ = failure_of([&] { grid_.fill_ghosts(); });
  Attempt result = attempt_hyperbolic(step, budget, threads);
  if (result.failure) return result;
  diffusion_->complete(step);
  for (Index number = 0; number < grid_.blocks(); ++number)
    survey(number, grid_.next(grid_.block(number).first), *workers_[0]);
  if (const std::vector<Index> troubled = exchange(result, nullptr); !troubled.empty())
    note_failure(result, troubled.front());
  return result;
}

Stepper::Attempt Stepper::attempt_hyperbolic(const Step& step, Budget& budget, int threads) {
  Attempt result{tracker_.advance(grid_, step, fronts_, budget)};
  const Tracked& tracked = result.tracked;
  result.fallbacks = tracked.fallbacks, result.fastest = tracked.fastest;
  if (tracked.is_outrun) return result;

  bookkeeper_.begin_step();
  for (auto& worker : workers_) worker->hidden_speed = 0;
  const auto sweep = [&](Index number, int thread) {
    sweep_block(step, tracked, number, *workers_[thread]);
  };
  std::vector<Index> troubled = exchange(
      result, ghost_failure_ ? ghost_failure_ : parallel_for(grid_.blocks(), threads, sweep));
  if (troubled.empty() && tracked.troubled.empty()) return result;

  troubled.insert(troubled.end(), tracked.troubled.begin(), tracked.troubled.end());
  troubled = exchange(result, failure_of([&] { remedy(step, tracked, troubled); }));
  if (!troubled.empty()) note_failure(result, troubled.front());
  return result;
}

void Stepper::note_failure(Attempt& attempt, Index cell) {
  State mean(discretisation_.unknowns);
  if (grid_.own().holds(cell)) mean = grid_.next(cell).get(0, mean.size());
  communicator_.share({mean.data(), mean.end()});
  attempt.failure = StepFailure{cell, mean};
  // If the tracker left that cell so, the next attempt does without its fronts.
  for_parts({cell, 1}, attempt.tracked.cells, [&](const Range&, bool is_taken) {
    if (is_taken) fronts_over_limit_ += capture_weakest(discretisation_, fronts_, 0);
  });
}

void Stepper::sweep_block(const Step& step, const Tracked& tracked, Index number, Worker& worker) {
  const Range block = grid_.block(number);
  for_parts(block, tracked.cells, [&](const Range& part, bool is_taken) {
    double* speeds = worker.speeds.data() + (part.first - block.first);
    if (is_taken) return discretisation_.system.survey(part.count, grid_.next(part.first), speeds);
    worker.sweep.advance(step, line_, block_of(part, speeds));
    worker.account.enter(worker.sweep, part);
    worker.sweep.count_fallbacks(worker.fallbacks);
    worker.hidden_speed = std::max(worker.hidden_speed, worker.sweep.hidden_speed());
  });
  note_speeds(number, worker);
}

// Steps the cells that remedies may reach once more. What the first sweep entered for them is taken
// back.
void Stepper::remedy(const Step& step, const Tracked& tracked, const std::vector<Index>& troubled) {
  std::vector<Range> reached;
  for (const Index cell : troubled) {
    grid_.for_own_parts(line_.in_domain(Range{cell, 1}.widened(Sweep::remedies)),
                        [&](const Range& part, Index) { reached.push_back(part); });
  }
  std::ranges::sort(reached, {},
                    [](const Range& range) { return std::pair(range.first, range.count); });
  for (std::size_t r = 1; r < reached.size(); ++r)
    reached[r].count = std::max(reached[r].end(), reached[r - 1].end()) - reached[r].first;

  Worker& worker = *workers_[0];
  for (Index number = 0; number < grid_.blocks(); ++number) {
    bool is_changed = false;
    for_parts(grid_.block(number), reached, [&](const Range& cells, bool is_reached) {
      if (!is_reached) return;
      is_changed = true;
      for_parts(cells, tracked.cells, [&](const Range& part, bool is_taken) {
        if (is_taken) return;
        const Block block = block_of(part, worker.speeds.data());
        if (discretisation_.has_source) {
          worker.sweep.advance(step, line_, block);
          worker.account.enter(worker.sweep, part, -1);
        }
        worker.sweep.advance_safely(step, line_, block);
        worker.account.enter(worker.sweep, part);
        worker.sweep.count_remedies(worker.fallbacks);
      });
    });
    if (is_changed) survey(number, grid_.next(grid_.block(number).first), worker);
  }
}

// One message tells the ranks whether anything unusual needs more.
std::vector<Index> Stepper::exchange(Attempt& attempt, const std::exception_ptr& failure) {
  bool is_unusual = failure != nullptr;
  for (auto& worker : workers_) {
    is_unusual = is_unusual || !worker->fallbacks.empty() || !worker->found.empty();
    bookkeeper_.take(worker->account);
  }
  std::array news{fastest_in_blocks(), is_unusual ? 1.0 : 0.0};
  bookkeeper_.exchange(news);
  attempt.fastest = std::max(attempt.tracked.fastest, news[0]);
  if (news[1] == 0) return {};

  constexpr std::array kinds{fallback::edge_solver, fallback::first_order, fallback::godunov};
  std::vector<Index> counts(kinds.size());
  for (auto& worker : workers_) {
    for (std::size_t k = 0; k < kinds.size(); ++k) counts[k] += worker->fallbacks[kinds[k]];
    worker->fallbacks.clear();
  }
  communicator_.concatenate(counts);
  for (std::size_t n = 0; n < counts.size(); ++n) {
    if (counts[n] > 0) attempt.fallbacks[kinds[n % kinds.size()]] += counts[n];
  }
  std::vector<Index> troubled = collect_found();
  communicator_.raise(failure);
  return troubled;
}

void Stepper::survey(Index block, Rows cells, Worker& worker) {
  discretisation_.system.survey(grid_.block(block).count, cells, worker.speeds.data());
  note_speeds(block, worker);
}

// Notes the block's largest speed, and its inadmissible cells.
void Stepper::note_speeds(Index block, Worker& worker) {
  const Range range = grid_.block(block);
  discretisation_.shapes.scale(CellShapes::paces, range.first, range.count, 1,
                               {worker.speeds.data(), 0});
  double fastest = discretisation_.kernels.largest(range.count, worker.speeds.data());
  if (!std::isfinite(fastest)) {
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
  for (const auto& worker : workers_) fastest = std::max(fastest, worker->hidden_speed);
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

}  // namespace incell::engine
