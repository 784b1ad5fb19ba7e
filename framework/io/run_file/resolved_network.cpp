#include "io/run_file/resolved_network.hpp"

#include <fmt/format.h>

#include <set>

#include "base/nearest.hpp"
#include "io/run_file/toml_text.hpp"
#include "problem/network/network.hpp"

namespace incell::engine {
namespace {

bool is_table_of_line(const std::string& table) {
  return table == "mesh" || table == "initial" || table == "boundary" || table == "source" ||
         table == "inflows" || table == "exact";
}

std::string toml_coupling(const CouplingFormula& formula) {
  return formula.text.empty() ? toml_real(formula.formula(0, 0)) : toml_string(formula.text);
}

std::string toml_strings(std::vector<std::string> texts) {
  for (std::string& text : texts) text = toml_string(text);
  return '[' + listed(texts) + ']';
}

/// The condition of each coupled end, by its number.
std::map<Index, std::string> coupled_conditions(const Network& network) {
  std::map<Index, std::string> conditions;
  for (const Junction& junction : network.junctions) {
    for (const End& end : junction.ends)
      conditions[end.number()] = toml_inline_table({"junction = " + toml_string(junction.name)});
  }
  for (const DrivenEnd& driven : network.driven) {
    std::vector<std::string> pairs;
    pairs.reserve(driven.values.size());
    for (std::size_t i = 0; i < driven.values.size(); ++i) {
      pairs.push_back(toml_key(network.names.variables[driven.variables[i]]) + " = " +
                      toml_coupling(driven.values[i]));
    }
    conditions[driven.end.number()] = toml_inline_table(pairs);
  }
  return conditions;
}

void add_junction(const Network& network, const Junction& junction,
                  std::vector<ResolvedEntry>& entries) {
  const std::string table = "junctions." + toml_key(junction.name);
  std::vector<std::string> ends;
  ends.reserve(junction.ends.size());
  for (const End& end : junction.ends) ends.push_back(network.name_of(end));
  entries.push_back({table, "between", toml_strings(ends)});
  if (junction.equal) entries.push_back({table, "equal", toml_strings(*junction.equal)});
  if (junction.flow) entries.push_back({table, "flow", toml_coupling(*junction.flow)});
  if (junction.inflow) entries.push_back({table, "inflow", toml_coupling(*junction.inflow)});
  if (junction.at)
    entries.push_back({table, "at", toml_reals({junction.at->begin(), junction.at->end()})});
}

}  // namespace

std::vector<ResolvedEntry> with_network_entries(const RunDescription& run,
                                                std::vector<ResolvedEntry> of_line) {
  const Network& network = *run.network;
  const std::map<Index, std::string> conditions = coupled_conditions(network);
  const auto couple = [&](ResolvedEntry& entry, Index reach) {
    const End end{reach, entry.key == "left" ? Side::left : Side::right};
    const auto found = conditions.find(end.number());
    if (entry.table == "boundary" && found != conditions.end()) entry.value = found->second;
  };
  std::vector<ResolvedEntry> entries = std::move(of_line);
  if (has_reaches(run))
    std::erase_if(entries, [](const auto& entry) { return is_table_of_line(entry.table); });
  std::set<std::array<std::string, 3>> shared;
  for (ResolvedEntry& entry : entries) {
    couple(entry, 0);
    shared.insert({entry.table, entry.key, entry.value});
  }
  for (Index r = 0; r < std::ssize(network.reaches); ++r) {
    const std::string table = "reaches." + toml_key(network.reaches[r].name);
    for (ResolvedEntry& entry : resolved_entries(network.reaches[r].run)) {
      couple(entry, r);
      const bool is_of_model =
          entry.table == "model" && (entry.key == "parameters" || entry.key == "sections");
      if ((!is_of_model && !is_table_of_line(entry.table) && entry.table != "constants") ||
          shared.contains({entry.table, entry.key, entry.value})) {
        continue;
      }
      entries.push_back(
          {table, is_of_model ? entry.key : entry.table + '.' + entry.key, std::move(entry.value)});
    }
  }
  for (const Junction& junction : network.junctions) add_junction(network, junction, entries);
  for (const Lumped& lumped : network.lumped) {
    entries.push_back({"lumped", lumped.name,
                       toml_inline_table({"initial = " + toml_real(lumped.initial),
                                          "rate = " + toml_coupling(lumped.rate)})});
  }
  return entries;
}

std::string resolved_gauge_on_reach(const RunDescription& run, const Gauge& gauge) {
  const Reach& reach = run.network->reaches[static_cast<std::size_t>(gauge.position[0])];
  return toml_inline_table({"reach = " + toml_string(reach.name), "x = " + toml_real(gauge.x)});
}

}  // namespace incell::engine
