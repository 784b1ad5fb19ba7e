#ifdef INCELL_HAS_MPI

#include "simulation/shared_simulation.hpp"

#include <cstdio>

#include "base/error.hpp"
#include "parallel/parallel_for.hpp"
#include "simulation/state_sections.hpp"

namespace incell::engine {
namespace {

struct Order {
  enum class Kind {
    create,
    start,
    restore,
    advance,
    gather_state,
    read,
    begin_envelope,
    restore_envelope,
    read_envelope,
    dismiss
  };
  Kind kind = Kind::dismiss;
  int threads = 0;
  double until = 0;
  Pause pause = {};
  Range range = {};
};

void give(const MpiCommunicator& communicator, Order order) { communicator.broadcast(order); }

/// Runs work that may fail on some ranks only, and makes all of them throw if it does.
template <class Work>
void together(const MpiCommunicator& communicator, const Work& work) {
  communicator.raise(failure_of(work));
}

/// Gives every rank the rows of the leader's source.
CellSource leaders_source(const MpiCommunicator& communicator, int rows, const CellSource& source) {
  return [&communicator, rows, source](Index first, Index count, Rows cells) {
    std::vector<double> chunk(static_cast<std::size_t>(count * rows));
    together(communicator, [&] {
      if (source) source(first, count, {chunk.data(), count});
    });
    communicator.broadcast_list(chunk);
    copy_rows(rows, count, {chunk.data(), count}, cells);
  };
}

/// Only the leader has the state and the source. The counts of fallbacks stay with it.
void restore_together(const MpiCommunicator& communicator, Simulation& local, int unknowns,
                      SolverState state, const CellSource& source) {
  Sections leaders;
  pass_state(leaders, state);
  std::string bytes = leaders.written();
  communicator.broadcast_list(bytes);
  if (communicator.rank() != 0) {
    Sections received(bytes);
    pass_state(received, state);
    state.fallbacks.clear();
  }
  local.restore(state, leaders_source(communicator, unknowns, source));
}

}  // namespace

SharedSimulation::SharedSimulation(const MpiCommunicator& communicator, const Problem& problem,
                                   int threads, std::string recipe)
    : communicator_(communicator),
      unknowns_(problem.model.system->size()),
      envelope_rows_(Envelope::rows_for(problem.declaration())) {
  give(communicator_, {.kind = Order::Kind::create, .threads = threads});
  communicator_.broadcast_list(recipe);
  together(communicator_, [&] { local_ = make_local_simulation(problem, threads, communicator_); });
}

void SharedSimulation::start() {
  give(communicator_, {.kind = Order::Kind::start});
  local_->start();
}

void SharedSimulation::restore(const SolverState& state, const CellSource& source) {
  give(communicator_, {.kind = Order::Kind::restore});
  restore_together(communicator_, *local_, unknowns_, state, source);
}

void SharedSimulation::advance(double until, const Pause& pause) {
  give(communicator_, {.kind = Order::Kind::advance, .until = until, .pause = pause});
  local_->advance(until, pause);
}

SolverState SharedSimulation::whole_state() {
  give(communicator_, {.kind = Order::Kind::gather_state});
  return local_->whole_state();
}

void SharedSimulation::read_cells(Index first, Index count, Rows cells) {
  give(communicator_, {.kind = Order::Kind::read, .range = {first, count}});
  local_->read_cells(first, count, cells);
}

void SharedSimulation::keep_envelope(const CellSource& stored) {
  give(communicator_,
       {.kind = stored ? Order::Kind::restore_envelope : Order::Kind::begin_envelope});
  local_->keep_envelope(stored ? leaders_source(communicator_, envelope_rows_, stored) : nullptr);
}

void SharedSimulation::read_envelope(Index first, Index count, Rows rows) {
  give(communicator_, {.kind = Order::Kind::read_envelope, .range = {first, count}});
  local_->read_envelope(first, count, rows);
}

void dismiss_followers(const MpiCommunicator& communicator) {
  give(communicator, {.kind = Order::Kind::dismiss});
}

void follow_leader(const MpiCommunicator& communicator,
                   const std::function<Problem(const std::string&)>& rebuild) {
  std::unique_ptr<Simulation> local;
  int unknowns = 0, envelope_rows = 0;
  RowBuffer unused;
  for (Order order;;) {
    communicator.broadcast(order);
    try {
      switch (order.kind) {
        case Order::Kind::create: {
          std::string recipe;
          communicator.broadcast_list(recipe);
          local.reset();
          together(communicator, [&] {
            const Problem problem = rebuild(recipe);
            unknowns = problem.model.system->size();
            envelope_rows = Envelope::rows_for(problem.declaration());
            local = make_local_simulation(problem, order.threads, communicator);
          });
          break;
        }
        case Order::Kind::start:
          local->start();
          break;
        case Order::Kind::restore:
          restore_together(communicator, *local, unknowns, {}, nullptr);
          break;
        case Order::Kind::advance:
          local->advance(order.until, order.pause);
          break;
        case Order::Kind::gather_state:
          local->whole_state();
          break;
        case Order::Kind::read:
          unused.reserve(unknowns, order.range.count);
          local->read_cells(order.range.first, order.range.count, unused);
          break;
        case Order::Kind::begin_envelope:
          local->keep_envelope(nullptr);
          break;
        case Order::Kind::restore_envelope:
          local->keep_envelope(leaders_source(communicator, envelope_rows, nullptr));
          break;
        case Order::Kind::read_envelope:
          unused.reserve(envelope_rows, order.range.count);
          local->read_envelope(order.range.first, order.range.count, unused);
          break;
        case Order::Kind::dismiss:
          return;
      }
    } catch (const Error&) {
      // Every rank throws these together, and the leader reports them.
      continue;
    } catch (const std::exception& error) {
      std::fprintf(stderr, "engine: rank %d: %s\n", communicator.rank(), error.what());
      MPI_Abort(MPI_COMM_WORLD, static_cast<int>(ExitStatus::run_failed));
    }
  }
}

}  // namespace incell::engine

#endif
