#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <memory>

#include "problem/problem.hpp"
#include "scheme/solver_state.hpp"

namespace incell::engine {

/// When `advance` returns early. A pause changes no step.
struct Pause {
  std::int64_t after_steps = std::numeric_limits<std::int64_t>::max();
  double after_time = std::numeric_limits<double>::infinity();
};

/// Fills `cells` with `count` stored cell averages, starting at cell `first`.
using CellSource = std::function<void(Index first, Index count, Rows cells)>;

/// A problem being solved. Its users see one whole mesh, however many threads and ranks share it.
class Simulation {
 public:
  virtual ~Simulation() = default;

  /// Takes the initial data. Throws Error (bad_input) if they prove bad.
  virtual void start() = 0;
  /// In place of `start`. The source is asked for each cell once, from left to right.
  virtual void restore(const SolverState& state, const CellSource& source) = 0;

  /// Takes steps, at least one, until the time is `until` to the bit, a pause is due, or the
  /// run has become steady.
  /// Throws Error (run_failed) with time, place and cause; the last good state then remains.
  virtual void advance(double until, const Pause& pause = {}) = 0;

  virtual const SolverState& solver_state() const = 0;
  /// The same with the state of each reach of a network, which takes time to gather.
  virtual SolverState whole_state() { return solver_state(); }
  /// Copies out cell averages. Ask for some thousands at a time, not for a large mesh at once.
  virtual void read_cells(Index first, Index count, Rows cells) = 0;

  /// From now on, follows each variable's extremes at every step; see Envelope for the rows. They
  /// start from the present state, and from `stored` if that is given. It changes no step.
  virtual void keep_envelope(const CellSource& stored) = 0;
  virtual void read_envelope(Index first, Index count, Rows rows) = 0;
};

/// `threads` = 0 lets the engine choose.
std::unique_ptr<Simulation> make_simulation(const Problem& problem, int threads = 0);

/// The bytes that a simulation needs for that many cells.
double memory_needed(Index cells, int unknowns);

}  // namespace incell::engine
