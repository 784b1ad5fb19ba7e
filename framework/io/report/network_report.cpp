// The page of a network: a map, and the profiles along a route.
#include <fmt/format.h>

#include "io/atomic_file.hpp"
#include "io/folder.hpp"
#include "io/journal.hpp"
#include "io/observers.hpp"
#include "io/report/gauge_plots.hpp"
#include "io/report/page.hpp"
#include "io/report/run_tables.hpp"
#include "io/run_file/resolved.hpp"
#include "problem/network/network.hpp"
#include "simulation/envelope.hpp"

namespace incell::engine {
namespace {

/// The frames' share of a page's 10 MB, the gauges', and what a number takes.
constexpr double network_frame_bytes = 6e6, network_gauge_bytes = 1.5e6, bytes_of_number = 11;
constexpr Index most_drawn_reaches = 5000, most_drawn_cells = 20'000, most_drawn_frames = 100;

class NetworkReport final : public Observer {
 public:
  explicit NetworkReport(const RunDescription& run)
      : run_(run), reaches_(std::min(std::ssize(run.network->reaches), most_drawn_reaches)) {
    // Each reach keeps its two last cells, and cells evenly between them.
    const double kept = std::min(1.0, most_drawn_cells / static_cast<double>(run.domain->cells()));
    Index first = 0;
    for (Index r = 0; r < reaches_; first += mesh(r++).cells) {
      const Index cells = mesh(r).cells;
      const Index count = std::clamp(static_cast<Index>(kept * static_cast<double>(cells)),
                                     std::min<Index>(cells, 2), cells);
      places_.emplace_back();
      for (Index n = 0; n < count; ++n) {
        const Index cell = n * (cells - 1) / std::max<Index>(count - 1, 1);
        cells_.push_back(first + cell);
        places_.back().push_back(rounded(mesh(r).centre(cell) - mesh(r).x_min));
      }
    }
    const auto numbers = static_cast<double>(cells_.size() * run.declaration().variables.size());
    frames_ = std::clamp(static_cast<Index>(network_frame_bytes / (bytes_of_number * numbers)) - 2,
                         Index{1}, most_drawn_frames);
  }

  std::string_view format() const override { return "html"; }

  void start(const Snapshot& initial) override { resume(initial, 0, {}); }
  void resume(const Snapshot& now, int /*frames*/, std::string_view saved) override {
    const double time = now.solver_state().time;
    journal_.emplace(run_.output.directory / file_names::report_journal, "InCell network plots 1",
                     saved.empty() ? std::nullopt : std::optional(time));
    journal_->for_each([&](const Journal::Record& record) { plan_after(record.time); });
    if (!journal_->resumed()) look(now);
  }
  std::string save() override { return "kept"; }

  // Output times that fit are shown. A run that has none is looked at in even intervals.
  void frame(const Snapshot& now, int /*number*/) override {
    if (!run_.output.times.empty() && now.solver_state().time > 0 &&
        (std::ssize(run_.output.times) <= frames_ || now.solver_state().time >= next_)) {
      look(now);
    }
  }
  double next_look() const override { return run_.output.times.empty() ? next_ : HUGE_VAL; }
  void look(const Snapshot& now) override {
    journal_->add(now.solver_state().time, frame_json(now));
    plan_after(now.solver_state().time);
  }

  void finish(const Snapshot& last, const RunResult& result) override {
    const SolverState& state = last.solver_state();
    const PageView view(run_);
    Page page;
    page.body = "network.html";
    page.scripts = {"plots.js", "profiles.js", "gauges.js", "network_map.js", "network.js"};
    page.title = run_.name;
    page.subtitle = fmt::format(
        "{}, order {}. {} reaches, {} junctions, {} cells, {} steps to {}{}, solved in {:.2g} s.",
        model_in_words(run_), run_.scheme.order, run_.network->reaches.size(),
        run_.network->junctions.size(), last.domain().cells(), state.steps,
        view.clock().start ? "" : "t = ", view.clock().text(state.time), result.solve_seconds);
    page.notes = run_notes(last, result);
    if (reaches_ < std::ssize(run_.network->reaches))
      page.notes.push_back(fmt::format("The page holds the first {} reaches.", reaches_));
    page.tables = result_tables(last, result);
    page.tables.insert(page.tables.begin(), misfit_table(run_, result));
    std::erase_if(page.tables, [](const ResultTable& table) { return table.rows.empty(); });
    page.settings = resolved_text(run_);

    page.data = network_json();
    page.data["gauges"] = gauge_plots(run_, result, network_gauge_bytes);
    if (run_.output.envelope) {
      page.data["envelope"] =
          rows_json(Envelope::rows_for(last.declaration()),
                    [&](const auto& visit) { last.for_each_envelope_chunk(visit); });
    }
    std::vector<std::string>& frames = page.records["frames"];
    journal_->for_each([&](Journal::Record& record) {
      if (record.time < state.time)
        record.read(frames.emplace_back(record.unread, ' ').data(), record.unread);
    });
    frames.push_back(frame_json(last));
    write_whole_file(run_.output.directory / file_names::report, render_page(page, run_));
  }

 private:
  const Mesh& mesh(Index reach) const { return run_.network->reaches[reach].run.mesh; }

  static double rounded(double value) {
    return std::isfinite(value) ? std::strtod(fmt::format("{:.7g}", value).c_str(), nullptr) : 0;
  }

  void plan_after(double time) {
    const double interval = run_.end_time / static_cast<double>(frames_);
    next_ = (std::floor(time / interval + 1e-6) + 1) * interval;
  }

  Json rows_json(int rows, const std::function<void(const Snapshot::Visitor&)>& read) const {
    std::vector<std::vector<double>> kept(static_cast<std::size_t>(rows));
    auto cell = cells_.begin();
    read([&](Index first, Index count, ConstRows values) {
      for (; cell != cells_.end() && *cell < first + count; ++cell) {
        for (int k = 0; k < rows; ++k) kept[k].push_back(rounded(values[k][*cell - first]));
      }
    });
    return kept;
  }

  std::string frame_json(const Snapshot& now) const {
    const auto rows = static_cast<int>(now.declaration().variables.size());
    return script_json(
        {{"time", now.solver_state().time},
         {"values", rows_json(rows, [&](const auto& visit) { now.for_each_chunk(visit); })}});
  }

  Json network_json() const {
    Json reaches = Json::array(), junctions = Json::array();
    for (Index r = 0; r < reaches_; ++r) {
      reaches.push_back({{"name", run_.network->reaches[r].name},
                         {"start", mesh(r).x_min},
                         {"length", mesh(r).x_max - mesh(r).x_min},
                         {"places", places_[r]}});
    }
    for (const Junction& junction : run_.network->junctions) {
      std::vector<Index> ends;
      for (const End& end : junction.ends) {
        if (end.reach < reaches_) ends.push_back(end.number());
      }
      if (ends.empty()) continue;
      junctions.push_back({{"name", junction.name},
                           {"ends", ends},
                           {"is_structure", junction.flow.has_value()},
                           {"at", junction.at ? Json(*junction.at) : Json()}});
    }
    return {{"reaches", reaches}, {"junctions", junctions}};
  }

  const RunDescription& run_;
  Index reaches_, frames_ = 1;
  std::vector<Index> cells_;                 ///< that the page keeps, ascending
  std::vector<std::vector<double>> places_;  ///< of those, from the start of each reach
  std::optional<Journal> journal_;
  double next_ = 0;
};

}  // namespace

std::unique_ptr<Observer> make_network_report(const RunDescription& run) {
  return std::make_unique<NetworkReport>(run);
}

}  // namespace incell::engine
