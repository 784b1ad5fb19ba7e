#include <fmt/format.h>

#include "base/archive.hpp"
#include "io/atomic_file.hpp"
#include "io/folder.hpp"
#include "io/journal.hpp"
#include "io/observers.hpp"
#include "io/report/cross_sections.hpp"
#include "io/report/gauge_plots.hpp"
#include "io/report/page.hpp"
#include "io/report/profiles.hpp"
#include "io/report/run_tables.hpp"
#include "io/report/shock_profiles.hpp"
#include "io/report/space_time.hpp"
#include "io/run_file/resolved.hpp"
#include "problem/network/network.hpp"

namespace incell::engine {
namespace {

/// The shares of a page's 10 MB. The frames also get what the others leave, and give up
/// what the gauges, the envelope and the cross-sections take.
constexpr double last_frame_bytes = 2e6, sample_bytes = 2e6, frame_bytes = 5e6, gauge_bytes = 1.5e6,
                 envelope_bytes = 1e6, section_bytes = 1e6;
constexpr double samples_per_run = 150;

/// The first byte of a record of the journal; the rest is a JSON object.
enum class RecordKind : char { frame = 'F', sample = 'S' };

struct Selection {
  std::vector<std::string> records;
  double bytes = 0;
};

// The records of one kind before that time, evenly thinned to about that many bytes.
Selection select_records(const Journal& journal, RecordKind kind, double before, double room) {
  const auto is_wanted = [&](Journal::Record& record) {
    RecordKind found{};
    record.read(&found, sizeof found);
    return record.time < before && found == kind;
  };
  double total = 0, credit = 0;
  journal.for_each([&](Journal::Record& record) {
    if (is_wanted(record)) total += static_cast<double>(record.unread);
  });
  Selection selection;
  journal.for_each([&](Journal::Record& record) {
    if (!is_wanted(record)) return;
    credit += static_cast<double>(record.unread) * std::min(room / total, 1.0);
    if (credit <= 0) return;
    credit -= static_cast<double>(record.unread);
    selection.bytes += static_cast<double>(record.unread);
    record.read(selection.records.emplace_back(record.unread, ' ').data(), record.unread);
  });
  return selection;
}

class ReportObserver final : public Observer {
 public:
  explicit ReportObserver(const RunDescription& run)
      : run_(run),
        view_(run),
        curves_(2.0 * view_.rows()),
        frame_share_(std::min(frame_bytes / static_cast<double>(run.output.times.size() + 1),
                              last_frame_bytes)),
        extremes_(view_) {}

  std::string_view format() const override { return "html"; }

  void start(const Snapshot& initial) override { resume(initial, 0, {}); }

  void resume(const Snapshot& now, int /*frames*/, std::string_view saved) override {
    const double time = now.solver_state().time;
    journal_.emplace(run_.output.directory / file_names::report_journal, "InCell plots 1",
                     saved.empty() ? std::nullopt : std::optional(time));
    restore(saved);
    if (!journal_->resumed()) {
      frame(now, 0);
      return look(now);
    }
    // The run may have stopped just short of the next sample's time.
    journal_->for_each([&](Journal::Record& record) {
      RecordKind kind{};
      record.read(&kind, sizeof kind);
      if (kind == RecordKind::sample) next_look_ = look_after(record.time);
    });
  }

  // Version 1 of the checkpoint has only the first part: the extremes of the model's variables.
  std::string save() override {
    const std::string extremes = extremes_.save();
    return extremes.substr(0, first_part()) +
           pack(credit_, view_.seen(), extremes.substr(first_part()));
  }

  // Each frame earns its share of the page, and is kept if the ones before it left any.
  void frame(const Snapshot& now, int number) override {
    if (number > 0 && now.solver_state().time == 0) return;
    view_.survey(now);
    extremes_.include(now);
    credit_ += frame_share_;
    if (credit_ <= 0) return;
    const std::string json = frame_json(now, frame_share_);
    credit_ -= static_cast<double>(json.size());
    journal_->add(now.solver_state().time, static_cast<char>(RecordKind::frame) + json);
  }

  double next_look() const override { return next_look_; }

  void look(const Snapshot& now) override {
    if (view_.has_dry_ground()) view_.survey(now);
    journal_->add(now.solver_state().time, static_cast<char>(RecordKind::sample) +
                                               script_json(space_time_sample(now, view_)));
    next_look_ = look_after(now.solver_state().time);
  }

  void finish(const Snapshot& last, const RunResult& result) override {
    const SolverState& state = last.solver_state();
    view_.survey(last);
    extremes_.include(last);
    Page page;
    page.body = "report.html";
    page.scripts = {"plots.js",  "profiles.js",       "side_view.js",  "cross_sections.js",
                    "gauges.js", "shock_profiles.js", "space_time.js", "report.js"};
    page.title = run_.name;
    page.subtitle = fmt::format(
        "{}, reconstruction {}, order {}. {} cells, {} steps to {}{}, solved in {:.2g} s.",
        model_in_words(run_), word_for(run_.scheme.reconstruction), run_.scheme.order,
        run_.mesh.cells, state.steps,
        view_.clock().start ? "" : "t = ", view_.clock().text(state.time), result.solve_seconds);
    page.notes = run_notes(last, result);
    page.tables = {misfit_table(run_, result), run_up_table(view_)};
    std::ranges::move(result_tables(last, result), std::back_inserter(page.tables));
    std::erase_if(page.tables, [](const ResultTable& table) { return table.rows.empty(); });
    page.tables.push_back(extremes_.table());
    page.settings = resolved_text(run_);
    add_plots(last, result, page);
    write_whole_file(run_.output.directory / file_names::report, render_page(page, run_));
  }

 private:
  std::size_t first_part() const {
    return run_.declaration().variables.size() * Extremes::saved_bytes_per_variable;
  }

  void restore(std::string_view saved) {
    if (saved.size() < first_part()) return;
    std::string of_diagnostics;
    if (!unpack(saved.substr(first_part()), credit_, view_.seen(), of_diagnostics)) {
      credit_ = 0;
      view_.seen() = {};
      of_diagnostics.clear();
    }
    extremes_.restore(std::string(saved.substr(0, first_part())) + of_diagnostics);
  }

  double look_after(double time) const {
    const double interval = run_.end_time / samples_per_run;
    return (std::floor(time / interval + 1e-6) + 1) * interval;
  }

  std::string frame_json(const Snapshot& now, double bytes) const {
    const Index stretches = stretches_that_fit(bytes, curves_);
    Json json = computed_profiles(now, view_, stretches);
    json["time"] = now.solver_state().time;
    json["exact"] = exact_profiles(run_, now, stretches);
    return script_json(json);
  }

  void add_plots(const Snapshot& last, const RunResult& result, Page& page) const {
    page.data["gauges"] = gauge_plots(run_, result, gauge_bytes);
    if (Json shocks = shock_profiles(last); !shocks.empty())
      page.data["shocks"] = std::move(shocks);
    if (Json sections = cross_sections(run_, section_bytes); !sections.empty())
      page.data["sections"] = std::move(sections);
    if (run_.output.envelope) {
      page.data["envelope"] =
          envelope_profiles(last, view_, stretches_that_fit(envelope_bytes, curves_));
    }
    const double end = last.solver_state().time;
    const std::string last_frame = frame_json(last, last_frame_bytes);
    Selection samples = select_records(*journal_, RecordKind::sample, end, sample_bytes);
    const double room = frame_bytes + sample_bytes + last_frame_bytes - samples.bytes -
                        static_cast<double>(script_json(page.data).size() + last_frame.size());
    Selection frames = select_records(*journal_, RecordKind::frame, end, room);
    frames.records.push_back(last_frame);
    samples.records.push_back(script_json(space_time_sample(last, view_)));

    const auto is_inside = [&](double time) { return time > 0 && time < end; };
    const auto reached = std::ranges::count_if(run_.output.times, is_inside) + (end > 0 ? 2 : 1);
    std::string thinning;
    if (std::ssize(frames.records) < reached) {
      thinning =
          fmt::format("The page holds {} of the {} frames. ", frames.records.size(), reached);
    }
    if (run_.mesh.cells > 2 * stretches_that_fit(frame_share_, curves_)) {
      thinning += "Where the cells are too many, it keeps the lowest and highest of each stretch.";
    }
    page.data["thinning"] = thinning;
    page.records["frames"] = std::move(frames.records);
    page.records["samples"] = std::move(samples.records);
  }

  const RunDescription& run_;
  PageView view_;
  double curves_, frame_share_;
  Extremes extremes_;
  std::optional<Journal> journal_;
  double credit_ = 0, next_look_ = 0;
};

}  // namespace

std::unique_ptr<Observer> make_report_observer(const RunDescription& run) {
  if (has_reaches(run)) return make_network_report(run);
  if (run.plane) return make_map_observer(run);
  return std::make_unique<ReportObserver>(run);
}

}  // namespace incell::engine
