#include "check/description.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace incell::engine {
namespace {

std::string range_of(const ParameterInfo& parameter) {
  std::vector<std::string> bounds;
  if (std::isfinite(parameter.lowest)) {
    bounds.push_back(
        fmt::format("{} {}", parameter.excludes_lowest ? "above" : "at least", parameter.lowest));
  }
  if (std::isfinite(parameter.highest)) {
    bounds.push_back(
        fmt::format("{} {}", parameter.excludes_highest ? "below" : "at most", parameter.highest));
  }
  return bounds.empty() ? "any" : fmt::format("{}", fmt::join(bounds, ", "));
}

std::string combination(const Declaration& declaration, const State& weights) {
  std::string text;
  for (int k = 0; k < weights.size(); ++k) {
    if (weights[k] == 0) continue;
    text += text.empty() ? (weights[k] < 0 ? "-" : "") : (weights[k] < 0 ? " - " : " + ");
    if (std::abs(weights[k]) != 1) text += fmt::format("{} ", std::abs(weights[k]));
    text += declaration.variables[k].name;
  }
  return text;
}

TextTable variables_table(const Declaration& declaration) {
  TextTable table{{{"Variable", "Role", "Units", "Meaning"}}};
  for (int k = 0; k < std::ssize(declaration.variables); ++k) {
    const VariableInfo& variable = declaration.variables[k];
    const char* role = variable.steady ? "steady unknown" : "unknown";
    table.rows.push_back({variable.name, k < declaration.unknowns ? role : "derived",
                          variable.units, variable.text});
  }
  return table;
}

TextTable parameters_table(const Declaration& declaration) {
  TextTable table{{{"Parameter", "Default", "Range", "Meaning"}}};
  for (const ParameterInfo& parameter : declaration.parameters) {
    table.rows.push_back(
        {parameter.name, fmt::format("{}", parameter.default_value),
         range_of(parameter) + (parameter.may_vary ? "; may vary with x" : "") +
             (parameter.sets_size ? "; a whole number, which decides the variables" : ""),
         parameter.text});
  }
  return table;
}

/// Adds a column that says who provides each part under one path.
void add_parts(const Model& model, TextTable& table) {
  const System& system = *model.system;
  const auto who = [&](Part part) {
    return system.provides(part) && (!model.viscous || part == Part::eigenvalues) ? "own"
                                                                                  : "generic";
  };
  const std::vector<std::pair<const char*, std::string>> parts{
      {"Part", model.path_name()},
      {"flux", system.has_flux() ? "own" : "none"},
      {"eigenvalues", who(Part::eigenvalues)},
      {"path integral", who(Part::path_integral)},
      {"Roe matrix", who(Part::roe_matrix)},
      {"Roe waves", who(Part::roe_waves)},
      {"exact Riemann solver", who(Part::riemann)},
      {"balance variables", system.has_balance() ? "own" : "none"},
      {"radial flow", system.has_spreading() ? "own" : "none"},
      {"reflection in a wall", system.has_reflection() ? "own" : "none"}};
  table.rows.resize(parts.size());
  for (std::size_t row = 0; row < parts.size(); ++row) {
    if (table.rows[row].empty()) table.rows[row].emplace_back(parts[row].first);
    table.rows[row].push_back(parts[row].second);
  }
}

std::vector<std::string> facts_of(const Declaration& declaration, Solver solver) {
  std::vector<std::string> sets, conserved, facts;
  for (const std::vector<int>& set : declaration.sets) {
    std::vector<std::string> names(set.size());
    for (std::size_t k = 0; k < set.size(); ++k) names[k] = declaration.variables[set[k]].name;
    sets.push_back(fmt::format("({})", fmt::join(names, ", ")));
  }
  facts.push_back(fmt::format("A state is given as {}.", fmt::join(sets, " or ")));
  conserved.reserve(declaration.conserved.size());
  for (const State& weights : declaration.conserved)
    conserved.push_back(combination(declaration, weights));
  if (!conserved.empty())
    facts.push_back(fmt::format("Conserved: {}.", fmt::join(conserved, ", ")));
  constexpr std::array solvers{"roe", "godunov", "hll"};
  facts.push_back(fmt::format("The default path is {}, and the default solver is {}.",
                              declaration.paths[0].name, solvers[static_cast<int>(solver)]));
  return facts;
}

}  // namespace

Description describe_model(const Plugin& plugin) {
  const Declaration& declaration = plugin.declaration();
  Description description{{variables_table(declaration)}, {}};
  if (!declaration.parameters.empty()) description.tables.push_back(parameters_table(declaration));
  TextTable paths{{{"Path", "Meaning"}}}, parts{{}, false};
  for (int path = 0; path < std::ssize(declaration.paths); ++path) {
    paths.rows.push_back({declaration.paths[path].name, declaration.paths[path].text});
    const Model model = plugin.make_model(plugin.default_parameters(), path);
    add_parts(model, parts);
    if (path == 0) description.facts = facts_of(declaration, model.default_solver);
  }
  description.tables.push_back(paths);
  description.tables.push_back(parts);
  return description;
}

}  // namespace incell::engine
