#include "simulation/network_simulation.hpp"

#include <omp.h>

#include <chrono>

#include "simulation/state_sections.hpp"

namespace incell::engine {

NetworkSimulation::NetworkSimulation(const Problem& problem, int threads,
                                     const Communicator& communicator)
    : communicator_(communicator),
      stepper_(problem, communicator),
      network_(*problem.network),
      declaration_(problem.model.system->declaration()),
      governor_(threads, communicator.size() > 1 ? 1 : omp_get_max_threads(),
                network_.first_cells.back()) {}

NetworkSimulation::Storage NetworkSimulation::cells() {
  return [this](Index reach, Index cell) { return stepper_.reach(reach).grid().now(cell); };
}

NetworkSimulation::Storage NetworkSimulation::envelopes() {
  return [this](Index reach, Index cell) {
    return envelopes_[reach - stepper_.own().first]->at(cell);
  };
}

void NetworkSimulation::distribute(const CellSource& source, int rows, const Storage& storage) {
  constexpr Index chunk_length = 16384;
  const Index all = network_.first_cells.back();
  RowBuffer chunk(rows, std::min(chunk_length, all));
  for (Index first = 0; first < all; first += chunk_length) {
    const Index count = std::min(chunk_length, all - first);
    source(first, count, chunk);
    network_.for_parts(first, count, [&](Index reach, Index cell, Index length, Index offset) {
      if (stepper_.own().holds(reach))
        copy_rows(rows, length, chunk.from(offset), storage(reach, cell));
    });
  }
}

void NetworkSimulation::gather(Index first, Index count, int rows, const Storage& storage,
                               Rows result) {
  std::vector<double> values(static_cast<std::size_t>(rows * count));
  network_.for_parts(first, count, [&](Index reach, Index cell, Index length, Index offset) {
    if (stepper_.own().holds(reach))
      copy_rows(rows, length, storage(reach, cell), {values.data() + offset, count});
  });
  communicator_.share(values);
  copy_rows(rows, count, {values.data(), count}, result);
}

void NetworkSimulation::start() { stepper_.start(); }

void NetworkSimulation::restore(const SolverState& state, const CellSource& source) {
  bool fits = state.reaches.size() == network_.reaches.size() &&
              state.lumped.size() == network_.network->lumped.size() &&
              state.lumped_sizes.size() == state.lumped.size();
  for (std::size_t r = 0; r < state.reaches.size() && fits; ++r)
    fits = state_fits(state.reaches[r], declaration_.unknowns, network_.reaches[r].mesh.cells);
  if (!fits) {
    throw Error(ExitStatus::bad_input,
                "cannot restart: the checkpoint is damaged: its contents do not fit the network");
  }
  distribute(source, declaration_.unknowns, cells());
  stepper_.resume(state);
}

void NetworkSimulation::advance(double until, const Pause& pause) {
  using Clock = std::chrono::steady_clock;
  for (std::int64_t steps = 1; solver_state().time < until; ++steps) {
    const Clock::time_point begin = Clock::now();
    stepper_.step(until, governor_.threads());
    if (!envelopes_.empty()) include_in_envelopes(governor_.threads());
    if (governor_.needs_timing())
      governor_.record(std::chrono::duration<double>(Clock::now() - begin).count());
    if (solver_state().steady.is_steady) return;
    if (steps >= pause.after_steps || solver_state().time >= pause.after_time) return;
  }
}

SolverState NetworkSimulation::whole_state() {
  SolverState whole = solver_state();
  whole.reaches.reserve(network_.reaches.size());
  std::vector<std::string> part;
  for (Index r = stepper_.own().first; r < stepper_.own().end(); ++r) {
    if (communicator_.size() == 1) {
      whole.reaches.push_back(stepper_.reach(r).solver_state());
    } else {
      part.push_back(packed_state(stepper_.reach(r).solver_state()));
    }
  }
  for (const std::string& text : communicator_.gather_texts(pack(part))) {
    if (!unpack(text, part)) continue;
    for (const std::string& bytes : part) whole.reaches.push_back(unpacked_reach(bytes));
  }
  return whole;
}

void NetworkSimulation::read_cells(Index first, Index count, Rows cells) {
  gather(first, count, declaration_.unknowns, this->cells(), cells);
}

void NetworkSimulation::include_in_envelopes(int threads) {
  stepper_.for_own_reaches(threads, [&](Index reach, int inner) {
    const std::exception_ptr failure =
        envelopes_[reach - stepper_.own().first]->include(solver_state().time, inner);
    if (failure) std::rethrow_exception(failure);
  });
}

void NetworkSimulation::keep_envelope(const CellSource& stored) {
  envelopes_.clear();
  for (Index r = stepper_.own().first; r < stepper_.own().end(); ++r) {
    envelopes_.push_back(
        std::make_unique<Envelope>(*network_.reaches[r].model.system, stepper_.reach(r).grid()));
  }
  if (stored) distribute(stored, Envelope::rows_for(declaration_), envelopes());
  include_in_envelopes(1);
}

void NetworkSimulation::read_envelope(Index first, Index count, Rows rows) {
  gather(first, count, Envelope::rows_for(declaration_), envelopes(), rows);
}

}  // namespace incell::engine
