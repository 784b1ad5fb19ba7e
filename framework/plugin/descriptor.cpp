#include "plugin/descriptor.hpp"

#include <fmt/format.h>

#include <set>
#include <stdexcept>

namespace incell::engine {
namespace {

constexpr int longest_list = 256, most_legs = 64;

template <class... Arguments>
void demand(bool holds, fmt::format_string<Arguments...> cause, Arguments&&... arguments) {
  if (!holds) throw std::runtime_error(fmt::format(cause, std::forward<Arguments>(arguments)...));
}

std::string text_or_empty(const char* text) { return text != nullptr ? text : ""; }

void check_list(const void* list, int count, const char* what) {
  demand(count >= 0 && count <= longest_list, "it declares {} {}; the limit is {}", count, what,
         longest_list);
  demand(count == 0 || list != nullptr, "its list of {} is null", what);
}

/// Names become keys of run files and columns of tables.
std::string new_name(const char* given, const char* what, std::set<std::string>& taken) {
  std::string name = text_or_empty(given);
  demand(!name.empty(), "a {} has no name", what);
  demand(std::none_of(name.begin(), name.end(), [](unsigned char c) { return c < ' '; }),
         "the name of a {} holds a control character", what);
  demand(taken.insert(name).second, "it declares the {} '{}' twice", what, name);
  return name;
}

void read_variables(const IncellPlugin& plugin, Declaration& result) {
  const int size = result.unknowns = plugin.unknown_count;
  demand(size >= 1 && size <= max_unknowns, "it declares {} unknowns; a model has 1 to {}", size,
         max_unknowns);
  check_list(plugin.variables, plugin.variable_count, "variables");
  demand(plugin.variable_count >= size, "it names only {} of its {} unknowns",
         plugin.variable_count, size);
  std::set<std::string> names;
  for (int k = 0; k < plugin.variable_count; ++k) {
    const IncellVariable& variable = plugin.variables[k];
    const int mass = static_cast<int>(variable.flags >> 8U & 0xffU) - 1;
    demand(mass < size && mass != k, "its variable {} is the momentum of no other unknown", k);
    result.variables.push_back({new_name(variable.name, "variable", names),
                                text_or_empty(variable.text), text_or_empty(variable.units),
                                (variable.flags & INCELL_VARIABLE_STEADY) != 0,
                                (variable.flags & INCELL_VARIABLE_POSITIVE) != 0,
                                (variable.flags & INCELL_VARIABLE_BED) != 0, mass,
                                (variable.flags & INCELL_VARIABLE_OPTIONAL) != 0});
  }

  result.sets.emplace_back();
  for (int k = 0; k < size; ++k) result.sets[0].push_back(k);
  check_list(plugin.sets, plugin.set_count, "sets of variables");
  for (int s = 0; s < plugin.set_count; ++s) {
    const std::set<int> members(plugin.sets + s * size, plugin.sets + (s + 1) * size);
    demand(std::ssize(members) == size && *members.begin() >= 0 &&
               *members.rbegin() < plugin.variable_count,
           "its set {} does not list {} different variables", s, size);
    result.sets.emplace_back(plugin.sets + s * size, plugin.sets + (s + 1) * size);
  }

  check_list(plugin.conserved, plugin.conserved_count, "conserved combinations");
  for (int c = 0; c < plugin.conserved_count; ++c) {
    result.conserved.push_back(ConstRows{plugin.conserved + c * size, 1}.get(0, size));
    demand(is_finite(result.conserved.back()), "its conserved combination {} is not finite", c);
  }
}

void read_parameters(const IncellPlugin& plugin, Declaration& result) {
  check_list(plugin.parameters, plugin.parameter_count, "parameters");
  std::set<std::string> names;
  for (int k = 0; k < plugin.parameter_count; ++k) {
    const IncellParameter& given = plugin.parameters[k];
    const ParameterInfo parameter{new_name(given.name, "parameter", names),
                                  text_or_empty(given.text),
                                  given.default_value,
                                  given.lowest,
                                  given.highest,
                                  (given.flags & INCELL_EXCLUDES_LOWEST) != 0,
                                  (given.flags & INCELL_EXCLUDES_HIGHEST) != 0,
                                  (given.flags & INCELL_MAY_VARY) != 0,
                                  (given.flags & INCELL_SETS_SIZE) != 0};
    const double value = given.default_value;
    demand((parameter.excludes_lowest ? value > given.lowest : value >= given.lowest) &&
               (parameter.excludes_highest ? value < given.highest : value <= given.highest),
           "the default of its parameter '{}', {}, is outside that parameter's range",
           parameter.name, value);
    result.parameters.push_back(parameter);
  }
  demand(std::ranges::count(result.parameters, true, &ParameterInfo::sets_size) ==
             (plugin.resized != nullptr ? 1 : 0),
         "the function `resized` and one parameter with INCELL_SETS_SIZE need each other");
}

void read_paths(const IncellPlugin& plugin, Declaration& result) {
  check_list(plugin.paths, plugin.path_count, "paths");
  std::set<std::string> names;
  for (int k = 0; k < plugin.path_count; ++k) {
    const IncellPath& path = plugin.paths[k];
    const std::string name = new_name(path.name, "path", names);
    demand(path.legs >= 1 && path.legs <= most_legs,
           "its path '{}' has {} legs; a path has 1 to {}", name, path.legs, most_legs);
    result.paths.push_back({name, text_or_empty(path.text), static_cast<int>(path.legs)});
  }
  const bool declares_paths = !result.paths.empty();
  if (!declares_paths) result.paths = default_paths(result);
  result.has_viscosity = (plugin.flags & INCELL_HAS_VISCOSITY) != 0;
  // A path of that name that the author has derived by hand stands.
  if (result.has_viscosity && !names.contains(viscous_profile_path().name)) {
    result.paths.insert(declares_paths ? result.paths.end() : result.paths.begin(),
                        viscous_profile_path());
  }
}

std::optional<Solver> read_solver(const char* name) {
  if (name == nullptr) return std::nullopt;
  const std::string_view given = name;
  if (given == "roe") return Solver::roe;
  if (given == "godunov") return Solver::godunov;
  demand(given == "hll", "its default solver '{}' is none of roe, godunov and hll", given);
  return Solver::hll;
}

}  // namespace

PluginDescriptor read_descriptor(const IncellPlugin* plugin) {
  demand(plugin != nullptr,
         "incell_plugin() gave no table; the model may have thrown an exception");
  demand(plugin->version >= 1, "its table has no boundary version; set it to INCELL_ABI_VERSION");
  demand(plugin->version >= INCELL_ABI_VERSION,
         "it was built for boundary version {}, and this engine has version {}; rebuild it with "
         "this engine's SDK",
         plugin->version, INCELL_ABI_VERSION);
  demand(plugin->version <= INCELL_ABI_VERSION,
         "it needs boundary version {}, and this engine has version {}; update the engine, or "
         "rebuild the plugin with this engine's SDK",
         plugin->version, INCELL_ABI_VERSION);
  demand(plugin->size == sizeof(IncellPlugin),
         "its table has {} bytes in place of {}; set its size to sizeof(IncellPlugin)",
         plugin->size, sizeof(IncellPlugin));

  PluginDescriptor table;
  table.entries = *plugin;
  const IncellPlugin& entries = table.entries;
  demand(entries.matrix != nullptr, "its table has no matrix function");
  std::set<std::string> none;
  table.declaration.name = new_name(entries.name, "model", none);
  table.declaration.summary = text_or_empty(entries.summary);
  table.declaration.former_name = text_or_empty(entries.former_name);
  table.declaration.is_convex = (entries.flags & INCELL_IS_CONVEX) != 0;
  table.declaration.default_solver = read_solver(entries.default_solver);
  read_variables(entries, table.declaration);
  read_parameters(entries, table.declaration);
  read_paths(entries, table.declaration);
  return table;
}

}  // namespace incell::engine
