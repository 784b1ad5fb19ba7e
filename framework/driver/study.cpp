#include "driver/study.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "driver/time_loop.hpp"
#include "io/run_file/resolved.hpp"

namespace incell::engine {
namespace {

/// A sentence for each kind. It names the runs that have it, and gives the details of the first.
std::vector<std::string> warnings_by_kind(const std::vector<StudyRun>& trials) {
  std::vector<std::string> kinds, sentences;
  for (const StudyRun& first : trials) {
    for (const Warning& warning : first.warnings) {
      if (std::ranges::count(kinds, warning.kind) > 0) continue;
      kinds.push_back(warning.kind);
      std::vector<std::string> labels;
      for (const StudyRun& trial : trials) {
        if (std::ranges::count(trial.warnings, warning.kind, &Warning::kind) > 0) {
          labels.push_back(trial.label);
        }
      }
      if (labels.size() == trials.size()) labels = {"every run"};
      sentences.push_back(
          fmt::format("Warning under {}: {}", fmt::join(labels, "; "), in_words(warning)));
    }
  }
  return sentences;
}

}  // namespace

const StudyError* StudyRun::error(int variable) const {
  const auto is_it = [&](const StudyError& error) { return error.norms.variable == variable; };
  const auto found = std::ranges::find_if(errors, is_it);
  return found == errors.end() ? nullptr : &*found;
}

Study::Study(const RunDescription& run, const StudyOptions& options, Host& host,
             const std::string& name, std::vector<std::string> first_columns)
    : run_(run),
      options_(options),
      host_(host),
      first_columns_(std::move(first_columns)),
      files_(run.output.directory, name,
             fmt::format("{},status,steps,solve_seconds,", fmt::join(first_columns_, ","))) {}

StudyRun Study::solve(const RunDescription& variant, const std::string& label,
                      const std::function<void(const Snapshot&)>& inspect) {
  TimeLoop loop(variant, options_.threads);
  loop.simulation().start();
  host_.before_writing();
  files_.make_folder();
  loop.solve(host_);
  if (const int signal = host_.stop_request(); signal != 0) {
    throw Error(static_cast<ExitStatus>(128 + signal), "interrupted; nothing was written");
  }

  StudyRun trial;
  const Snapshot& last = loop.now();
  trial.label = label;
  trial.warnings = last.solver_state().warnings.list;
  trial.failure = loop.result().failure;
  trial.solve_seconds = loop.result().solve_seconds;
  trial.steps = last.solver_state().steps;
  for (const auto& entry : last.solver_state().fallbacks) trial.fallbacks += entry.second;
  constexpr double seconds_worth_a_line = 1;
  if (!options_.quiet && trial.solve_seconds > seconds_worth_a_line) {
    host_.notice(fmt::format("{} took {:.3g} s", label, trial.solve_seconds));
  }
  if (!trial.finished()) return trial;

  trial.errors = gauge_.measure(variant, last);
  if (measured_.empty()) {
    for (const StudyError& error : trial.errors) measured_.push_back(error.norms.variable);
  }
  if (inspect) inspect(last);
  return trial;
}

std::vector<int> Study::printed() const {
  constexpr std::size_t room = 4;
  std::vector<int> variables = measured_;
  if (variables.size() > room && variables.front() < run_.declaration().unknowns) {
    std::erase_if(variables, [&](int k) { return k >= run_.declaration().unknowns; });
  }
  return variables;
}

// The worst of the unknowns, or of the other variables if no unknown was measured.
std::string Study::verdict(const StudyRun& trial) const {
  const int unknowns = run_.declaration().unknowns;
  if (trial.errors.empty()) return "the reference";
  StudyError worst = trial.errors.front();
  for (const StudyError& error : trial.errors) {
    const bool counts = error.norms.variable < unknowns || measured().front() >= unknowns;
    if (counts && error.relative > worst.relative) worst = error;
  }
  if (worst.is_round_off()) {
    return has_exact_solution() ? "exact to round-off" : "the same to round-off";
  }
  return fmt::format("off by {:.{}g}%", 100 * worst.relative, worst.relative > 0.9 ? 3 : 2);
}

std::vector<std::string> Study::printed_row(std::vector<std::string> first_cells,
                                            const StudyRun& trial) const {
  std::vector<std::string> row = std::move(first_cells);
  if (!trial.finished()) {
    row.push_back("failed: " + trial.failure);
    return row;
  }
  for (const int k : printed()) {
    const StudyError* error = trial.error(k);
    row.push_back(error ? fmt::format("{:.1e}", error->norms.l1) : "-");
  }
  row.insert(row.end(), {std::to_string(trial.steps), fmt::format("{:.4f}", trial.solve_seconds),
                         verdict(trial)});
  return row;
}

std::vector<std::string> Study::csv_header() const {
  std::vector<std::string> header = first_columns_;
  header.insert(header.end(), {"status", "steps", "solve_seconds", "fallbacks"});
  for (const int k : measured_) {
    for (const char* norm : {"l1_", "linf_"}) header.push_back(norm + name_of_variable(k));
  }
  return header;
}

std::vector<std::string> Study::csv_row(std::vector<std::string> first_cells,
                                        const StudyRun& trial) const {
  std::vector<std::string> row = std::move(first_cells);
  const char* status = !trial.finished() ? "failed" : trial.errors.empty() ? "reference" : "done";
  row.insert(row.end(),
             {status, std::to_string(trial.steps), fmt::format("{:.4g}", trial.solve_seconds),
              std::to_string(trial.fallbacks)});
  for (const int k : measured_) {
    const StudyError* error = trial.error(k);
    row.push_back(error ? fmt::to_string(error->norms.l1) : "");
    row.push_back(error ? fmt::to_string(error->norms.linf) : "");
  }
  return row;
}

StudyOutcome Study::publish(Page page, ResultTable csv, const std::vector<StudyRun>& trials,
                            bool has_succeeded) const {
  csv.header.emplace_back("warnings");
  for (std::size_t k = 0; k < trials.size(); ++k) {
    std::string& kinds = csv.rows[k].emplace_back();
    for (const Warning& warning : trials[k].warnings) {
      kinds += (kinds.empty() ? "" : " ") + warning.kind;
    }
  }
  const std::vector<std::string> warnings = warnings_by_kind(trials);
  page.notes.insert(page.notes.end(), warnings.begin(), warnings.end());
  page.settings = resolved_text(run_);
  files_.write(render_page(page, run_), csv);
  const ResultTable& table = page.tables.front();
  std::string text = fmt::format("{}\n{}\n\n{}:\n{}\n", page.title, page.subtitle, table.caption,
                                 aligned_text(table));
  for (const std::string& note : page.notes) text += note + '\n';
  return {has_succeeded ? ExitStatus::done : ExitStatus::run_failed,
          text + (page.notes.empty() ? "" : "\n"), files_.paths_in_words(), warnings};
}

}  // namespace incell::engine
