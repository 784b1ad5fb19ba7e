#include <fmt/format.h>
#include <fmt/ranges.h>

#include "driver/study.hpp"
#include "io/report/profiles.hpp"
#include "io/report/run_tables.hpp"
#include "problem/network/network.hpp"
#include "simulation/plane_simulation.hpp"

namespace incell::engine {
namespace {

struct Contender {
  Reconstruction reconstruction = Reconstruction::none;
  int order = 1;
  StudyRun trial = {};
  Json profiles = {};

  std::string name() const { return fmt::format("{}, order {}", word_for(reconstruction), order); }
};

ResultTable contender_table(const std::vector<Contender>& contenders, const Study& study) {
  const bool has_fallbacks =
      std::ranges::any_of(contenders, [](const Contender& c) { return c.trial.fallbacks > 0; });
  ResultTable table{study.has_exact_solution() ? "L1 errors against the exact solution"
                                               : "L1 differences from the reference",
                    {"reconstruction", "order"},
                    {}};
  for (const int k : study.printed()) table.header.push_back(study.name_of_variable(k));
  table.header.insert(table.header.end(), {"steps", "seconds", "result"});
  if (has_fallbacks) table.header.emplace_back("fallbacks");
  for (const auto& [reconstruction, order, trial, profiles] : contenders) {
    std::vector<std::string>& row = table.rows.emplace_back(
        study.printed_row({std::string(word_for(reconstruction)), std::to_string(order)}, trial));
    if (has_fallbacks && trial.finished()) row.push_back(std::to_string(trial.fallbacks));
  }
  return table;
}

std::vector<std::string> comparison_notes(const std::vector<Contender>& contenders,
                                          const Study& study, const RunDescription& run) {
  std::vector<std::string> outcomes;
  for (const Contender& contender : contenders) {
    const bool is_standard = contender.reconstruction == Reconstruction::none;
    if (contender.order != run.scheme.order) continue;
    if (!is_standard && contender.reconstruction < Reconstruction::captured) continue;
    const StudyRun& trial = contender.trial;
    outcomes.push_back(fmt::format(
        "{} {}", is_standard ? "the standard scheme (none)" : word_for(contender.reconstruction),
        trial.finished() ? "is " + study.verdict(trial) : "fails"));
  }
  std::vector notes{fmt::format("At order {}, {}.", run.scheme.order, fmt::join(outcomes, "; "))};
  if (!study.has_exact_solution()) {
    notes.emplace_back(
        "No exact solution is known, so this shows how the schemes differ, not "
        "which is right.");
  }
  return notes;
}

// The page opens with the standard scheme, ours, and the run file's own.
Json contenders_json(const std::vector<Contender>& contenders, const SchemeOptions& chosen) {
  const std::array shown{Reconstruction::none, Reconstruction::captured, Reconstruction::tracked,
                         chosen.reconstruction};
  Json entries = Json::array();
  for (const Contender& contender : contenders) {
    if (!contender.trial.finished()) continue;
    Json& entry = entries.emplace_back(contender.profiles);
    entry["name"] = contender.name();
    entry["reconstruction"] = word_for(contender.reconstruction);
    entry["order"] = contender.order;
    entry["shown"] =
        contender.order == chosen.order && std::ranges::count(shown, contender.reconstruction) > 0;
  }
  return entries;
}

}  // namespace

StudyOutcome compare_schemes(const RunDescription& run, const StudyOptions& options, Host& host) {
  if (has_reaches(run))
    throw run.initial.place.error("compare takes no reaches; run each scheme with --set");
  Study study(run, options, host, "compare", {"reconstruction", "order"});
  std::vector<Contender> contenders;
  for (int r = 0; r < std::ssize(reconstruction_names); ++r) {
    for (const int order : {1, 2, 3, 5}) {
      const auto reconstruction = static_cast<Reconstruction>(r);
      if (!run.plane || (is_offered_in_plane(reconstruction) && order <= highest_order_in_plane))
        contenders.push_back({reconstruction, order});
    }
  }
  PageView view(run);
  constexpr double curve_bytes = 6e6;
  const std::size_t curves = (contenders.size() + 1) * view.variables().size();
  const Index stretches = stretches_that_fit(curve_bytes, static_cast<double>(curves));

  // The default scheme goes first: without an exact solution, it is the reference.
  std::vector<Contender*> queue;
  for (Contender& contender : contenders) queue.insert(queue.begin(), &contender);
  std::stable_partition(queue.begin(), queue.end(), [&](const Contender* contender) {
    return contender->reconstruction ==
               (run.plane ? Reconstruction::captured : SchemeOptions().reconstruction) &&
           contender->order == SchemeOptions().order;
  });
  Json exact = Json::array();
  for (Contender* contender : queue) {
    RunDescription variant = run;
    variant.scheme.reconstruction = contender->reconstruction;
    variant.scheme.order = contender->order;
    contender->trial = study.solve(variant, contender->name(), [&](const Snapshot& last) {
      visit_middle_row(last, [&](const Snapshot& row) {
        view.survey(row);
        contender->profiles = computed_profiles(row, view, stretches);
      });
      if (exact.empty()) exact = exact_profiles(variant, last, stretches);
    });
  }

  Page page;
  page.body = "compare.html";
  page.scripts = {"plots.js", "profiles.js", "compare.js"};
  page.title = run.name + ": the schemes compared";
  page.subtitle = fmt::format("{}. {} cells, t = {:.9g}.", model_in_words(run), cells_in_words(run),
                              run.end_time);
  page.notes = comparison_notes(contenders, study, run);
  if (run.plane) page.notes.emplace_back("The plots show the middle row of cells.");
  page.tables = {contender_table(contenders, study)};
  page.data["exact"] = std::move(exact);
  page.data["schemes"] = contenders_json(contenders, run.scheme);
  ResultTable csv{"", study.csv_header(), {}};
  std::vector<StudyRun> trials;
  for (const auto& [reconstruction, order, trial, profiles] : contenders) {
    trials.push_back(trial);
    csv.rows.push_back(
        study.csv_row({std::string(word_for(reconstruction)), std::to_string(order)}, trial));
  }
  return study.publish(std::move(page), csv, trials,
                       std::ranges::any_of(trials, &StudyRun::finished));
}

}  // namespace incell::engine
