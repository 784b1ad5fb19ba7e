#ifdef INCELL_HAS_MPI

#include "run/shared_simulation.hpp"

#include <cstdio>

#include "base/error.hpp"
#include "scheme/crew.hpp"

namespace incell::engine {
namespace {

struct Order {
  enum class Kind { create, start, restore, advance, read, dismiss };
  Kind kind = Kind::dismiss;
  int threads = 0;
  double until = 0;
  Pause pause = {};
  Range range = {};
};

void give(const MpiTeam& team, Order order) { team.broadcast(order); }

/// Runs work that may fail on some ranks only, and makes all of them throw if it does.
template <class Work>
void together(const MpiTeam& team, const Work& work) {
  team.raise(failure_of(work));
}

/// Only the leader has the history and the source. The counts of fallbacks stay with it.
void restore_together(const MpiTeam& team, LocalSimulation& local, int unknowns, History history,
                      const CellSource& source) {
  team.broadcast(history.time);
  team.broadcast(history.steps);
  team.broadcast(history.fastest);
  team.broadcast(history.scales);
  team.broadcast(history.next_front_id);
  team.broadcast_list(history.fronts);
  std::vector<double> chunk;
  local.restore(history, [&](Index first, Index count, Rows cells) {
    chunk.resize(static_cast<std::size_t>(count * unknowns));
    together(team, [&] {
      if (source) source(first, count, {chunk.data(), count});
    });
    team.broadcast_list(chunk);
    copy_rows(unknowns, count, {chunk.data(), count}, cells);
  });
}

}  // namespace

SharedSimulation::SharedSimulation(const MpiTeam& team, const Problem& problem, int threads,
                                   std::string recipe)
    : team_(team), unknowns_(problem.model.system->size()) {
  give(team_, {.kind = Order::Kind::create, .threads = threads});
  team_.broadcast_list(recipe);
  together(team_, [&] { local_ = std::make_unique<LocalSimulation>(problem, threads, team_); });
}

void SharedSimulation::start() {
  give(team_, {.kind = Order::Kind::start});
  local_->start();
}

void SharedSimulation::restore(const History& history, const CellSource& source) {
  give(team_, {.kind = Order::Kind::restore});
  restore_together(team_, *local_, unknowns_, history, source);
}

void SharedSimulation::advance(double until, const Pause& pause) {
  give(team_, {.kind = Order::Kind::advance, .until = until, .pause = pause});
  local_->advance(until, pause);
}

void SharedSimulation::read_cells(Index first, Index count, Rows cells) {
  give(team_, {.kind = Order::Kind::read, .range = {first, count}});
  local_->read_cells(first, count, cells);
}

void dismiss_followers(const MpiTeam& team) { give(team, {.kind = Order::Kind::dismiss}); }

void follow_leader(const MpiTeam& team, const std::function<Problem(const std::string&)>& rebuild) {
  std::unique_ptr<LocalSimulation> local;
  int unknowns = 0;
  Block unused;
  for (Order order;;) {
    team.broadcast(order);
    try {
      switch (order.kind) {
        case Order::Kind::create: {
          std::string recipe;
          team.broadcast_list(recipe);
          local.reset();
          together(team, [&] {
            const Problem problem = rebuild(recipe);
            unknowns = problem.model.system->size();
            local = std::make_unique<LocalSimulation>(problem, order.threads, team);
          });
          break;
        }
        case Order::Kind::start:
          local->start();
          break;
        case Order::Kind::restore:
          restore_together(team, *local, unknowns, {}, nullptr);
          break;
        case Order::Kind::advance:
          local->advance(order.until, order.pause);
          break;
        case Order::Kind::read:
          unused.reserve(unknowns, order.range.count);
          local->read_cells(order.range.first, order.range.count, unused);
          break;
        case Order::Kind::dismiss:
          return;
      }
    } catch (const Error&) {
      // Every rank throws these together, and the leader reports them.
      continue;
    } catch (const std::exception& error) {
      std::fprintf(stderr, "engine: rank %d: %s\n", team.rank(), error.what());
      MPI_Abort(MPI_COMM_WORLD, static_cast<int>(ExitStatus::run_failed));
    }
  }
}

}  // namespace incell::engine

#endif
