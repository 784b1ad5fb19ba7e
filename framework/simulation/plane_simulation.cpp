#include "simulation/plane_simulation.hpp"

#include <omp.h>

#include <chrono>
#include <cmath>
#include <optional>

#include "parallel/parallel_for.hpp"
#include "parallel/thread_governor.hpp"
#include "scheme/plane/plane_stepper.hpp"
#include "simulation/envelope.hpp"

namespace incell::engine {
namespace {

class PlaneSimulation final : public Simulation {
 public:
  // Ranks already fill the cores, so they take more threads only when asked.
  PlaneSimulation(const Problem& problem, int threads, const Communicator& communicator)
      : system_(problem.model.system),
        plane_(problem.plane),
        communicator_(communicator),
        columns_(plane_->axes[0].cells),
        cells_(columns_ * plane_->axes[1].cells),
        envelope_rows_(Envelope::rows_for(problem.declaration())),
        stepper_(problem, communicator),
        governor_(threads, communicator.size() > 1 ? 1 : omp_get_max_threads(), cells_) {}

  void start() override { stepper_.start(); }

  void restore(const SolverState& state, const CellSource& source) override {
    distribute(source, system_->size(), stepper_.grid().now());
    stepper_.resume(state);
  }

  void advance(double until, const Pause& pause) override {
    const std::exception_ptr failure = failure_of([&] { take_steps(until, pause); });
    stepper_.publish_outside();
    if (failure) std::rethrow_exception(failure);
  }

  const SolverState& solver_state() const override { return stepper_.solver_state(); }

  void read_cells(Index first, Index count, Rows cells) override {
    gather(stepper_.grid().now(), system_->size(), {first, count}, cells);
  }

  void keep_envelope(const CellSource& stored) override {
    const Range& own = stepper_.grid().own(1);
    PlaneField& rows = envelope_.emplace(envelope_rows_, columns_, own, 0);
    for (Index j = own.first; j < own.end(); ++j) {
      Envelope::clear(system_->declaration(), columns_, rows.row(j));
      std::fill_n(rows.row(j)[envelope_rows_ - 1], columns_, NAN);
    }
    if (stored) distribute(stored, envelope_rows_, rows);
    include_in_envelope(1);
  }

  void read_envelope(Index first, Index count, Rows rows) override {
    gather(*envelope_, envelope_rows_, {first, count}, rows);
  }

 private:
  void take_steps(double until, const Pause& pause) {
    using Clock = std::chrono::steady_clock;
    for (std::int64_t steps = 1; solver_state().time < until; ++steps) {
      const Clock::time_point begin = Clock::now();
      stepper_.step(until, governor_.threads());
      if (envelope_) include_in_envelope(governor_.threads());
      if (governor_.needs_timing())
        governor_.record(std::chrono::duration<double>(Clock::now() - begin).count());
      if (solver_state().steady.is_steady) return;
      if (steps >= pause.after_steps || solver_state().time >= pause.after_time) return;
    }
  }

  /// Calls visit(cells, count, offset) for each part of a row that this rank holds of a range.
  template <class Visit>
  void for_own_parts(PlaneField& field, const Range& range, const Visit& visit) {
    const Range& rows = stepper_.grid().own(1);
    const Range own = range.within({rows.first * columns_, rows.count * columns_});
    for (Index cell = own.first, count = 0; cell < own.end(); cell += count) {
      count = std::min(own.end() - cell, columns_ - cell % columns_);
      visit(field.row(cell / columns_).from(cell % columns_), count, cell - range.first);
    }
  }

  void distribute(const CellSource& source, int rows, PlaneField& field) {
    RowBuffer chunk(rows, Snapshot::chunk_length);
    for (Index first = 0; first < cells_; first += Snapshot::chunk_length) {
      const Range range{first, std::min(Snapshot::chunk_length, cells_ - first)};
      source(range.first, range.count, chunk);
      for_own_parts(field, range, [&](Rows cells, Index count, Index offset) {
        copy_rows(rows, count, chunk.from(offset), cells);
      });
    }
  }

  void gather(PlaneField& field, int rows, const Range& range, Rows result) {
    const bool is_shared = communicator_.size() > 1;
    std::vector<double> message(is_shared ? static_cast<std::size_t>(rows * range.count) : 0);
    const Rows target = is_shared ? Rows{message.data(), range.count} : result;
    for_own_parts(field, range, [&](Rows cells, Index count, Index offset) {
      copy_rows(rows, count, cells, target.from(offset));
    });
    if (!is_shared) return;
    communicator_.share(message);
    copy_rows(rows, range.count, target, result);
  }

  void include_in_envelope(int threads) {
    const Range& own = stepper_.grid().own(1);
    const auto variables = static_cast<int>(system_->declaration().variables.size());
    while (std::ssize(derived_) < threads)
      derived_.emplace_back(variables - system_->size(), columns_);
    const double time = solver_state().time;
    constexpr double default_part_of_scale = 1e-3;
    const Arrival arrival =
        plane_->arrival.value_or(Arrival{0, default_part_of_scale * solver_state().scales[0]});
    communicator_.raise(parallel_for(own.count, threads, [&](Index number, int thread) {
      const Rows rows = envelope_->row(own.first + number);
      Envelope::include(*system_, time, columns_, stepper_.grid().now().row(own.first + number),
                        derived_[thread], rows);
      const double* lowest = rows[Envelope::rows_per_variable * arrival.variable];
      const double* highest = lowest + rows.stride;
      double* arrived = rows[envelope_rows_ - 1];
      for (Index i = 0; i < columns_; ++i) {
        if (std::isnan(arrived[i]) && highest[i] - lowest[i] > arrival.change) arrived[i] = time;
      }
    }));
  }

  std::shared_ptr<const System> system_;
  std::shared_ptr<const PlaneProblem> plane_;
  const Communicator& communicator_;
  Index columns_, cells_;
  int envelope_rows_;
  PlaneStepper stepper_;
  ThreadGovernor governor_;
  std::optional<PlaneField> envelope_;
  std::vector<RowBuffer> derived_;  ///< for each thread
};

}  // namespace

std::unique_ptr<Simulation> make_plane_simulation(const Problem& problem, int threads,
                                                  const Communicator& communicator) {
  return std::make_unique<PlaneSimulation>(problem, threads, communicator);
}

}  // namespace incell::engine
