#include "driver/runner.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "io/atomic_file.hpp"
#include "io/checkpoint.hpp"
#include "io/csv.hpp"
#include "io/damage.hpp"
#include "io/gauge_files.hpp"
#include "io/observers.hpp"
#include "io/run_file/resolved.hpp"
#include "io/summary.hpp"
#include "plugin/model_data.hpp"
#include "problem/network/network.hpp"

namespace incell::engine {
namespace {

/// A frame brings a checkpoint only after this many times the last one's cost, so that a run with
/// many small frames does not spend its time waiting for the disk.
constexpr double work_per_checkpoint_cost = 4;

// The gauges come first, since they may refuse a restart.
void add_writers(const RunDescription& run, TimeLoop& loop) {
  if (run.output.has_series()) loop.add_gauges(make_gauge_writer(run));
  Observers& observers = loop.observers();
  if (run.output.envelope) observers.push_back(make_envelope_writer(run));
  if (run.output.csv) observers.push_back(make_csv_observer(run.output.directory));
  if (run.output.netcdf) observers.push_back(make_netcdf_observer(run));
  if (run.output.html) observers.push_back(make_report_observer(run));
}

}  // namespace

Runner::Runner(const RunDescription& run, int threads, Host& host)
    : run_(run),
      host_(host),
      loop_(run, threads),
      folder_(run.output, resolved_text(run),
              [&host](std::string_view message) { host.notice(message); }) {
  add_writers(run, loop_);
  const auto protect = [&](const std::filesystem::path& file, const Place& place) {
    if (file.empty() || !folder_.would_replace(file)) return;
    throw place.error(
        fmt::format("the run would replace its own table {}; copy that elsewhere, or choose "
                    "another folder with --output",
                    file.string()));
  };
  const auto protect_line = [&](const RunDescription& line) {
    if (const ModelData* data = line.model.plugin.data())
      protect(data->file, {run.name, 0, "model." + data->info.name});
    if (line.initial.table) protect(line.initial.table->file, line.initial.place);
  };
  protect_line(run);
  for (std::size_t n = 0; run.plane && n < run.plane->rasters.size(); ++n)
    protect(run.plane->rasters[n]->description().file, run.plane->rasters[n]->description().place);
  for (std::size_t r = 0; has_reaches(run) && r < run.network->reaches.size(); ++r)
    protect_line(run.network->reaches[r].run);
  for (const auto& table : run.tables)
    protect(table->description().file, table->description().place);
}

void Runner::start() {
  // Bad initial data show here, before the folder is touched.
  loop_.start();
  host_.before_writing();
  folder_.begin_run();
  for (const auto& observer : loop_.observers()) observer->start(loop_.now());
}

void Runner::restart(bool salvage) {
  // Such a run was killed early, never began, or found the disk full.
  if (!folder_.has(file_names::checkpoint) && !EarlierRun(folder_.path()).wrote_all_files()) {
    host_.notice(fmt::format("there is no checkpoint {} yet, so the run begins at t = 0",
                             (folder_ / file_names::checkpoint).string()));
    return start();
  }
  Checkpoint checkpoint(folder_ / file_names::checkpoint, run_);
  checkpoint.restore(loop_.simulation(), inspect_folder(checkpoint, salvage));
  OutputState stored = checkpoint.output();
  loop_.result().frames = stored.frames;
  loop_.result().solve_seconds = stored.solve_seconds;
  host_.before_writing();
  folder_.continue_run(stored.frames, [&] {
    for (const auto& observer : loop_.observers()) {
      observer->resume(loop_.now(), stored.frames, stored.saved[std::string(observer->format())]);
    }
  });
}

Warnings Runner::inspect_folder(const Checkpoint& checkpoint, bool salvage) {
  const Inspection found =
      inspect_files(folder_, run_, checkpoint.output(), checkpoint.time(), !salvage);
  if (!found.damage.empty() && !salvage) {
    throw Error(ExitStatus::bad_input,
                fmt::format("cannot restart: {}\nThe state at t = {:.9g} is intact, and nothing "
                            "was changed. Put back what is damaged from a copy, or add --salvage "
                            "to go on without it, or leave out --restart to begin again",
                            fmt::join(found.damage, "\n"), checkpoint.time()));
  }
  for (const std::string& notice : checkpoint.notices()) host_.notice(notice);
  for (const std::string& notice : found.notices) host_.notice(notice);
  for (const std::string& name : found.useless_files) folder_.set_aside(name);
  Warnings warnings;
  if (!found.damage.empty()) {
    warnings.add("salvaged",
                 fmt::format("Some output from before a restart is lost; the solution is not "
                             "affected. {}",
                             fmt::join(found.damage, " ")),
                 checkpoint.time(), std::numeric_limits<double>::quiet_NaN());
  }
  return warnings;
}

void Runner::solve() {
  loop_.solve(host_, [this](bool after_frame) { at_pause(after_frame); });
}

void Runner::at_pause(bool after_frame) {
  if (loop_.has_ended()) return;
  const double seconds = since_checkpoint_.seconds();
  const bool is_due_for_frame = after_frame && run_.output.has_formats() &&
                                seconds >= work_per_checkpoint_cost * checkpoint_cost_;
  if (is_due_for_frame || seconds >= run_.output.checkpoint_seconds) save_checkpoint();
}

void Runner::finish() {
  RunResult& result = loop_.result();
  const Snapshot& last = loop_.now();
  const auto attempt = [&](const auto& write) {
    try {
      write();
    } catch (const std::bad_alloc&) {
      result.unwritten.emplace_back("there is not enough memory to write one of the last files");
    } catch (const std::exception& error) {
      result.unwritten.emplace_back(error.what());
    }
  };
  const bool has_failed = result.ending == Ending::failed;
  const bool keeps_checkpoint = result.ending != Ending::finished || run_.output.has_formats();
  if (keeps_checkpoint) attempt([&] { save_checkpoint(); });
  folder_.make_way_for_results(has_failed);
  if (has_failed) attempt([&] { write_csv(folder_ / file_names::last_good_state, last); });
  if (result.ending == Ending::finished) result.errors = measure_errors(run_, last);
  for (const auto& observer : loop_.observers()) attempt([&] { observer->finish(last, result); });
  attempt([&] {
    sync_folder(folder_.path());
    write_whole_file(folder_ / file_names::summary, summary_json(run_, last, result));
    if (!keeps_checkpoint) folder_.remove(file_names::checkpoint);
    folder_.end_run();
  });
  if (!result.unwritten.empty()) {
    throw Error(ExitStatus::output_failed, fmt::format("{}", fmt::join(result.unwritten, "\n")));
  }
}

void Runner::save_checkpoint() {
  const Stopwatch clock;
  OutputState state{loop_.result().frames, loop_.result().solve_seconds, {}, {}};
  for (const auto& observer : loop_.observers()) {
    state.saved[std::string(observer->format())] = observer->save();
  }
  state.journals = secure_files(folder_);
  write_checkpoint(folder_ / file_names::checkpoint, run_, loop_.now(), state);
  checkpoint_cost_ = clock.seconds();
  since_checkpoint_ = {};
}

}  // namespace incell::engine
