#include "io/report/run_tables.hpp"

#include <fmt/format.h>

#include <cstring>

#include "simulation/balance.hpp"

namespace incell::engine {
namespace {

ResultTable front_table(const Snapshot& last) {
  constexpr std::size_t most_rows = 30;
  const std::vector<Front> fronts = jumps_among(last.solver_state().fronts);
  ResultTable table{"Fronts at the end", {"kind", "family", "x", "speed"}, {}};
  for (const Front& front : fronts) {
    if (table.rows.size() == most_rows) {
      table.rows.push_back({fmt::format("summary.json lists all {}.", fronts.size())});
      break;
    }
    table.rows.push_back({front.fresh ? "not yet parted" : std::string(name_of(front.kind)),
                          front.fresh ? "" : std::to_string(front.family + 1),
                          fmt::format("{:.9g}", last.problem().mesh.x(front.cell, front.fraction)),
                          fmt::format("{:.9g}", front.speed)});
  }
  return table;
}

ResultTable balance_table(const Snapshot& last) {
  const double since = last.solver_state().ledger.since;
  ResultTable table{fmt::format("Balance since t = {:.9g}: the totals, and what came in", since),
                    {"conserved"},
                    {}};
  for (const Balance& balance : balances(last)) {
    std::vector<std::string>& row = table.rows.emplace_back(1, balance.name);
    for (const Balance::Term& term : balance.terms()) {
      if (table.rows.size() == 1) table.header.push_back(term.name);
      row.push_back(fmt::format("{:.7g}", term.value));
    }
    row.back() = fmt::format("{:.1e}", balance.residual());
  }
  return table;
}

}  // namespace

std::string model_in_words(const RunDescription& run) {
  return fmt::format("{}, path {}, solver {}", run.declaration().name, run.model.path_name(),
                     word_for(run.scheme.solver));
}

std::vector<std::string> run_notes(const Snapshot& last, const RunResult& result) {
  std::vector<std::string> notes;
  if (result.ending == Ending::failed) {
    notes = {"The run failed, and ends here with its last good state: " + result.failure};
  } else if (result.ending == Ending::interrupted) {
    notes = {"The run was interrupted. Continue it with --restart."};
  }
  for (const Warning& warning : last.solver_state().warnings.list)
    notes.push_back("Warning: " + in_words(warning));
  return notes;
}

std::vector<ResultTable> result_tables(const Snapshot& last, const RunResult& result) {
  ResultTable errors{
      "Errors against the exact solution, at the end", {"variable", "L1", "largest"}, {}};
  for (const ErrorNorms& norms : result.errors) {
    errors.rows.push_back({last.declaration().variables[norms.variable].name,
                           fmt::format("{:.2e}", norms.l1), fmt::format("{:.2e}", norms.linf)});
  }
  ResultTable fallbacks{"Fallbacks to a safer scheme", {"kind", "count"}, {}};
  for (const auto& [kind, count] : last.solver_state().fallbacks) {
    fallbacks.rows.push_back({kind, std::to_string(count)});
  }
  return {balance_table(last), errors, front_table(last), fallbacks};
}

ResultTable run_up_table(const PageView& view) {
  ResultTable table{
      "Run-up: the highest level against a dry bank", {"variable", "level", "at x", "at t"}, {}};
  if (const PageView::Seen& seen = view.seen(); seen.has_run_up && view.picture().ground) {
    table.rows.push_back({view.variables()[view.picture().layers.back().level].name,
                          fmt::format("{:.5g}", seen.run_up), fmt::format("{:.7g}", seen.run_up_x),
                          view.clock().text(seen.run_up_time)});
  }
  return table;
}

Extremes::Extremes(const PageView& view) : view_(view) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  ranges_.assign(view.variables().size(), {{infinity}, {-infinity}});
}

void Extremes::include(const Snapshot& now) {
  view_.for_each_chunk(now, [&](Index first, Index count, Rows values) {
    view_.hide_dry_levels(count, values);
    for (int k = 0; k < std::ssize(ranges_); ++k) {
      const auto at = [&](Index j) {
        return Extreme{values[k][j], now.problem().mesh.centre(first + j), now.solver_state().time};
      };
      for (Index j = 0; j < count; ++j) {
        if (values[k][j] < ranges_[k].lowest.value) ranges_[k].lowest = at(j);
        if (values[k][j] > ranges_[k].highest.value) ranges_[k].highest = at(j);
      }
    }
  });
}

ResultTable Extremes::table() const {
  ResultTable table{"Extremes of the cell averages, over all frames",
                    {"variable", "lowest", "at x", "at t", "highest", "at x", "at t"},
                    {}};
  for (std::size_t k = 0; k < ranges_.size(); ++k) {
    if (ranges_[k].lowest.value > ranges_[k].highest.value) continue;
    std::vector<std::string>& row = table.rows.emplace_back(1, view_.variables()[k].name);
    for (const Extreme& extreme : {ranges_[k].lowest, ranges_[k].highest}) {
      row.insert(row.end(), {fmt::format("{:.7g}", extreme.value), fmt::format("{:.7g}", extreme.x),
                             view_.clock().text(extreme.time)});
    }
  }
  return table;
}

std::string Extremes::save() const {
  return {reinterpret_cast<const char*>(ranges_.data()), ranges_.size() * sizeof(Range)};
}

void Extremes::restore(std::string_view saved) {
  if (saved.empty() || saved.size() % sizeof(Range) != 0 ||
      saved.size() > ranges_.size() * sizeof(Range))
    return;
  std::memcpy(ranges_.data(), saved.data(), saved.size());
}

}  // namespace incell::engine
