#include "io/run_file/given_values.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>
#include <utility>

#include "io/run_file/definitions.hpp"
#include "problem/surveyed.hpp"

namespace incell::engine {
namespace {

struct Uses {
  bool x = false, t = false, variables = false;
  std::optional<PlaneSide> side = {};
};

// On a side, one coordinate is fixed, and the variables are those of the line that ends there.
void name_side(const PlaneSide& side, const RunDescription& run, FormulaNames& known) {
  known.line = axis_names[1 - side.axis];
  known.constants[axis_names[side.axis]] =
      (side.axis == 0 ? run.mesh : run.plane->y).end(side.side);
  if (known.variables.empty()) return;
  const std::vector<std::string> names = std::exchange(known.variables, {});
  for (const int k : run.plane->layout->frames[side.axis].along)
    known.variables.push_back(k < 0 ? "" : names[k]);
}

GivenValues read_values(const Node& table, const RunDescription& run, Uses uses) {
  std::vector<std::string> names;
  for (const VariableInfo& variable : run.declaration().variables) names.push_back(variable.name);
  table.with_keys(names, "variable");
  GivenValues given{{}, table.place};
  FormulaNames known = defined_names(run);
  known.x = uses.x;
  known.t = uses.t;
  if (uses.variables) known.variables = names;
  if (run.plane) known.line = "y";
  if (uses.side) name_side(*uses.side, run, known);
  for (int k = 0; k < std::ssize(names); ++k) {
    if (const Node* node = table.find(names[k])) {
      given.values.push_back({k, read_formula(*node, known), node->place});
    }
  }
  return given;
}

/// "(tau, u, e) or (tau, u, p)"
std::string sets_in_words(const RunDescription& run) {
  const Declaration& declaration = run.declaration();
  std::string text;
  for (const std::vector<int>& set : declaration.sets) {
    std::vector<std::string> names;
    names.reserve(set.size());
    for (const int k : set) {
      if (!is_surveyed(run, k)) names.push_back(declaration.variables[k].name);
    }
    text += fmt::format("{}({})", text.empty() ? "" : " or ", listed(names));
  }
  return text;
}

GivenValues read_state(const Node& table, const RunDescription& run) {
  const Declaration& declaration = run.declaration();
  GivenValues state = read_values(table, run, {.x = true});
  add_surveyed(run, state);
  const std::optional<int> around = state.set_around(declaration);
  if (!around) {
    throw table.error("these variables do not form a state; give " + sets_in_words(run));
  }
  std::vector<std::string> missing;
  for (const int k : declaration.sets[*around]) {
    if (state.find(k) != nullptr) continue;
    if (declaration.variables[k].is_optional) {
      state.values.push_back({k, Formula(), table.place});
    } else {
      missing.push_back(declaration.variables[k].name);
    }
  }
  std::ranges::sort(state.values, {}, &GivenValue::variable);
  if (!missing.empty()) {
    throw table.error(
        fmt::format("missing {}; a state gives {}", listed(missing), sets_in_words(run)));
  }
  return state;
}

std::vector<double> read_breaks(const Node& array, const Mesh& mesh) {
  std::vector<double> breaks;
  for (const Node& node : array.as_array()) {
    const double x = node.as_real();
    if (x <= mesh.x_min || x >= mesh.x_max) {
      throw node.error(fmt::format("must lie inside the domain, between {} and {}, not at {}",
                                   mesh.x_min, mesh.x_max, x));
    }
    if (!breaks.empty() && x <= breaks.back()) {
      throw node.error(fmt::format("breaks must rise, but {} follows {}", x, breaks.back()));
    }
    breaks.push_back(x);
  }
  return breaks;
}

/// Tries the formulas that are needed only later, as far as they do not depend on the state: at
/// irregular points, and for the tables' sake at the ends too. Only one time may matter.
void try_on_line(const GivenValues& given, const RunDescription& run, double first_time,
                 int samples, const std::string& line) {
  const auto fraction = [samples](int s) { return (s + std::numbers::inv_pi) / samples; };
  for (const GivenValue& value : given.values) {
    const Formula& formula = value.formula;
    if (formula.uses_variables()) continue;
    for (const double x : {run.mesh.x_min, run.mesh.x_max}) {
      for (const double t : {first_time, run.end_time}) formula(x, t);
    }
    const bool varies_in_time = formula.uses(Axis::t) && first_time < run.end_time;
    for (int n = 0; n < (varies_in_time ? samples : 1); ++n) {
      const double t = std::lerp(first_time, run.end_time, fraction(n));
      for (int s = 0; s < (formula.uses(Axis::x) ? samples : 1); ++s) {
        const double x = std::lerp(run.mesh.x_min, run.mesh.x_max, fraction(s));
        if (std::isfinite(formula(x, t))) continue;
        const std::string where = formula.uses(Axis::x) ? fmt::format("x = {:.6g}, ", x) : "";
        throw value.not_finite(fmt::format("{}{}t = {:.6g}", where, line, t), run.declaration());
      }
    }
  }
}

Inlet read_inlet(const Node& entry, const Mesh& mesh) {
  const Node& x = entry.require("x", "2.5, or x = [2.0, 3.0]");
  const bool is_stretch = x.kind == Node::Kind::array;
  if (is_stretch && x.children.size() != 2)
    throw x.error("must be a point, or a stretch [from, to]");
  Inlet inlet{entry.name, (is_stretch ? x.children[0] : x).as_real(),
              (is_stretch ? x.children[1] : x).as_real()};
  if (inlet.from > inlet.to)
    throw x.error(fmt::format("must ascend; write [{}, {}]", inlet.to, inlet.from));
  if (inlet.from < mesh.x_min || inlet.to > mesh.x_max)
    throw x.error(fmt::format("must lie in the domain, from {} to {}", mesh.x_min, mesh.x_max));
  return inlet;
}

void try_formulas(const GivenValues& given, const RunDescription& run, double first_time,
                  int axis = 0) {
  constexpr int samples_on_line = 200, samples_in_plane = 30;
  if (!run.plane) return try_on_line(given, run, first_time, samples_on_line, "");
  const Mesh& across = axis == 0 ? run.plane->y : run.mesh;
  for (int n = 0; n < samples_in_plane; ++n) {
    const double at = across.centre((across.cells - 1) * n / (samples_in_plane - 1));
    const OnLine line(at);
    try_on_line(given, run, first_time, samples_in_plane,
                fmt::format("{} = {:.6g}, ", axis_names[1 - axis], at));
  }
}

}  // namespace

InitialChoice read_initial(const Node& table, const RunDescription& run) {
  InitialChoice initial;
  initial.place = table.place;
  const Node& states = table.require("states", "[{ variable = value, ... }]");
  for (const Node& state : states.as_array()) initial.states.push_back(read_state(state, run));
  if (initial.states.empty()) throw states.error("is empty; give at least one state");

  const Node* breaks = table.find("breaks");
  if (breaks != nullptr) initial.breaks = read_breaks(*breaks, run.mesh);
  if (initial.breaks.size() + 1 != initial.states.size()) {
    throw(breaks != nullptr ? *breaks : states)
        .error(fmt::format("initial.breaks has {} entries and initial.states has {}; give one "
                           "break fewer than states",
                           initial.breaks.size(), initial.states.size()));
  }
  return initial;
}

std::shared_ptr<const InitialChoice> read_geometry(const Node& table, const RunDescription& run) {
  if (const Node* geometry = table.find("geometry")) {
    return std::make_shared<InitialChoice>(
        read_initial(geometry->with_keys({"breaks", "states"}), run));
  }
  const bool has_steady = std::ranges::any_of(run.declaration().variables, &VariableInfo::steady);
  if (!has_steady || !stations_of(run).empty() || table.find("states") == nullptr) return nullptr;
  try {
    return std::make_shared<InitialChoice>(read_initial(table, run));
  } catch (const Error&) {
    return nullptr;  // They are for another mesh or model.
  }
}

Boundary read_boundary(const Node& side, const RunDescription& run, const System& system,
                       std::optional<PlaneSide> of_plane) {
  const Declaration& declaration = run.declaration();
  Boundary boundary{.place = side.place};
  if (side.kind != Node::Kind::table) {
    boundary.kind =
        static_cast<BoundaryKind>(side.as_choice({boundary_names.begin(), boundary_names.end()}));
    if (boundary.kind == BoundaryKind::wall && !system.has_reflection()) {
      throw side.error(
          fmt::format("the model {} declares no reflection, so it has no wall; use "
                      "\"open\" or \"periodic\", or give variables",
                      declaration.name));
    }
    return boundary;
  }
  if (const Node* uniform = side.find("uniform")) {
    if (side.children.size() > 1)
      throw uniform->error("variables are given beside it; an end has one or the other");
    const Node& slope = uniform->with_keys({"slope"}).require("slope", "0.001");
    if (slope.as_real() < 0)
      throw slope.error("must not be negative; it is the bed's fall along the flow");
    return {.kind = BoundaryKind::uniform, .slope = slope.real, .place = side.place};
  }
  const Node* incident = side.find("incident");
  if (incident != nullptr && side.children.size() > 1) {
    throw incident->error("variables are given beside it; an end has one or the other");
  }
  boundary = {incident != nullptr ? BoundaryKind::incident : BoundaryKind::given,
              read_values(incident != nullptr ? *incident : side, run,
                          {.t = true, .variables = incident == nullptr, .side = of_plane})};
  if (boundary.given.values.empty())
    throw side.error("gives no variable; give one, or use \"open\"");
  if (!of_plane && !boundary.given.set_around(declaration)) {
    throw side.error("these variables cannot be given together; give some of " +
                     sets_in_words(run));
  }
  try_formulas(boundary.given, run, 0, of_plane ? of_plane->axis : 0);
  return boundary;
}

void read_inflows(const Node& table, RunDescription& run) {
  if (table.kind != Node::Kind::table) throw table.wrong_kind("a table of named inflows");
  for (const Node& entry : table.children) {
    if (entry.kind != Node::Kind::table)
      throw entry.wrong_kind("a table with x and the rate of an unknown");
    const Inlet inlet = read_inlet(entry, run.mesh);
    Node rates = entry;
    std::erase_if(rates.children, [](const Node& child) { return child.name == "x"; });
    if (rates.children.empty()) {
      throw entry.error(fmt::format("brings nothing; give the rate of an unknown, such as {} = 1.0",
                                    run.declaration().variables.front().name));
    }
    for (GivenValue& value : read_source(rates, run).values) {
      value.inlet = inlet;
      run.source.values.push_back(std::move(value));
    }
  }
  // Their order decides the round-off, and so must not be the file's.
  std::ranges::stable_sort(run.source.values, {}, [](const GivenValue& value) {
    return value.inlet ? std::optional(value.inlet->name) : std::nullopt;
  });
}

GivenValues read_source(const Node& table, const RunDescription& run) {
  const Declaration& declaration = run.declaration();
  GivenValues source = read_values(table, run, {.x = true, .t = true, .variables = true});
  std::vector<std::string> changing;
  for (int k = 0; k < declaration.unknowns; ++k) {
    if (!declaration.variables[k].steady) changing.push_back(declaration.variables[k].name);
  }
  for (const GivenValue& value : source.values) {
    const std::string& name = declaration.variables[value.variable].name;
    if (std::ranges::count(changing, name) > 0) continue;
    throw value.place.error(fmt::format(
        "{} {}; give the rate of change of one of the unknowns {}", name,
        value.variable < declaration.unknowns ? "is steady in this model" : "is derived",
        listed(changing)));
  }
  try_formulas(source, run, 0);
  return source;
}

GivenValues read_measured(const Node& table, const RunDescription& run) {
  return read_values(table, run, {.x = true, .t = true});
}

GivenValues read_exact(const Node& table, const RunDescription& run) {
  GivenValues exact = read_values(table, run, {.x = true, .t = true});
  try_formulas(exact, run, run.end_time);
  return exact;
}

}  // namespace incell::engine
