// Time series at fixed places.
#pragma once

#include <vector>

#include "numerics/row_buffer.hpp"
#include "simulation/observer.hpp"

namespace incell::engine {

/// Every variable at x, from the straight line between the two nearest cell centres. No line
/// crosses a tracked front: a cell with fronts stands as their states, at their places.
void values_at(const Snapshot& now, double x, RowBuffer& scratch, double* values);

/// Samples the run's gauges at the multiples of `gauge_every` and at the times of the measurements,
/// by linear interpolation between the ends of the step that holds each. Where the samples are kept
/// is left to a derived class.
class GaugeRecorder : public Observer {
 public:
  explicit GaugeRecorder(const RunDescription& run) : run_(run) {}

  std::string_view format() const override { return "gauges"; }
  void frame(const Snapshot& /*now*/, int /*number*/) override {}
  double next_look() const override { return -std::numeric_limits<double>::infinity(); }
  void look(const Snapshot& now) override;

  virtual void for_each(bool with_readings, const SampleVisitor& visit) const = 0;

 protected:
  /// Comes before the first look. `has_present` says whether a sample that falls on the present
  /// time is already kept.
  void begin(const Snapshot& now, bool has_present);
  virtual void keep(double time, std::span<const double> values, bool is_sample) = 0;

 private:
  void read_gauges(const Snapshot& now, std::vector<double>& values);
  void pass_sample();

  const RunDescription& run_;
  std::int64_t next_number_ = 0;
  double next_time_ = 0, time_before_ = 0;
  std::vector<double> before_, after_, sample_;
  std::vector<double> reading_times_;  ///< still to come, the next last
  RowBuffer scratch_;
};

/// How far one variable at one gauge is from its measured series.
struct Misfit {
  int gauge = 0, variable = 0;
  std::int64_t samples = 0;  ///< the measurements that were compared
  double rms = 0;
};

/// The measurement at that gauge and time; NaN where its table has none.
double measured_at(const Gauge& gauge, const GivenValue& measured, double time);

/// An entry for each series of [measured] that has a sample so far.
std::vector<Misfit> misfits(const RunDescription& run, const RunResult& result);

}  // namespace incell::engine
