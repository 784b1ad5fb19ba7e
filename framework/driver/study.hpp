// What `compare` and `converge` share: several runs of one problem, and a page about them.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "driver/studies.hpp"
#include "io/report/page.hpp"
#include "io/report/study_errors.hpp"
#include "io/report/study_files.hpp"

namespace incell::engine {

struct StudyRun {
  std::string label;
  std::string failure;  ///< the message, if the run failed
  std::int64_t steps = 0, fallbacks = 0;
  double solve_seconds = 0;
  std::vector<StudyError> errors;  ///< empty after a failure, and for the reference
  std::vector<Warning> warnings;

  bool finished() const { return failure.empty(); }
  /// Null if that variable was not measured.
  const StudyError* error(int variable) const;
};

class Study {
 public:
  /// `first_columns` of the CSV say which run a row is.
  Study(const RunDescription& run, const StudyOptions& options, Host& host, const std::string& name,
        std::vector<std::string> first_columns);

  /// Solves a variant of the run, with the steps that it would take alone. `inspect` sees the
  /// state at the end, unless the run fails. Bad input and signals throw Error.
  StudyRun solve(const RunDescription& variant, const std::string& label,
                 const std::function<void(const Snapshot&)>& inspect = {});

  /// Makes the first run that finishes the reference, even if an exact solution is known.
  void measure_from_first_run() { gauge_.ignore_exact_solution(); }
  bool has_exact_solution() const { return !gauge_.uses_reference(); }
  /// The variables with errors. A terminal has room for few, so it may get only the unknowns.
  const std::vector<int>& measured() const { return measured_; }
  std::vector<int> printed() const;
  const std::string& name_of_variable(int k) const { return run_.declaration().variables[k].name; }

  /// Such as "off by 2.6%".
  std::string verdict(const StudyRun& trial) const;
  /// The printed errors, the steps, the seconds and the verdict; or the failure.
  std::vector<std::string> printed_row(std::vector<std::string> first_cells,
                                       const StudyRun& trial) const;

  /// The CSV's header and a trial's row, up to the errors.
  std::vector<std::string> csv_header() const;
  std::vector<std::string> csv_row(std::vector<std::string> first_cells,
                                   const StudyRun& trial) const;

  /// Adds the warnings of the trials, which are the CSV's rows, and writes both files. The text is
  /// the page's subtitle, first table and notes.
  StudyOutcome publish(Page page, ResultTable csv, const std::vector<StudyRun>& trials,
                       bool has_succeeded) const;

 private:
  const RunDescription& run_;
  StudyOptions options_;
  Host& host_;
  std::vector<std::string> first_columns_;
  StudyFiles files_;
  ErrorGauge gauge_;
  std::vector<int> measured_;
};

}  // namespace incell::engine
