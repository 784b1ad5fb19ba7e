#include "scheme/network/network_stepper.hpp"

#include <fmt/format.h>

#include <queue>
#include <utility>

#include "base/archive.hpp"
#include "parallel/parallel_for.hpp"
#include "scheme/boundary/coupled.hpp"
#include "scheme/control/pacing.hpp"

namespace incell::engine {
namespace {

/// A reach with more cells is shared by the threads. They take the others as they come free.
constexpr Index most_cells_of_short_reach = 8192;

/// Each rank has at least one reach, and about as many cells as the others.
std::vector<Index> reaches_by_rank(const std::vector<Index>& first_cells, int ranks) {
  const Index reaches = std::ssize(first_cells) - 1;
  std::vector<Index> first{0};
  for (int rank = 1; rank < ranks; ++rank) {
    const Index cell = share_of(first_cells.back(), rank, ranks).first;
    first.push_back(
        std::clamp<Index>(std::ranges::lower_bound(first_cells, cell) - first_cells.begin(),
                          first.back() + 1, reaches - (ranks - rank)));
  }
  first.push_back(reaches);
  return first;
}

/// The furthest that any reach lies from the first of those that it is joined to, both included.
double extent_of(const NetworkProblem& problem) {
  const auto length = [&](Index r) {
    return problem.reaches[r].mesh.x_max - problem.reaches[r].mesh.x_min;
  };
  std::vector<std::vector<const Junction*>> junctions(problem.reaches.size());
  for (const Junction& junction : problem.network->junctions) {
    for (const End& end : junction.ends) junctions[end.reach].push_back(&junction);
  }
  std::vector<double> distances(problem.reaches.size());
  std::queue<Index> waiting;
  for (Index root = 0; root < std::ssize(distances); ++root) {
    if (distances[root] > 0) continue;
    distances[root] = length(root);
    for (waiting.push(root); !waiting.empty(); waiting.pop()) {
      for (const Junction* junction : junctions[waiting.front()]) {
        for (const End& end : junction->ends) {
          if (distances[end.reach] > 0) continue;
          distances[end.reach] = distances[waiting.front()] + length(end.reach);
          waiting.push(end.reach);
        }
      }
    }
  }
  return std::ranges::max(distances);
}

CoupledCondition* coupled_end_of(Stepper& reach, Side side) {
  Discretisation& discretisation = reach.discretisation();
  if (discretisation.problem.boundary(side).kind != BoundaryKind::coupled) return nullptr;
  return static_cast<CoupledCondition*>(&discretisation.boundary(side));
}

}  // namespace

NetworkStepper::NetworkStepper(const Problem& problem, const Communicator& communicator)
    : problem_(problem),
      network_(*problem_.network),
      communicator_(communicator),
      first_reaches_(reaches_by_rank(network_.first_cells, communicator.size())),
      own_(Range::between(first_reaches_[communicator.rank()],
                          first_reaches_[communicator.rank() + 1])),
      progress_(static_cast<std::size_t>(own_.count)),
      extent_(extent_of(network_)) {
  static const Communicator alone;
  std::vector<Discretisation*> discretisations;
  for (Index r = own_.first; r < own_.end(); ++r) {
    reaches_.push_back(std::make_unique<Stepper>(network_.reaches[r], alone));
    discretisations.push_back(&reach(r).discretisation());
    const bool is_long = network_.reaches[r].mesh.cells > most_cells_of_short_reach;
    (is_long || own_.count == 1 ? long_reaches_ : short_reaches_).push_back(r);
  }
  coupler_.emplace(network_, discretisations, first_reaches_, communicator);
}

void NetworkStepper::for_own_reaches(int threads, const std::function<void(Index, int)>& work) {
  const auto run = [&](const std::vector<Index>& reaches, int outer, int inner) {
    return parallel_for(std::ssize(reaches), outer, [&](Index n, int) {
      try {
        work(reaches[n], inner);
      } catch (const Error& error) {
        throw in_reach(*network_.network, reaches[n], error);
      }
    });
  };
  const std::exception_ptr thrown = run(long_reaches_, 1, threads);
  communicator_.raise(thrown ? thrown
                             : run(short_reaches_, short_reaches_.empty() ? 1 : threads, 1));
}

void NetworkStepper::start() {
  for_own_reaches(1, [&](Index r, int) { reach(r).start(); });
  state_ = {};
  state_.scales = reach(own_.first).solver_state().scales;
  for (const Lumped& lumped : network_.network->lumped) {
    state_.lumped.push_back(lumped.initial);
    state_.lumped_sizes.push_back(std::abs(lumped.initial));
  }
  collect_reports({});
}

void NetworkStepper::resume(const SolverState& state) {
  for_own_reaches(1, [&](Index r, int) { reach(r).resume(state.reaches[r]); });
  state_ = state;
  state_.reaches = {};
  const double tolerance = problem_.until_steady;
  if (tolerance == 0 || state_.steady.change > tolerance) state_.steady = {state_.time};
}

double NetworkStepper::propose(double& until, int threads) {
  for_own_reaches(threads, [&](Index r, int inner) {
    Progress& own = progress(r) = {.until = until, .outcome = {}};
    own.dt = reach(r).propose(own.until, inner);
  });
  std::array negated{-HUGE_VAL, -until};
  for (const Progress& own : progress_)
    negated = {std::max(negated[0], -own.dt), std::max(negated[1], -own.until)};
  communicator_.keep_largest(negated);
  until = next_stop(network_.pacing, state_.time, -negated[0], -negated[1]);
  return -negated[0];
}

// The sweep cannot mend a last cell that its coupling has emptied, since the flow there is fixed.
// So a reach that fails first tries again with couplings of first order.
Outcome NetworkStepper::attempt(double dt, int threads) {
  const Outcome outcome = attempt_once(dt, threads);
  if (!outcome.has_failed) return outcome;
  double has_remedy = 0;
  for (Progress& own : progress_) {
    if (own.outcome.has_failed && !std::exchange(own.is_flat, true)) has_remedy = 1;
  }
  communicator_.keep_largest({&has_remedy, 1});
  return has_remedy > 0 ? attempt_once(dt, threads) : outcome;
}

Outcome NetworkStepper::attempt_once(double dt, int threads) {
  for_own_reaches(threads, [&](Index r, int) {
    progress(r).outcome = {};
    for (const Side side : both_sides) {
      if (coupler_->needs({r, side}))
        coupler_->port({r, side}).inside = reach(r).inside_end(side, dt, progress(r).is_flat);
    }
  });
  fault_ = coupler_->solve(state_.time, dt, state_.lumped, state_.lumped_sizes, threads);

  // Whether anything failed, and the negative of a shorter step.
  std::array news{fault_ ? 1.0 : 0.0, fault_ ? -HUGE_VAL : -longest_for_ends(dt)};
  communicator_.keep_largest(news);
  if (news[0] > 0) {
    for (Progress& own : progress_) own.outcome.has_failed = true;
    return {true};
  }
  if (std::isfinite(news[1])) return {false, -news[1]};

  for_own_reaches(threads, [&](Index r, int inner) {
    for (const Side side : both_sides) {
      const Port& port = coupler_->port({r, side});
      if (CoupledCondition* end = coupled_end_of(reach(r), side)) end->set(port.inside, port.flow);
    }
    progress(r).outcome = reach(r).attempt(dt, inner);
  });
  for (const Progress& own : progress_) {
    news = {std::max(news[0], own.outcome.has_failed ? 1.0 : 0.0),
            std::max(news[1], -own.outcome.shorter.value_or(HUGE_VAL))};
  }
  communicator_.keep_largest(news);
  return {news[0] > 0, std::isfinite(news[1]) ? std::optional(-news[1]) : std::nullopt};
}

// No cell holds the state on an end, yet it may be the fastest, as where a dry reach is flooded.
// Infinite unless such a state would cross more than a cell.
double NetworkStepper::longest_for_ends(double dt) {
  constexpr double least_gain = 0.9;
  double longest = HUGE_VAL;
  for (Index e = 2 * own_.first; e < 2 * own_.end(); ++e) {
    const End end = End::numbered(e);
    const double speed = coupler_->port(end).speed;
    if (!(speed > 0)) continue;
    const double crossing = network_.reaches[end.reach].mesh.end_width(end.side) / speed;
    if (dt > crossing)
      longest = std::min(longest, std::min(problem_.scheme.cfl, least_gain) * crossing);
  }
  return longest;
}

void NetworkStepper::commit(double time, int retries, int threads) {
  for_own_reaches(threads, [&](Index r, int inner) { reach(r).commit(time, 0, inner); });
  Warnings warnings;
  coupler_->warn(state_.time, warnings);
  collect_reports(std::move(warnings));
  const std::vector<double>& lumped = coupler_->next_lumped();
  for (std::size_t l = 0; l < lumped.size(); ++l)
    state_.lumped_sizes[l] = std::max(state_.lumped_sizes[l], std::abs(lumped[l]));
  if (problem_.until_steady > 0) watch_for_steadiness(time, lumped);
  state_.lumped = lumped;
  state_.time = time;
  ++state_.steps;
  if (retries > 0) state_.fallbacks[fallback::step_retried] += retries;
  if (network_.network->reaches.empty()) state_.fronts = reach(0).solver_state().fronts;
}

// The couplings' warnings follow those of all reaches, so that their order is the same on any
// ranks.
void NetworkStepper::collect_reports(Warnings warnings) {
  Warnings of_reaches;
  Fallbacks fallbacks;
  for (Index r = own_.first; r < own_.end(); ++r) {
    const SolverState& state = reach(r).solver_state();
    if (state.warnings.list.empty() && state.fallbacks.empty()) continue;
    for (const auto& [kind, count] : state.fallbacks) fallbacks[kind] += count;
    Warnings own = state.warnings;
    for (Warning& warning : own.list) {
      if (network_.network->reaches.empty()) break;
      warning.text = fmt::format("In the reach {}: {}",
                                 in_quotes(network_.network->reaches[r].name), warning.text);
    }
    of_reaches.add(own);
    reach(r).forget_reports();
  }
  const auto enter = [&] {
    state_.warnings.add(of_reaches);
    for (const auto& [kind, count] : fallbacks) state_.fallbacks[kind] += count;
  };
  if (communicator_.size() == 1) return enter(), state_.warnings.add(warnings);

  const bool has_news = !of_reaches.list.empty() || !fallbacks.empty() || !warnings.list.empty();
  const std::vector<std::string> texts =
      communicator_.gather_texts(has_news ? pack(of_reaches.list, fallbacks, warnings.list) : "");
  Warnings of_couplings;
  for (const std::string& text : texts) {
    if (!unpack(text, of_reaches.list, fallbacks, warnings.list)) continue;
    enter();
    of_couplings.add(warnings);
  }
  state_.warnings.add(of_couplings);
}

void NetworkStepper::watch_for_steadiness(double time, const std::vector<double>& lumped) {
  double change = 0, fastest = 0;
  for (std::size_t l = 0; l < lumped.size(); ++l) {
    if (lumped[l] != state_.lumped[l])
      change = std::max(change, std::abs(lumped[l] - state_.lumped[l]) / state_.lumped_sizes[l]);
  }
  for (const auto& own : reaches_) {
    change = std::max(change, own->last_change());
    fastest =
        std::max(fastest, own->solver_state().fastest * own->discretisation().shapes.narrowest());
  }
  std::array news{change, fastest};
  communicator_.keep_largest(news);
  state_.steady.note(time, news[0], extent_ / news[1], problem_.until_steady);
}

Error NetworkStepper::agreed(const std::function<void()>& throw_own) {
  try {
    communicator_.raise(failure_of(throw_own));
  } catch (const Error& error) {
    return error;
  }
  return {ExitStatus::run_failed, "a step failed"};
}

Error NetworkStepper::failure() {
  double has_fault = fault_ ? 1 : 0;
  communicator_.keep_largest({&has_fault, 1});
  return agreed([&] {
    if (fault_)
      throw Error(ExitStatus::run_failed, fmt::format("at t = {:.9g}: {}", state_.time, *fault_));
    for (Index r = own_.first; r < own_.end() && has_fault == 0; ++r) {
      if (progress(r).outcome.has_failed) throw in_reach(*network_.network, r, reach(r).failure());
    }
  });
}

Error NetworkStepper::collapse(double dt) {
  const auto shortest = std::ranges::min_element(progress_, {}, &Progress::dt);
  double negated = -shortest->dt;
  communicator_.keep_largest({&negated, 1});
  return agreed([&] {
    const Index r = own_.first + (shortest - progress_.begin());
    if (!(shortest->dt > -negated)) throw in_reach(*network_.network, r, reach(r).collapse(dt));
  });
}

}  // namespace incell::engine
