// A NetCDF-4 file does not survive a kill while it is open. So the frames go to a journal as they
// come, and solution.nc is made from it when the run ends.
#include <fmt/format.h>

#include <boost/preprocessor/stringize.hpp>
#include <cstring>
#include <mutex>
#include <utility>

#include "base/error.hpp"
#include "base/installation.hpp"
#include "io/atomic_file.hpp"
#include "io/file_names.hpp"
#include "io/journal.hpp"
#include "io/netcdf/load_module.hpp"
#include "io/netcdf/netcdf_module.hpp"
#include "io/observers.hpp"
#include "io/run_file/resolved.hpp"
#include "numerics/row_buffer.hpp"
#include "plugin/picture.hpp"
#include "problem/output_times.hpp"
#include "problem/units.hpp"
#include "simulation/balance.hpp"
#include "simulation/envelope.hpp"

namespace incell::engine {
namespace {

namespace fs = std::filesystem;

const NetcdfModule& load_netcdf_module() {
  return *static_cast<const NetcdfModule*>(netcdf_module_symbol(
      BOOST_PP_STRINGIZE(INCELL_NETCDF_SYMBOL), ExitStatus::output_failed, "the NetCDF writer",
                         "take \"netcdf\" out of output.formats"));
}

class NetcdfObserver final : public Observer {
 public:
  explicit NetcdfObserver(const RunDescription& run)
      : run_(run),
        module_(load_netcdf_module()),
        target_(run.output.directory / file_names::netcdf),
        journal_file_(run.output.directory / file_names::netcdf_journal),
        variables_(static_cast<int>(run.declaration().variables.size())),
        heading_(fmt::format("InCell frames 1, {} by {}", domain_of(run)->cells(), variables_)) {
    const std::shared_ptr<const Domain> domain = domain_of(run);
    layout_.cells = domain->cells();
    layout_.coordinates = domain->coordinates();
    layout_.shape = domain->shape();
    layout_.has_measures = !domain->common_measure();
    layout_.variables = run.declaration().variables;
  }

  std::string_view format() const override { return "netcdf"; }

  void start(const Snapshot& /*initial*/) override {
    journal_.emplace(journal_file_, heading_, std::nullopt);
  }

  void resume(const Snapshot& now, int /*frames*/, std::string_view /*saved*/) override {
    journal_.emplace(journal_file_, heading_, now.solver_state().time);
  }

  void frame(const Snapshot& now, int /*number*/) override {
    journal_->begin(now.solver_state().time, frame_size());
    now.for_each_chunk([&](Index, Index count, ConstRows rows) { put(*journal_, count, rows); });
    journal_->end();
  }

  void finish(const Snapshot& last, const RunResult& result) override {
    journal_->for_each(
        [&](const Journal::Record& record) { layout_.times.push_back(record.time); });
    const Index frames = std::ssize(layout_.times);
    if (frames == 0 || layout_.times.back() < last.solver_state().time) {
      layout_.times.push_back(last.solver_state().time);
    }
    layout_.x_units = picture_of(run_.model.plugin, run_.model.parameters, run_.model.path).x_units;
    if (run_.output.envelope) layout_.envelope = Envelope::columns(run_.declaration());
    describe_units();
    layout_.lumped = run_.output.lumped;
    layout_.gauge_places.resize(layout_.coordinates.size());
    for (const Gauge& gauge : run_.output.gauges) {
      layout_.gauge_names.push_back(gauge.name);
      for (std::size_t c = 0; c < layout_.coordinates.size(); ++c) {
        layout_.gauge_places[c].push_back(gauge.position.empty() ? gauge.x : gauge.position[c]);
      }
    }
    if (result.gauge_series)
      result.gauge_series([&](double, std::span<const double>) { ++layout_.gauge_samples; });
    for (const Balance& balance : balances(last)) {
      layout_.conserved.push_back(balance.name);
      for (const Balance::Term& term : balance.terms()) {
        if (layout_.conserved.size() == 1) layout_.balance_terms.push_back(term.name);
        layout_.balance.push_back(term.value);
      }
    }
    constexpr std::array endings{"finished", "interrupted", "failed"};
    layout_.attributes = {
        {"Conventions", "CF-1.8"},
        {"title", run_.name},
        {"history", "Solved by InCell from the run file in the attribute resolved_run"},
        {"source", fmt::format("InCell {}", version())},
        {"incell_format_version", "1"},
        {"model", run_.declaration().name},
        {"status", endings[static_cast<int>(result.ending)]},
        {"resolved_run", resolved_text(run_)}};
    const fs::path partial = partial_name(target_);
    std::error_code ignored;
    try {
      const std::scoped_lock turn(netcdf_turn);
      errno = 0;
      const std::unique_ptr<NetcdfFile> file = module_.create(partial, layout_);
      pack(*file, last, frames);
      if (run_.output.envelope)
        last.for_each_envelope_chunk(std::bind_front(&NetcdfFile::write_envelope, file.get()));
      if (layout_.gauge_samples > 0) pack_gauges(*file, result);
      file->close();
      commit_partial_file(target_);
    } catch (const std::runtime_error& failure) {
      const bool is_full = errno == ENOSPC || errno == EDQUOT || errno == EFBIG;
      const std::string cause = is_full ? std::strerror(errno) : failure.what();
      fs::remove(partial, ignored);
      throw Error(ExitStatus::output_failed,
                  fmt::format("cannot write {}: {}; the frames are kept, so mend that and repeat "
                              "the command with --restart",
                              target_.string(), cause));
    }
    sync_folder(run_.output.directory);
    fs::remove(journal_file_, ignored);
  }

  // The state where the earlier run ended is left out, unless it is a frame.
  std::string unpack(int frames) const {
    const fs::path partial = partial_name(journal_file_);
    const std::vector<double>& wanted = run_.output.times;
    try {
      const std::scoped_lock turn(netcdf_turn);
      const std::unique_ptr<NetcdfFile> file = module_.open(target_, layout_);
      const std::vector<double> times = file->times();
      Journal journal(partial, heading_, std::nullopt);
      for (Index frame = 0; frame < std::ssize(times); ++frame) {
        if (!std::binary_search(wanted.begin(), wanted.begin() + frames, times[frame])) continue;
        journal.begin(times[frame], frame_size());
        for_each_chunk([&](Index first, Index count, Rows rows) {
          file->read(frame, first, count, rows);
          put(journal, count, rows);
        });
        journal.end();
      }
      commit_partial_file(journal_file_);
      return {};
    } catch (const Error&) {
      throw;
    } catch (const std::runtime_error& failure) {
      std::error_code ignored;
      fs::remove(partial, ignored);
      return failure.what();
    }
  }

 private:
  void describe_units() {
    const auto has_units = [](const VariableInfo& variable) { return variable.units.size() > 1; };
    const bool is_in_seconds =
        !layout_.x_units.empty() || std::ranges::any_of(layout_.variables, has_units);
    for (VariableInfo& column : layout_.envelope) {
      if (!is_in_seconds && (column.name.starts_with("time_of_") || column.name == "arrival_time"))
        column.units.clear();
    }
    if (run_.start && !run_.start->text.empty()) {
      layout_.time_units =
          "seconds since " + date_text(run_.start->seconds - run_.start->offset.value_or(0));
    } else if (is_in_seconds) {
      layout_.time_units = "s";
    }
    if (!is_known_unit(layout_.x_units)) layout_.x_units.clear();
    for (std::vector<VariableInfo>* variables : {&layout_.variables, &layout_.envelope}) {
      for (VariableInfo& variable : *variables) {
        if (variable.units.empty() || is_known_unit(variable.units)) continue;
        variable.text += fmt::format(" [{}]", std::exchange(variable.units, {}));
      }
    }
  }

  std::uint64_t frame_size() const { return sizeof(double) * variables_ * layout_.cells; }

  // A frame is stored in the chunks of Snapshot, each of them variable after variable.
  template <class Visit>
  void for_each_chunk(const Visit& visit) const {
    RowBuffer rows(variables_, std::min(layout_.cells, Snapshot::chunk_length));
    for (Index first = 0; first < layout_.cells; first += Snapshot::chunk_length) {
      visit(first, std::min(Snapshot::chunk_length, layout_.cells - first), Rows(rows));
    }
  }

  void put(Journal& journal, Index count, ConstRows rows) const {
    for (int k = 0; k < variables_; ++k) {
      journal.write({reinterpret_cast<const char*>(rows[k]), count * sizeof(double)});
    }
  }

  void pack(NetcdfFile& file, const Snapshot& last, Index frames) const {
    for (int c = 0; c < std::ssize(layout_.coordinates); ++c) {
      const Index extent = last.domain().extent(c);
      for_each_chunk([&](Index first, Index count, Rows rows) {
        count = std::min(count, extent - first);
        if (count <= 0) return;
        last.domain().coordinate_values(c, first, count, rows[0]);
        file.write_coordinate(c, first, count, rows[0]);
      });
    }
    if (layout_.has_measures) {
      for_each_chunk([&](Index first, Index count, Rows rows) {
        for (Index j = 0; j < count; ++j) rows[0][j] = last.domain().measure(first + j);
        file.write_measures(first, count, rows[0]);
      });
    }
    Index frame = 0;
    journal_->for_each([&](Journal::Record& record) {
      for_each_chunk([&](Index first, Index count, Rows rows) {
        for (int k = 0; k < variables_; ++k) record.read(rows[k], count * sizeof(double));
        file.write(frame, first, count, rows);
      });
      ++frame;
    });
    if (frames < std::ssize(layout_.times)) {
      last.for_each_chunk([&](Index first, Index count, ConstRows rows) {
        file.write(frames, first, count, rows);
      });
    }
  }

  void pack_gauges(NetcdfFile& file, const RunResult& result) const {
    constexpr std::size_t values_per_write = 1 << 16;
    std::vector<double> times, samples;
    Index written = 0;
    result.gauge_series([&](double time, std::span<const double> values) {
      times.push_back(time);
      samples.insert(samples.end(), values.begin(), values.end());
      const Index count = std::ssize(times);
      if (samples.size() < values_per_write && written + count < layout_.gauge_samples) return;
      file.write_gauges(written, count, times.data(), samples.data());
      written += count;
      times.clear();
      samples.clear();
    });
  }

  const RunDescription& run_;
  const NetcdfModule& module_;
  fs::path target_, journal_file_;
  int variables_;
  std::string heading_;
  NetcdfLayout layout_;
  std::optional<Journal> journal_;
};

}  // namespace

std::unique_ptr<Observer> make_netcdf_observer(const RunDescription& run) {
  return std::make_unique<NetcdfObserver>(run);
}

std::string unpack_netcdf_journal(const RunDescription& run, int frames) {
  return NetcdfObserver(run).unpack(frames);
}

}  // namespace incell::engine
