#include "io/run_file/flat_bed.hpp"

#include <strings.h>

#include "io/run_file/definitions.hpp"
#include "io/table/layout.hpp"

namespace incell::engine {
namespace {

std::vector<std::string> names_in_initial_data(const Node& initial,
                                               const std::filesystem::path& folder) {
  const Node *file = initial.find("file"), *states = initial.find("states");
  if (file != nullptr && (states == nullptr || file->place.on_command_line())) {
    TableLines lines(read_path(*file, folder));
    return read_layout(lines, {{"x"}, {"x"}}, {}, "name x and the variables in a header").names;
  }
  std::vector<std::string> names;
  if (states == nullptr) return names;
  for (const Node& state : states->as_array()) {
    for (const Node& value : state.children) names.push_back(value.name);
  }
  return names;
}

}  // namespace

Plugin form_for_initial_data(const Plugin& plugin, const Node& root,
                             const std::filesystem::path& folder) {
  Plugin flat = plugin.on_flat_bed();
  if (&flat.declaration() == &plugin.declaration()) return flat;
  std::vector<std::string> names = names_in_initial_data(*root.find("initial"), folder);
  if (const Node* reaches = root.find("reaches")) {
    for (const Node& reach : reaches->children) {
      if (const Node* initial = reach.find("initial"))
        std::ranges::copy(names_in_initial_data(*initial, folder), std::back_inserter(names));
    }
  }
  for (const std::string& name : names) {
    const auto is_in = [&](const Plugin& form) {
      return std::ranges::any_of(form.declaration().variables, [&](const VariableInfo& one) {
        return strcasecmp(one.name.c_str(), name.c_str()) == 0;
      });
    };
    if (is_in(plugin) && !is_in(flat)) return plugin;
  }
  return names.empty() ? plugin : flat;
}

}  // namespace incell::engine
