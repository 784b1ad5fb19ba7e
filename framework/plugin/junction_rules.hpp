#pragma once

#include <string>
#include <utility>
#include <vector>

#include "plugin/plugin.hpp"

namespace incell::engine {

/// A function that a model brings for the formulas of couplings.
struct ModelFunction {
  std::string name;
  std::vector<std::string> arguments;
  /// Names and their formulas. Each may use those before it, and the last is the function's value.
  std::vector<std::pair<std::string, std::string>> steps;
};

/// What a model says about networks; see IncellJunction.
struct JunctionRules {
  std::vector<std::string> equal;
  std::vector<ModelFunction> functions;
};

/// Empty if the model declares none. Throws Error if its declaration is unsound.
JunctionRules junction_rules_of(const Plugin& plugin, const std::vector<double>& parameters,
                                int path);

}  // namespace incell::engine
