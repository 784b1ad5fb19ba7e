#include "io/run_file/definitions.hpp"

#include <fmt/format.h>

#include <numbers>

#include "io/run_file/toml_text.hpp"
#include "problem/formula_text.hpp"

namespace incell::engine {

void require_free_name(const Node& node, const RunDescription& run) {
  const std::string& name = node.name;
  if (!is_formula_name(name)) {
    throw node.error(
        "formulas cannot use this name; use letters, digits and _, with no digit first");
  }
  const Declaration& model = run.declaration();
  const auto is_called = [&](const auto& info) { return info.name == name; };
  const char* owner = nullptr;
  if (name == "x" || name == "t" || name == "pi" || (run.plane && name == "y"))
    owner = "a name in every formula";
  if (is_formula_function(name)) owner = "a function";
  if (std::ranges::any_of(model.variables, is_called)) owner = "a variable of the model";
  if (std::ranges::any_of(model.parameters, is_called)) {
    owner = "a parameter of the model, which model.parameters sets";
  }
  if (run.constants.contains(name)) owner = "a constant";
  if (owner != nullptr) throw node.error(fmt::format("{} is {}; choose another name", name, owner));
}

void read_constants(const Node& table, RunDescription& run) {
  if (table.kind != Node::Kind::table) throw table.wrong_kind("a table of the form name = number");
  std::map<std::string_view, const Node*> waiting;
  for (const Node& node : table.children) {
    require_free_name(node, run);
    if (node.kind == Node::Kind::string) {
      waiting[node.name] = &node;
    } else {
      run.constants[node.name] = read_formula(node, {})(0, 0);
    }
  }
  const auto is_waiting = [&](std::string_view name) { return waiting.contains(name); };
  while (!waiting.empty()) {
    const auto ready = std::ranges::find_if(waiting, [&](const auto& entry) {
      return std::ranges::none_of(formula_names_in(entry.second->as_string()), is_waiting);
    });
    if (ready == waiting.end()) {
      throw waiting.begin()->second->error(
          "depends on constants that are defined by each other; give one of them a number");
    }
    const double value = read_formula(*ready->second, defined_names(run))(0, 0);
    run.constants[ready->second->name] = value;
    waiting.erase(ready);
  }
}

FormulaNames defined_names(const RunDescription& run) {
  const Declaration& declaration = run.declaration();
  FormulaNames names{.constants = {{"pi", std::numbers::pi}, {"e", std::numbers::e}},
                     .tables = run.tables};
  if (run.plane) names.rasters = run.plane->rasters;
  // A formula that seems to use a variable must not quietly get a constant of that name.
  for (const VariableInfo& variable : declaration.variables) names.constants.erase(variable.name);
  for (std::size_t p = 0; p < declaration.parameters.size(); ++p) {
    if (run.model.varying.find(static_cast<int>(p)) != nullptr) continue;
    names.constants[declaration.parameters[p].name] = run.model.parameters[p];
  }
  for (const auto& [name, value] : run.constants) names.constants[name] = value;
  return names;
}

Formula read_formula(const Node& node, const FormulaNames& names) {
  if (node.kind == Node::Kind::string) return {node.as_string(), names, node.place};
  if (node.kind == Node::Kind::real || node.kind == Node::Kind::integer) {
    return Formula(node.as_real());
  }
  throw node.wrong_kind("a number, or a formula in quotation marks");
}

std::filesystem::path read_path(const Node& node, const std::filesystem::path& folder) {
  const std::string text = path_from_toml(node.as_string());
  if (text.empty() || text.find('\0') != std::string::npos) {
    throw node.error("is not a path; name a file or folder");
  }
  return node.place.on_command_line() ? std::filesystem::path(text) : folder / text;
}

}  // namespace incell::engine
