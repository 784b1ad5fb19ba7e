#include "problem/cautions.hpp"

#include <fmt/format.h>

#include <cmath>
#include <limits>

#include "problem/states.hpp"
#include "problem/units.hpp"

namespace incell::engine {
namespace {

/// x and t are taken to be in metres and seconds if the model names a unit for any unknown.
std::string units_of(const Declaration& model, const std::string& name) {
  const auto variable = std::ranges::find(model.variables, name, &VariableInfo::name);
  if (variable != model.variables.end()) return variable->units;
  const auto has_units = [](const VariableInfo& info) { return info.units.size() > 1; };
  if (std::ranges::none_of(model.variables, has_units)) return "";
  return name == "x" ? "m" : name == "t" ? "s" : "";
}

void check_units(const RunDescription& run, const GivenValues& given, bool is_rate,
                 std::vector<Caution>& cautions) {
  const Declaration& model = run.declaration();
  for (const GivenValue& value : given.values) {
    const auto call = value.formula.as_table_call();
    if (!call) continue;
    const TableFunction::Description& table = call->first->description();
    const std::array names{call->second, model.variables[value.variable].name};
    for (std::size_t k = 0; k < names.size(); ++k) {
      std::string expected = units_of(model, names[k]);
      if (k == 1 && is_rate && !expected.empty()) expected += value.inlet ? " m s-1" : " s-1";
      if (!units_differ(table.units[k], expected)) continue;
      cautions.push_back(
          {fmt::format("table_units_{}_{}", table.name, k == 0 ? "argument" : "value"),
           fmt::format("The header of the table {} gives its {} in {}, but {} takes it in {}. "
                       "Nothing is converted; give tables.{} the key scale.",
                       table.name, k == 0 ? "argument" : "value", table.units[k], value.place.key,
                       expected, table.name),
           run.mesh.x_min});
    }
  }
}

/// Over the domain and the run. An argument that depends on the state may have any value.
std::pair<double, double> range_of(const Formula& argument, const RunDescription& run) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  constexpr int stretches = 32;
  if (argument.uses_variables()) return {-infinity, infinity};
  double low = infinity, high = -infinity;
  for (int i = 0; i <= stretches; ++i) {
    const double x = std::lerp(run.mesh.x_min, run.mesh.x_max, 1.0 * i / stretches);
    for (int n = 0; n <= stretches; ++n) {
      double value = 0;
      argument.evaluate(1, &x, run.end_time * n / stretches, {}, &value);
      low = std::fmin(low, value), high = std::fmax(high, value);
    }
  }
  return {low, high};
}

/// From the reading before an empty row to the one after it. At an end, it reaches to that row.
struct TableGap {
  double from = 0, to = 0;
  std::int64_t line = 0;
};

/// The longest that the arguments from `low` to `high` meet; one of length 0 if there is none.
TableGap longest_gap(const TableFunction& table, double low, double high) {
  const std::vector<double>& arguments = table.arguments();
  const bool wraps = table.description().outside == Outside::repeat &&
                     (low < arguments.front() || high > arguments.back());
  TableGap longest;
  for (const auto& [argument, line] : table.description().empty_rows) {
    const auto [first, after] = std::equal_range(arguments.begin(), arguments.end(), argument);
    if (first != after) continue;
    const TableGap gap{after == arguments.begin() ? argument : after[-1],
                       after == arguments.end() ? argument : *after, line};
    const bool is_met = wraps || (gap.from < high && gap.to > low);
    if (is_met && gap.to - gap.from > longest.to - longest.from) longest = gap;
  }
  return longest;
}

void check_gaps(const RunDescription& run, const GivenValues& given,
                std::vector<Caution>& cautions) {
  for (const GivenValue& value : given.values) {
    for (const Formula::TableCall& call : value.formula.table_calls()) {
      const TableFunction::Description& table = call.table->description();
      const std::string kind = "table_gap_" + table.name;
      if (table.empty_rows.empty() || std::ranges::count(cautions, kind, &Caution::kind) > 0)
        continue;
      const auto [low, high] = range_of(call.argument, run);
      const TableGap gap = longest_gap(*call.table, low, high);
      if (gap.from == gap.to) continue;
      cautions.push_back(
          {kind,
           fmt::format("The table {} lacks readings that {} needs, and the nearest ones stand in "
                       "for them. The longest gap is from {:.9g} to {:.9g} (line {} of {}).",
                       table.name, value.place.key, gap.from, gap.to, gap.line,
                       table.file.filename().string()),
           run.mesh.x_min});
    }
  }
}

void check_given_steady(const Problem& problem, Side side, std::vector<Caution>& cautions) {
  constexpr double noticeable_part_of_state = 1e-3;
  const Declaration& model = problem.model.system->declaration();
  for (const GivenValue& value : problem.boundary(side).given.values) {
    const VariableInfo& variable = model.variables[value.variable];
    if (!variable.steady) continue;
    const State end = initial_state_at_end(problem, side);
    const double given = value.formula(0, 0, all_variables(*problem.model.system, end).data());
    if (std::abs(given - end[value.variable]) <= noticeable_part_of_state * largest(end) &&
        value.formula.is_constant()) {
      continue;
    }
    cautions.push_back(
        {fmt::format("{}_steady_value_unused", name_of(side)),
         fmt::format("{} is not used: {} cannot change, and keeps its initial {:.6g} at that end.",
                     value.place.key, variable.name, end[value.variable]),
         problem.mesh.end(side)});
  }
}

}  // namespace

std::vector<Caution> find_cautions(const RunDescription& run, const Problem& problem) {
  std::vector<Caution> cautions;
  for (const GivenValues& state : run.initial.states) {
    check_units(run, state, false, cautions);
    check_gaps(run, state, cautions);
  }
  check_gaps(run, run.model.varying, cautions);
  for (const GivenValues* given : {&run.left.given, &run.right.given, &run.exact, &run.source}) {
    check_units(run, *given, given == &run.source, cautions);
    check_gaps(run, *given, cautions);
  }
  for (const Side side : both_sides) check_given_steady(problem, side, cautions);
  return cautions;
}

}  // namespace incell::engine
