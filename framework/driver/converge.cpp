#include <fmt/format.h>
#include <fmt/ranges.h>

#include "driver/study.hpp"
#include "io/report/run_tables.hpp"
#include "problem/network/network.hpp"
#include "problem/spacing.hpp"

namespace incell::engine {
namespace {

struct Norm {
  double ErrorNorms::*value;
  std::string_view key, name;
};
constexpr std::array study_norms{Norm{&ErrorNorms::l1, "l1", "L1"},
                                 Norm{&ErrorNorms::linf, "linf", "Largest"}};

/// The trials of a study, coarsest first.
class Refinement {
 public:
  Refinement(const Study& study, std::vector<Index> cells, std::vector<StudyRun> trials)
      : study_(study), cells_(std::move(cells)), trials_(std::move(trials)) {
    for (std::size_t m = 0; m < cells_.size() && !study.has_exact_solution(); ++m) {
      if (trials_[m].finished()) reference_ = cells_[m];
    }
  }

  std::string reference() const {
    return reference_ ? fmt::format("the finest mesh, {} cells", *reference_)
                      : "the exact solution";
  }

  ResultTable table(const Norm& norm, const std::vector<int>& variables) const {
    ResultTable table{fmt::format("{} errors against {}", norm.name, reference()), {"cells"}, {}};
    for (const int k : variables) {
      table.header.insert(table.header.end(), {study_.name_of_variable(k), "order"});
    }
    table.header.insert(table.header.end(), {"steps", "seconds"});
    for (std::size_t m = 0; m < cells_.size(); ++m) {
      const StudyRun& trial = trials_[m];
      std::vector<std::string>& row = table.rows.emplace_back(1, std::to_string(cells_[m]));
      if (!trial.finished()) {
        row.push_back("failed: " + trial.failure);
        continue;
      }
      for (const int k : variables) {
        const StudyError* error = trial.error(k);
        const std::optional<double> p = order(m, k, norm);
        row.push_back(error ? fmt::format("{:.2e}", error->norms.*norm.value) : "-");
        row.push_back(p ? fmt::format("{:.2f}", *p) : "-");
      }
      row.insert(row.end(),
                 {std::to_string(trial.steps), fmt::format("{:.4f}", trial.solve_seconds)});
    }
    return table;
  }

  ResultTable csv() const {
    ResultTable table{"", study_.csv_header(), {}};
    for (std::size_t m = 0; m < cells_.size(); ++m) {
      table.rows.push_back(study_.csv_row({std::to_string(cells_[m])}, trials_[m]));
    }
    for (const int k : study_.measured()) {
      for (const Norm& norm : study_norms) {
        table.header.push_back(fmt::format("order_{}_{}", norm.key, study_.name_of_variable(k)));
        for (std::size_t m = 0; m < cells_.size(); ++m) {
          const std::optional<double> p = order(m, k, norm);
          table.rows[m].push_back(p ? fmt::format("{:.4f}", *p) : "");
        }
      }
    }
    return table;
  }

  /// An error that was not measured is 0, which the page does not draw.
  Json json(int variables) const {
    Json meshes = Json::array();
    for (std::size_t m = 0; m < cells_.size(); ++m) {
      if (trials_[m].errors.empty()) continue;
      std::vector<double> l1(variables), linf(variables);
      for (const StudyError& error : trials_[m].errors) {
        l1[error.norms.variable] = error.norms.l1;
        linf[error.norms.variable] = error.norms.linf;
      }
      meshes.push_back({{"cells", cells_[m]}, {"l1", l1}, {"linf", linf}});
    }
    return {{"reference", reference()}, {"meshes", meshes}};
  }

  std::vector<std::string> notes() const {
    std::vector<std::string> notes;
    if (reference_) {
      notes.emplace_back(
          "No exact solution is known, so the finest mesh stands in for it. That "
          "cannot reveal a wrong limit.");
      notes.emplace_back(
          "An order then takes three meshes: it comes from the differences between a mesh and its "
          "two neighbours.");
    }
    const auto has_round_off = [&](const StudyRun& trial) {
      return std::ranges::any_of(trial.errors, &StudyError::is_round_off);
    };
    if (std::ranges::any_of(trials_, has_round_off)) {
      notes.emplace_back("An error at the level of round-off has no order.");
    }
    return notes;
  }

 private:
  // From the mesh before.
  std::optional<double> order(std::size_t m, int variable, const Norm& norm) const {
    const StudyError* coarse = m > 0 ? trials_[m - 1].error(variable) : nullptr;
    const StudyError* fine = trials_[m].error(variable);
    if (!coarse || !fine || coarse->is_round_off() || fine->is_round_off()) return std::nullopt;
    if (!reference_) {
      return order_from_errors(cells_[m - 1], cells_[m],
                               coarse->norms.*norm.value / fine->norms.*norm.value);
    }
    if (!trials_[m + 1].finished()) return std::nullopt;
    return order_from_differences(
        cells_[m - 1], cells_[m], cells_[m + 1],
        coarse->from_previous.*norm.value / fine->from_previous.*norm.value);
  }

  const Study& study_;
  std::vector<Index> cells_;
  std::vector<StudyRun> trials_;
  std::optional<Index> reference_;
};

}  // namespace

StudyOutcome refine_mesh(const RunDescription& run, const std::vector<Index>& counts,
                         const Place& place, const StudyOptions& options, Host& host) {
  Study study(run, options, host, "converge", {"cells"});

  // The finest mesh goes first: it may not fit, and without an exact solution it is the reference.
  std::vector<StudyRun> trials(counts.size());
  std::vector<Index> cells = counts;
  for (std::size_t m = counts.size(); m-- > 0;) {
    RunDescription variant = run;
    if (has_reaches(run)) {
      variant = with_network_cells(run, counts[m], place);
      cells[m] = variant.domain->cells();
      if (m + 1 < cells.size() && cells[m] == cells[m + 1])
        throw place.error(
            "two of these give the reaches the same cells; count those of all reaches together");
    } else {
      variant.mesh = with_cells(run.mesh, counts[m], place);
    }
    variant.cells_place = place;
    if (run.plane) {
      const double rows = static_cast<double>(counts[m]) * static_cast<double>(run.plane->y.cells) /
                          static_cast<double>(run.mesh.cells);
      if (std::max(rows, static_cast<double>(counts[m])) > most_cells_each_way)
        throw place.error("more cells than any memory holds; use fewer");
      set_plane_cells(variant, counts[m], std::max<Index>(std::llround(rows), 1));
    }
    trials[m] = study.solve(variant, fmt::format("{} cells", cells[m]));
  }
  const Refinement refinement(study, cells, trials);

  Page page;
  page.body = "converge.html";
  page.scripts = {"plots.js", "converge.js"};
  page.title = run.name + ": convergence";
  page.subtitle = fmt::format("{}, reconstruction {}, order {}. t = {:.9g}.", model_in_words(run),
                              word_for(run.scheme.reconstruction), run.scheme.order, run.end_time);
  page.notes = refinement.notes();
  for (const Norm& norm : study_norms)
    page.tables.push_back(refinement.table(norm, study.printed()));
  page.data = refinement.json(static_cast<int>(run.declaration().variables.size()));
  return study.publish(std::move(page), refinement.csv(), trials,
                       std::ranges::all_of(trials, &StudyRun::finished));
}

}  // namespace incell::engine
