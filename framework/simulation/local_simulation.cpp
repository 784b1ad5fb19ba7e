#include "simulation/local_simulation.hpp"
#include "simulation/network_simulation.hpp"
#include "simulation/plane_simulation.hpp"

#include <omp.h>

#include <chrono>

namespace incell::engine {

// Ranks already fill the cores, so they take more threads only when asked.
LocalSimulation::LocalSimulation(const Problem& problem, int threads,
                                 const Communicator& communicator)
    : system_(problem.model.system),
      communicator_(communicator),
      cells_(problem.mesh.cells),
      unknowns_(problem.model.system->size()),
      stepper_(problem, communicator),
      governor_(threads, communicator.size() > 1 ? 1 : omp_get_max_threads(), cells_) {}

void LocalSimulation::distribute(const CellSource& source, int rows,
                                 const std::function<Rows(Index)>& place) {
  constexpr Index chunk_length = 16384;
  RowBuffer chunk(rows, std::min(chunk_length, cells_));
  for (Index first = 0; first < cells_; first += chunk_length) {
    const Range range{first, std::min(chunk_length, cells_ - first)};
    source(range.first, range.count, chunk);
    stepper_.grid().for_own_parts(range, [&](const Range& part, Index offset) {
      copy_rows(rows, part.count, chunk.from(offset), place(part.first));
    });
  }
}

void LocalSimulation::restore(const SolverState& state, const CellSource& source) {
  distribute(source, unknowns_, [&](Index cell) { return stepper_.grid().now(cell); });
  stepper_.resume(state);
}

void LocalSimulation::advance(double until, const Pause& pause) {
  using Clock = std::chrono::steady_clock;
  for (std::int64_t steps = 1; solver_state().time < until; ++steps) {
    const Clock::time_point begin = governor_.needs_timing() ? Clock::now() : Clock::time_point();
    stepper_.step(until, governor_.threads());
    if (envelope_)
      communicator_.raise(envelope_->include(solver_state().time, governor_.threads()));
    if (governor_.needs_timing()) {
      governor_.record(std::chrono::duration<double>(Clock::now() - begin).count());
    }
    if (solver_state().steady.is_steady) return;
    if (steps >= pause.after_steps || solver_state().time >= pause.after_time) return;
  }
}

void LocalSimulation::read_cells(Index first, Index count, Rows cells) {
  const Range range{first, count};
  copy_rows(unknowns_, count, stepper_.grid().gather({&range, 1}), cells);
}

void LocalSimulation::keep_envelope(const CellSource& stored) {
  envelope_ = std::make_unique<Envelope>(*system_, stepper_.grid());
  if (stored) {
    distribute(stored, Envelope::rows_for(system_->declaration()),
               [&](Index cell) { return envelope_->at(cell); });
  }
  communicator_.raise(envelope_->include(solver_state().time, 1));
}

void LocalSimulation::read_envelope(Index first, Index count, Rows rows) {
  const int height = Envelope::rows_for(system_->declaration());
  std::vector<double> gathered(static_cast<std::size_t>(height * count));
  stepper_.grid().for_own_parts({first, count}, [&](const Range& part, Index offset) {
    copy_rows(height, part.count, envelope_->at(part.first), {gathered.data() + offset, count});
  });
  communicator_.share(gathered);
  copy_rows(height, count, {gathered.data(), count}, rows);
}

std::unique_ptr<Simulation> make_local_simulation(const Problem& problem, int threads,
                                                  const Communicator& communicator) {
  if (problem.network) return std::make_unique<NetworkSimulation>(problem, threads, communicator);
  if (problem.plane) return make_plane_simulation(problem, threads, communicator);
  return std::make_unique<LocalSimulation>(problem, threads, communicator);
}

std::unique_ptr<Simulation> make_simulation(const Problem& problem, int threads) {
  static const Communicator alone;
  return make_local_simulation(problem, threads, alone);
}

double memory_needed(Index cells, int unknowns) {
  return 2.0 * sizeof(double) * unknowns * static_cast<double>(cells);
}

}  // namespace incell::engine
