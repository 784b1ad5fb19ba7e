#include "io/run_file/network_keys.hpp"

#include <fmt/format.h>

#include <set>

#include "io/run_file/data_keys.hpp"
#include "io/run_file/definitions.hpp"
#include "io/run_file/network_tables.hpp"

namespace incell::engine {
namespace {

/// The tables of a line that a reach has too. Those at the top of the run file are its defaults.
const std::vector<std::string> tables_of_reach{"mesh",    "initial", "boundary", "source",
                                               "inflows", "exact",   "constants"};

void require_plain_name(const Node& node, const std::string& name, std::string_view what) {
  if (name.empty() || std::ranges::any_of(name, [](unsigned char c) { return c < ' '; }))
    throw node.error(
        fmt::format("{} needs a name, on one line and without control characters", what));
}

void require_table(const Node& node, std::string_view example) {
  if (node.kind != Node::Kind::table)
    throw node.wrong_kind(fmt::format("a table such as {}", example));
}

/// Gives `own` the keys that it lacks, and notes them. Data and edges stand whole.
void add_defaults(Node& own, const Node& defaults, std::set<std::string>& used) {
  require_table(own, "{ key = value }");
  if ((own.name == "initial" && !own.children.empty()) || own.find("edges") != nullptr) return;
  for (const Node& value : defaults.children) {
    if (own.find(value.name) != nullptr) continue;
    own.children.push_back(value);
    used.insert(value.place.key);
  }
}

}  // namespace

NetworkReader::NetworkReader(Node& root, const RunDescription& run,
                             const std::filesystem::path& folder, std::vector<std::string>& notices)
    : root_(root) {
  for (const char* name : {"reaches", "junctions", "lumped"})
    require_table(table(name), fmt::format("[{}.NAME]; a file is named under [network]", name));
  add_network_tables(root, run.declaration(), folder, notices);
  for (const VariableInfo& variable : run.declaration().variables)
    network_->names.variables.push_back(variable.name);
  JunctionRules rules = junction_rules_of(run.model.plugin, run.model.parameters, run.model.path);
  network_->equal = std::move(rules.equal);
  network_->names.functions = std::move(rules.functions);
  name_members();
  find_listed_ends();
  if (!has_reaches()) take_coupled_ends(table("boundary"), 0);
}

Node& NetworkReader::table(std::string_view name) { return child_table(root_, name); }

void NetworkReader::name_members() {
  const Node& reaches = table("reaches");
  if (reaches.children.size() > most_reaches)
    throw reaches.error(fmt::format("more than the limit of {} reaches; give fewer", most_reaches));
  const auto enter = [](const Node& node, auto& numbers, std::string_view what) {
    require_plain_name(node, node.name, what);
    if (!numbers.emplace(node.name, std::ssize(numbers)).second)
      throw node.error(
          "this name is given twice, or starts like another and is too long; change it");
  };
  for (const Node& node : reaches.children) enter(node, network_->names.reaches, "a reach");
  for (const Node& node : table("lumped").children)
    enter(node, network_->names.lumped, "an unknown");
  for (const Node& node : table("junctions").children) {
    enter(node, junction_numbers_, "a junction");
    node.with_keys({"between", "equal", "flow", "inflow", "at"});
    network_->junctions.push_back({.name = node.name, .place = node.place});
  }
}

Index NetworkReader::junction_named(const Node& name) {
  if (!name.text || name.text->empty()) {
    throw name.error(
        "names no junction; write its name in quotation marks, as in { junction = \"fork\" }");
  }
  require_plain_name(name, *name.text, "a junction");
  const auto [entry, is_new] = junction_numbers_.emplace(*name.text, std::ssize(junction_numbers_));
  if (is_new) network_->junctions.push_back({.name = *name.text, .place = name.place});
  return entry->second;
}

void NetworkReader::find_listed_ends() {
  for (const Node& entry : table("junctions").children) {
    const Node* between = entry.find("between");
    if (between == nullptr) continue;
    const Index number = junction_numbers_.at(entry.name);
    for (const Node& name : between->as_array()) {
      const End end = network_->names.end_named(name.as_string(), name.place);
      if (const auto [other, is_new] = junction_of_end_.emplace(end.number(), number); !is_new) {
        throw name.error(fmt::format("{} is already an end of the junction {}; list it once",
                                     name.as_string(),
                                     in_quotes(network_->junctions[other->second].name)));
      }
      network_->junctions[number].ends.push_back(end);
    }
  }
}

void NetworkReader::take_coupled_ends(Node& boundary, Index reach) {
  const auto is_taken = [&](const Node& node) {
    if (node.name != "left" && node.name != "right") return false;
    const End end{reach, node.name == "left" ? Side::left : Side::right};
    const Node* name = node.kind == Node::Kind::table ? node.find("junction") : nullptr;
    const auto listed_in = junction_of_end_.find(end.number());
    const Index number = name != nullptr ? junction_named(*name) : -1;
    if (listed_in != junction_of_end_.end() && listed_in->second != number) {
      throw node.error(fmt::format(
          "this end belongs to the junction {}, whose `between` lists it; remove this condition",
          in_quotes(network_->junctions[listed_in->second].name)));
    }
    if (name == nullptr) {
      const bool is_driven = std::ranges::any_of(node.children, [&](const Node& value) {
        return value.kind == Node::Kind::string && network_->names.are_in(value.as_string());
      });
      if (is_driven) driven_.emplace_back(end, node);
      return is_driven;
    }
    Junction& junction = network_->junctions[number];
    if (node.children.size() > 1) {
      throw node.error(
          fmt::format("too many conditions: the junction {} gives all that this end "
                      "needs; remove the others",
                      in_quotes(junction.name)));
    }
    if (junction_of_end_.emplace(end.number(), number).second) junction.ends.push_back(end);
    return true;
  };
  std::erase_if(boundary.children, is_taken);
}

void NetworkReader::read_reaches(RunDescription& run, const LineReader& read_line) {
  std::vector<std::string> keys = tables_of_reach, model_keys_of_reach{"parameters"};
  if (const std::string key = data_key(run.model.plugin); !key.empty())
    model_keys_of_reach.push_back(key);
  keys.insert(keys.end(), model_keys_of_reach.begin(), model_keys_of_reach.end());
  std::vector<Node> entries = std::move(table("reaches").children);
  std::set<std::string> used;
  network_->reaches.reserve(entries.size());
  for (Node& entry : entries) {
    const Index number = std::ssize(network_->reaches);
    entry.with_keys(keys);
    Node line;
    line.place = entry.place;
    line.children = {table("model"), table("time")};
    for (const std::string& key : model_keys_of_reach) {
      if (entry.find(key) == nullptr) continue;
      Node &own = child_table(entry, key), &shared = child_table(line.children[0], key);
      if (key == "parameters") add_defaults(own, shared, used);
      shared = std::move(own);
    }
    for (const std::string& key : tables_of_reach) {
      if (entry.find(key) == nullptr && root_.find(key) == nullptr) continue;
      Node defaults = table(key);
      std::erase_if(defaults.children, [&](const Node& side) {
        const End end{number, side.name == "left" ? Side::left : Side::right};
        return key == "boundary" && junction_of_end_.contains(end.number());
      });
      add_defaults(line.children.emplace_back(std::move(child_table(entry, key))), defaults, used);
    }
    take_coupled_ends(child_table(line, "boundary"), number);
    const RunDescription& own =
        network_->reaches.emplace_back(Reach{entry.name, read_line(std::move(line))}).run;
    if (own.max_step) run.max_step = std::min(*own.max_step, run.max_step.value_or(HUGE_VAL));
    entry = {};
  }
  for (const char* key : {"mesh", "initial", "boundary"}) {
    for (const Node& value : table(key).children) {
      if (!used.contains(value.place.key))
        throw value.error(
            "every reach has its own, so this default is not used; set that of a reach");
    }
  }
  const RunDescription& first = network_->reaches.front().run;
  run.mesh = first.mesh, run.cells_place = first.cells_place,
  run.initial.place = table("reaches").place;
  run.end_time = first.end_time, run.until_steady = first.until_steady;
  run.domain = domain_of_reaches(network_->reaches);
}

void NetworkReader::check_ends(Junction& junction, const Node* entry) const {
  if (junction.ends.size() < 2) {
    std::vector<std::string> others;
    for (const Junction& other : network_->junctions) {
      if (other.name != junction.name) others.push_back(other.name);
    }
    throw junction.place.error(fmt::format(
        "the junction {} has {}, and needs two or more{}; write {{ junction = {} }} at another "
        "end, or "
        "give {} a boundary condition",
        in_quotes(junction.name),
        junction.ends.empty() ? "no end" : "only one end, " + network_->name_of(junction.ends[0]),
        others.empty() || !nearest_name(junction.name, others)
            ? ""
            : fmt::format(" (did you mean {}?)",
                          in_quotes(nearest_name(junction.name, others).value_or(""))),
        in_quotes(junction.name), junction.ends.empty() ? "its ends" : "this one"));
  }
  const Node* between = entry != nullptr ? entry->find("between") : nullptr;
  if (between != nullptr && between->children.size() < junction.ends.size()) {
    throw between->error(
        fmt::format("{} names the junction {} too; list it here, or give it another junction",
                    network_->name_of(junction.ends.back()), in_quotes(junction.name)));
  }
  if (entry == nullptr || entry->find("flow") == nullptr) return;
  if (junction.ends.size() > 2) {
    throw entry->error(
        fmt::format("the structure {} has {} ends, and a flow joins two; put a short "
                    "reach between it and a junction of the others",
                    in_quotes(junction.name), junction.ends.size()));
  }
  if (between != nullptr) return;
  if (junction.ends[0].side == junction.ends[1].side) {
    throw entry->error(fmt::format("which way does the flow count? Add between = [\"{}\", \"{}\"]",
                                   network_->name_of(junction.ends[0]),
                                   network_->name_of(junction.ends[1])));
  }
  if (junction.ends[0].side == Side::left) std::swap(junction.ends[0], junction.ends[1]);
}

CouplingFormula NetworkReader::read_coupling(const Node& node, const CouplingScope& scope) const {
  if (node.kind == Node::Kind::string)
    return compile_coupling(node.as_string(), network_->names, scope, node.place);
  return {.text = {}, .formula = read_formula(node, {}), .place = node.place};
}

void NetworkReader::read_junction(Junction& junction, const Node& entry) const {
  const FormulaNames& constants = network_->constants[junction.ends[0].reach];
  const CouplingScope scope{constants, false, junction.ends};
  if (const Node* flow = entry.find("flow")) {
    for (const char* key : {"equal", "inflow"}) {
      if (const Node* other = entry.find(key)) {
        throw other->error(
            fmt::format("the structure {} has too many conditions, since its flow "
                        "decides all; remove this, or `flow`",
                        in_quotes(junction.name)));
      }
    }
    junction.flow = read_coupling(*flow, scope);
  }
  if (const Node* inflow = entry.find("inflow")) junction.inflow = read_coupling(*inflow, scope);
  if (const Node* equal = entry.find("equal")) {
    junction.equal.emplace();
    junction.equal_place = equal->place;
    for (const Node& node :
         equal->kind == Node::Kind::string ? std::vector{*equal} : equal->as_array()) {
      junction.equal->push_back(node.as_string());
      junction.equal_at_first_end.push_back(read_coupling(node, {constants, true}));
    }
  }
  if (const Node* at = entry.find("at")) {
    if (at->as_array().size() != 2) throw at->error("give two numbers, as in [x, y]");
    junction.at = {at->children[0].as_real(), at->children[1].as_real()};
  }
}

DrivenEnd NetworkReader::read_driven(const End& end, const Node& node,
                                     const RunDescription& run) const {
  const Declaration& declaration = run.declaration();
  node.with_keys(network_->names.variables, "variable");
  DrivenEnd driven{end};
  GivenValues given;
  for (int k = 0; k < std::ssize(declaration.variables); ++k) {
    const Node* value = node.find(declaration.variables[k].name);
    if (value == nullptr) continue;
    if (declaration.variables[k].steady)
      throw value->error("is steady in this model, so no end can give it; remove it");
    given.values.push_back({k, Formula(), value->place});
    driven.variables.push_back(k);
    CouplingFormula formula = read_coupling(*value, {network_->constants[end.reach], true});
    for (Reference& name : formula.references) {
      if (name.kind == Reference::Kind::end && name.index == end.number())
        name.kind = Reference::Kind::own;
    }
    driven.values.push_back(std::move(formula));
  }
  if (!given.set_around(declaration))
    throw node.error("these variables cannot be given together; give some of one state's");
  return driven;
}

void NetworkReader::read_lumped(const RunDescription& run) {
  const FormulaNames constants = defined_names(run);
  std::set<std::string> of_reaches;
  for (const Reach& reach : network_->reaches) {
    for (const auto& constant : reach.run.constants) of_reaches.insert(constant.first);
  }
  for (const auto& function : run.tables) of_reaches.insert(function->description().name);
  for (const Node& node : table("lumped").children) {
    require_free_name(node, run);
    if (of_reaches.contains(node.name))
      throw node.error(
          fmt::format("{} is a table or a reach's constant; choose another name", node.name));
    node.with_keys({"initial", "rate"});
    network_->lumped.push_back({node.name,
                                read_formula(node.require("initial", "0.0"), constants)(0, 0),
                                read_coupling(node.require("rate", "\"-k*y\""), {constants})});
  }
}

void NetworkReader::finish(RunDescription& run) {
  if (!has_reaches() && network_->junctions.empty() && driven_.empty() &&
      network_->names.lumped.empty())
    return;
  if (run.plane || run.model.epsilon > 0) {
    throw table(run.plane ? "mesh" : "model")
        .error(fmt::format(
            "a run {} can have no reaches, junctions or lumped unknowns; remove one or the other",
            run.plane ? "in two dimensions" : "with model.epsilon"));
  }
  const auto line = [&](const End& end) -> RunDescription& {
    return has_reaches() ? network_->reaches[end.reach].run : run;
  };
  const auto couple = [&](const End& end) {
    (end.side == Side::left ? line(end).left : line(end).right) = {BoundaryKind::coupled};
  };
  for (Index r = 0; r < std::max<Index>(std::ssize(network_->reaches), 1); ++r)
    network_->constants.push_back(defined_names(line({r})));
  read_lumped(run);
  const std::vector<Node>& entries = table("junctions").children;
  bool is_forced = !network_->lumped.empty() || !driven_.empty();
  for (std::size_t j = 0; j < network_->junctions.size(); ++j) {
    Junction& junction = network_->junctions[j];
    check_ends(junction, j < entries.size() ? &entries[j] : nullptr);
    if (j < entries.size()) read_junction(junction, entries[j]);
    is_forced = is_forced || junction.flow || junction.inflow;
    for (const End& end : junction.ends) {
      couple(end);
      if (line(end).mesh.symmetry == Symmetry::planar) continue;
      throw junction.place.error(fmt::format(
          "{} has mesh.symmetry, which no junction can join; remove that", network_->name_of(end)));
    }
  }
  for (const auto& [end, node] : driven_) {
    couple(end);
    network_->driven.push_back(read_driven(end, node, run));
  }
  constexpr double least_forced_steps = 100;  // as for any run that is forced
  if (is_forced && !run.max_step && run.end_time > 0)
    run.max_step = run.end_time / least_forced_steps;
  for (const Lumped& lumped : network_->lumped) run.output.lumped.push_back(lumped.name);
  run.network = network_;
}

Gauge read_gauge_on_reach(const Node& node, const RunDescription& run) {
  require_table(node, "{ reach = \"upper\", x = 300 }");
  node.with_keys({"reach", "x"});
  const Node &name = node.require("reach", "\"NAME\""), &place = node.require("x", "0.0");
  const Index reach = run.network->names.end_named(name.as_string() + ".left", name.place).reach;
  const Mesh& mesh = run.network->reaches[reach].run.mesh;
  const double x = place.as_real();
  if (x < mesh.x_min || x > mesh.x_max) {
    throw place.error(
        fmt::format("must lie in its reach, from {} to {}, not at {}", mesh.x_min, mesh.x_max, x));
  }
  return {.name = node.name, .x = x, .position = {static_cast<double>(reach), x}};
}

}  // namespace incell::engine
