#include "io/run_file/inheritance.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/run_file/document.hpp"
#include "plugin/discovery.hpp"

namespace incell::engine {
namespace {

/// Whether the user's table has another key that excludes this one.
bool has_alternative(const Node& table, const std::string& key) {
  if (key.starts_with("mesh.") && key != "mesh.symmetry")
    return table.find(key == "mesh.edges" ? "cells" : "edges") != nullptr;
  if (key == "output.times") return table.find("every") != nullptr;
  if (key == "output.every") return table.find("times") != nullptr;
  if (key == "initial.file") return table.find("states") != nullptr;
  return key.starts_with("initial.") && table.find("file") != nullptr;
}

void forget_lines(Node& node) {
  node.place.line = 0;
  for (Node& child : node.children) forget_lines(child);
}

// A value that the user gives stands whole, even if it is a table. Only the run file's own tables
// and the model's parameters are collections of settings.
void add_missing(Node& table, const Node& stored) {
  if (table.kind != Node::Kind::table || stored.kind != Node::Kind::table) return;
  for (const Node& setting : stored.children) {
    const auto given = std::ranges::find(table.children, setting.name, &Node::name);
    if (given == table.children.end()) {
      if (!has_alternative(table, setting.place.key)) table.children.push_back(setting);
    } else if (stored.place.key.empty() || setting.place.key == "model.parameters") {
      add_missing(*given, setting);
    }
  }
}

std::optional<std::string> model_named_in(const Node& root) {
  const Node* model = root.find("model");
  const Node* name = model != nullptr ? model->find("name") : nullptr;
  return name != nullptr ? name->text : std::nullopt;
}

bool was_named(const std::string& model, const std::optional<std::string>& name) {
  std::vector<std::string> notices;
  try {
    return find_plugin(model, {}, notices).declaration().former_name == name;
  } catch (const Error&) {
    return false;
  }
}

}  // namespace

void inherit_settings(Node& root, const std::map<std::string, std::string>& settings) {
  if (settings.empty()) return;
  std::string text;
  for (const auto& [key, value] : settings) text += fmt::format("{} = {}\n", key, value);
  Node stored = parse_document(text, "the settings in checkpoint.bin");
  forget_lines(stored);
  // The restart will be refused for that reason, and not for a parameter that the user never gave.
  const std::optional<std::string> model = model_named_in(root);
  if (model && model != model_named_in(stored) && !was_named(*model, model_named_in(stored)))
    return;
  add_missing(root, stored);
}

}  // namespace incell::engine
