#pragma once

#include <functional>
#include <limits>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "problem/run_description.hpp"
#include "simulation/error_norms.hpp"
#include "simulation/snapshot.hpp"

namespace incell::engine {

enum class Ending { finished, interrupted, failed };

/// One sample: every variable at the first gauge, then at the second, and so on, and then the
/// lumped unknowns.
using SampleVisitor = std::function<void(double time, std::span<const double> values)>;

struct RunResult {
  Ending ending = Ending::finished;
  std::string failure;       ///< the message, if the run failed
  int frames = 0;            ///< how many of the output times were reached
  double solve_seconds = 0;  ///< in the time loop alone, over all restarts
  std::vector<ErrorNorms> errors;
  std::vector<std::string> unwritten;  ///< the message of each writer that failed at the end
  /// Passes the samples so far, in order of time. Empty in a run without gauges.
  std::function<void(const SampleVisitor&)> gauge_series;
  /// The same, and among them the values at the times of the measurements.
  std::function<void(const SampleVisitor&)> gauge_records;
};

/// Follows a run and writes one format. The run calls `start` or `resume`, then `frame` and `look`
/// as their times come, then `finish`. Failures throw Error (output_failed).
class Observer {
 public:
  virtual ~Observer() = default;

  /// The format's name in the run file. It labels this observer's part of a checkpoint.
  virtual std::string_view format() const = 0;

  virtual void start(const Snapshot& /*initial*/) {}
  /// After a restart. `frames` were complete at the checkpoint; later ones will come again. `saved`
  /// is what `save` gave then, or empty if that run did not write this format.
  virtual void resume(const Snapshot& /*now*/, int /*frames*/, std::string_view /*saved*/) {}
  /// Called at each checkpoint: flushes what was written, and returns what `resume` will need.
  virtual std::string save() { return {}; }

  /// The output time of that number, from 1, has been reached.
  virtual void frame(const Snapshot& now, int number) = 0;

  /// Asks for `look` after the first step that reaches this time. That changes no step.
  virtual double next_look() const { return std::numeric_limits<double>::infinity(); }
  virtual void look(const Snapshot& /*now*/) {}

  /// Called however the run ends, with its last good state.
  virtual void finish(const Snapshot& last, const RunResult& result) = 0;
};

using Observers = std::vector<std::unique_ptr<Observer>>;

}  // namespace incell::engine
