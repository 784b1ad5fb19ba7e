#include "plugin/junction_rules.hpp"

#include <boost/algorithm/string/classification.hpp>
#include <boost/algorithm/string/split.hpp>
#include <optional>

#include "plugin/plugin_system.hpp"

namespace incell::engine {
namespace {

/// From "name(a, b): c = a*b; c + 1".
std::optional<ModelFunction> parsed_function(std::string text) {
  std::erase(text, ' ');
  const std::size_t open = text.find('('), close = text.find("):");
  if (open == 0 || close == std::string::npos || open >= close) return std::nullopt;
  ModelFunction function{text.substr(0, open), {}, {}};
  boost::split(function.arguments, text.substr(open + 1, close - open - 1), boost::is_any_of(","));
  std::vector<std::string> steps;
  boost::split(steps, text.substr(close + 2), boost::is_any_of(";"));
  for (const std::string& step : steps) {
    const std::size_t equals = &step == &steps.back() ? 0 : step.find('=');
    if (equals == std::string::npos || step.empty()) return std::nullopt;
    function.steps.emplace_back(step.substr(0, equals), step.substr(equals > 0 ? equals + 1 : 0));
  }
  return function;
}

}  // namespace

JunctionRules junction_rules_of(const Plugin& plugin, const std::vector<double>& parameters,
                                int path) {
  const std::shared_ptr<const PluginSystem> system = plugin.make_system(parameters, path);
  const Abilities& abilities = system->abilities();
  if (!abilities.junction) return {};
  IncellJunction given{};
  abilities.call(abilities.junction, &given);
  JunctionRules rules;
  for (int k = 0; k < INCELL_MAX_JUNCTION_ITEMS; ++k) {
    if (given.equal[k] != nullptr) rules.equal.emplace_back(given.equal[k]);
    if (given.functions[k] == nullptr) continue;
    if (const std::optional<ModelFunction> function = parsed_function(given.functions[k])) {
      rules.functions.push_back(*function);
    } else {
      abilities.fail("junction", "a function must read like \"name(a, b): c = a*b; c + 1\"");
    }
  }
  return rules;
}

}  // namespace incell::engine
