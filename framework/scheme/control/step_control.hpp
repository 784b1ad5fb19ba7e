// The choice of a step's length, for one line or for all the reaches of a network.
#pragma once

#include <optional>

#include "base/error.hpp"
#include "scheme/control/stall_watch.hpp"

namespace incell::engine {

/// How an attempt at a step ended.
struct Outcome {
  bool has_failed = false;
  /// If waves that were born within the step have outrun it, a length that they allow.
  std::optional<double> shorter = {};
};

/// A step is proposed, attempted until it succeeds, and committed.
class Stepping {
 public:
  virtual ~Stepping() = default;

  /// Takes one step, ending at `until` at the latest. If it throws, the state is as before.
  void step(double until, int threads);

  virtual const Problem& problem() const = 0;
  virtual const SolverState& solver_state() const = 0;

  /// Readies a step, and returns its length. `until` may come sooner.
  virtual double propose(double& until, int threads) = 0;
  virtual Outcome attempt(double dt, int threads) = 0;
  /// Accepts the last attempt, which ends at `time`.
  virtual void commit(double time, int retries, int threads) = 0;

  /// Why the last attempt failed.
  virtual Error failure() = 0;
  /// Why the step has dwindled to `dt`.
  virtual Error collapse(double dt) = 0;

 private:
  StallWatch stall_watch_;
};

}  // namespace incell::engine
