#include "io/gauge_files.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <utility>

#include "base/checksum.hpp"
#include "io/atomic_file.hpp"
#include "io/csv.hpp"
#include "io/file_names.hpp"
#include "io/journal.hpp"
#include "io/run_file/resolved.hpp"
#include "simulation/envelope.hpp"

namespace incell::engine {
namespace {

class GaugeWriter final : public GaugeRecorder {
 public:
  explicit GaugeWriter(const RunDescription& run)
      : GaugeRecorder(run), run_(run), columns_(gauge_columns(run)) {}

  void start(const Snapshot& initial) override { resume(initial, 0, {}); }

  void resume(const Snapshot& now, int /*frames*/, std::string_view saved) override {
    if (!saved.empty() && saved != save()) {
      throw Error(ExitStatus::bad_input,
                  fmt::format("cannot restart: output.gauges was {}, and is now {}; leave the key "
                              "out to keep them, or leave out --restart to begin again",
                              saved, save()));
    }
    journal_.emplace(run_.output.directory / file_names::gauge_journal,
                     fmt::format("InCell gauges 1, {} columns", columns_.size()),
                     saved.empty() ? std::nullopt : std::optional(now.solver_state().time));
    begin(now, journal_->resumed());
  }

  std::string save() override { return resolved_gauges(run_); }

  void for_each(bool with_readings, const SampleVisitor& visit) const override {
    if (!journal_) return;
    std::vector<double> values(columns_.size());
    journal_->for_each([&](Journal::Record& record) {
      record.read(values.data(), values.size() * sizeof(double));
      if (with_readings || record.unread == 0) visit(record.time, values);
    });
  }

  void finish(const Snapshot& /*last*/, const RunResult& /*result*/) override {
    AtomicFile csv(run_.output.directory / file_names::gauges);
    std::string text = "t";
    for (const std::string& column : columns_) text += ',' + csv_cell(column);
    text += '\n';
    for_each(false, [&](double time, std::span<const double> values) {
      constexpr std::size_t bytes_per_write = 1 << 16;
      if (text.size() > bytes_per_write) csv.write(std::exchange(text, {}));
      fmt::format_to(std::back_inserter(text), "{},{}\n", time, fmt::join(values, ","));
    });
    csv.write(text);
    csv.commit();
  }

 private:
  // One more byte marks a record that is only for a measurement.
  void keep(double time, std::span<const double> values, bool is_sample) override {
    if (journal_) journal_->add(time, std::string(bytes_of(values)) + (is_sample ? "" : "M"));
  }

  const RunDescription& run_;
  std::vector<std::string> columns_;
  std::optional<Journal> journal_;
};

class EnvelopeWriter final : public Observer {
 public:
  explicit EnvelopeWriter(const RunDescription& run) : run_(run) {}

  std::string_view format() const override { return "envelope"; }
  void frame(const Snapshot& /*now*/, int /*number*/) override {}
  void finish(const Snapshot& last, const RunResult& /*result*/) override {
    write_csv(run_.output.directory / file_names::envelope, last.domain(),
              Envelope::columns(run_.declaration()),
              [&](const Snapshot::Visitor& visit) { last.for_each_envelope_chunk(visit); });
  }

 private:
  const RunDescription& run_;
};

}  // namespace

std::vector<std::string> gauge_columns(const RunDescription& run) {
  std::vector<std::string> names;
  for (const Gauge& gauge : run.output.gauges) {
    for (const VariableInfo& variable : run.declaration().variables) {
      names.push_back(gauge.name + '.' + variable.name);
    }
  }
  names.insert(names.end(), run.output.lumped.begin(), run.output.lumped.end());
  return names;
}

std::unique_ptr<GaugeRecorder> make_gauge_writer(const RunDescription& run) {
  return std::make_unique<GaugeWriter>(run);
}

std::unique_ptr<Observer> make_envelope_writer(const RunDescription& run) {
  return std::make_unique<EnvelopeWriter>(run);
}

}  // namespace incell::engine
