#include "io/run_file/viscosity_keys.hpp"

#include <fmt/format.h>

#include "io/run_file/definitions.hpp"

namespace incell::engine {
namespace {

/// `things` is what the array must hold for each unknown.
const std::vector<Node>& one_for_each_unknown(const Node& node, const Declaration& declaration,
                                              std::string_view things) {
  std::vector<std::string> names(static_cast<std::size_t>(declaration.unknowns));
  for (std::size_t k = 0; k < names.size(); ++k) names[k] = declaration.variables[k].name;
  const std::string wanted =
      fmt::format("{} {}, one for each unknown ({})", names.size(), things, listed(names));
  if (node.kind != Node::Kind::array) throw node.wrong_kind("an array of " + wanted);
  if (node.children.size() != names.size()) {
    throw node.error(fmt::format("has the wrong size, {}; give {}", node.children.size(), wanted));
  }
  return node.children;
}

}  // namespace

void read_model_path(const Node& table, ModelChoice& model, std::vector<std::string>& notices) {
  const Declaration& declaration = model.plugin.declaration();
  const std::string viscous = viscous_profile_path().name;
  const Node *path = table.find("path"), *matrix = table.find("viscosity");
  const Node* dissipation = table.find("dissipation");
  const Node* given = matrix != nullptr ? matrix : dissipation;
  model.viscosity.is_given = given != nullptr;
  const std::vector<std::string> names = model.path_names();
  const bool is_declared = std::ranges::count(names, viscous) > 0;

  const Node* asking =
      path != nullptr && path->text == viscous && !is_declared ? path : dissipation;
  if (const Node* epsilon = table.find("epsilon")) {
    model.epsilon = epsilon->as_real();
    if (model.epsilon < 0) {
      throw epsilon->error(fmt::format(
          "must be at least 0, not {}; a negative viscosity amplifies short waves", model.epsilon));
    }
    if (model.epsilon > 0) asking = epsilon;
  }
  if (asking != nullptr && matrix == nullptr && !declaration.has_viscosity) {
    throw asking->error(
        fmt::format("needs a viscosity, and the model {0} has none; give model.viscosity, as {1} "
                    "rows of {1} numbers or formulas",
                    declaration.name, declaration.unknowns));
  }
  std::string chosen =
      given != nullptr || (model.epsilon > 0 && is_declared) ? viscous : names.front();
  if (path != nullptr) chosen = names[path->as_choice(names)];
  model.choose_path(chosen);
  if (given != nullptr && !model.viscosity.is_used && model.epsilon == 0) {
    notices.push_back(fmt::format("{} is not used, since model.path is {} and not {}",
                                  given->place.key, chosen, viscous));
  }
  const Node* blamed = matrix != nullptr ? matrix : table.find("name");
  model.viscosity.place = blamed->place;
  if (dissipation != nullptr) model.viscosity.dissipation_place = dissipation->place;
}

void read_viscosity(const Node& table, RunDescription& run) {
  const Node *matrix = table.find("viscosity"), *dissipation = table.find("dissipation");
  const Declaration& declaration = run.declaration();
  GivenViscosity& given = run.model.viscosity;
  FormulaNames names = defined_names(run);
  for (const VariableInfo& variable : declaration.variables)
    names.variables.push_back(variable.name);
  if (matrix != nullptr) {
    for (const Node& row : one_for_each_unknown(*matrix, declaration, "rows")) {
      for (const Node& entry : one_for_each_unknown(row, declaration, "entries")) {
        given.matrix.push_back(read_formula(entry, names));
      }
    }
  }
  if (dissipation == nullptr) return;
  for (int k = 0; k < declaration.unknowns; ++k) {
    names.variables.push_back(declaration.variables[k].name + "_x");
  }
  for (const Node& entry : one_for_each_unknown(*dissipation, declaration, "entries")) {
    given.dissipation.push_back(read_formula(entry, names));
  }
}

}  // namespace incell::engine
