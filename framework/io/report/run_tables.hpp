// The words and tables of a run's page.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "io/report/page_view.hpp"
#include "io/report/result_table.hpp"
#include "simulation/observer.hpp"

namespace incell::engine {

/// The model, its path and the solver, in one line.
std::string model_in_words(const RunDescription& run);

/// How the run ended, unless it finished, and its warnings.
std::vector<std::string> run_notes(const Snapshot& last, const RunResult& result);

/// The errors, the fronts and the fallbacks. A table may have no rows.
std::vector<ResultTable> result_tables(const Snapshot& last, const RunResult& result);

/// Empty unless there was a shore.
ResultTable run_up_table(const PageView& view);

/// The lowest and highest cell average of each variable, also in frames that the page leaves out.
class Extremes {
 public:
  explicit Extremes(const PageView& view);

  void include(const Snapshot& now);
  ResultTable table() const;

  static constexpr std::size_t saved_bytes_per_variable = 6 * sizeof(double);
  std::string save() const;
  /// The bytes may be those of the first variables alone.
  void restore(std::string_view saved);

 private:
  struct Extreme {
    double value = 0, x = 0, time = 0;
  };
  struct Range {
    Extreme lowest, highest;
  };
  const PageView& view_;
  std::vector<Range> ranges_;
};

}  // namespace incell::engine
