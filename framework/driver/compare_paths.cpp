#include <fmt/format.h>

#include "driver/study.hpp"
#include "io/report/profiles.hpp"
#include "problem/network/network.hpp"
#include "simulation/plane_simulation.hpp"

namespace incell::engine {

StudyOutcome compare_paths(const RunDescription& run, const std::vector<ModelChoice>& choices,
                           const StudyOptions& options, Host& host) {
  if (has_reaches(run))
    throw run.initial.place.error("compare takes no reaches; run each scheme with --set");
  Study study(run, options, host, "compare-paths", {"path"});
  study.measure_from_first_run();
  PageView view(run);
  constexpr double curve_bytes = 6e6;
  const Index stretches = stretches_that_fit(
      curve_bytes, static_cast<double>(choices.size() * view.variables().size()));

  Page page;
  page.data["paths"] = Json::array();
  std::vector<StudyRun> trials;
  for (const ModelChoice& choice : choices) {
    RunDescription variant = run;
    variant.model = choice;
    const std::string name = choice.path_name();
    trials.push_back(study.solve(variant, name, [&](const Snapshot& last) {
      visit_middle_row(last, [&](const Snapshot& row) {
        view.survey(row);
        page.data["paths"].emplace_back(computed_profiles(row, view, stretches))["name"] = name;
      });
    }));
  }

  ResultTable table{"L1 differences from the reference", {"path"}, {}};
  ResultTable csv{"", study.csv_header(), {}};
  for (const int k : study.printed()) table.header.push_back(study.name_of_variable(k));
  table.header.insert(table.header.end(), {"steps", "seconds", "result"});
  for (std::size_t p = 0; p < trials.size(); ++p) {
    const std::vector name{choices[p].path_name()};
    table.rows.push_back(study.printed_row(name, trials[p]));
    csv.rows.push_back(study.csv_row(name, trials[p]));
  }
  page.body = "compare.html";
  page.scripts = {"plots.js", "profiles.js", "compare_paths.js"};
  page.title = run.name + ": the paths compared";
  page.subtitle = fmt::format("{}, reconstruction {}, order {}. {} cells, t = {:.9g}.",
                              run.declaration().name, word_for(run.scheme.reconstruction),
                              run.scheme.order, cells_in_words(run), run.end_time);
  page.tables = {table};
  return study.publish(std::move(page), csv, trials,
                       std::ranges::all_of(trials, &StudyRun::finished));
}

}  // namespace incell::engine
