#include "io/run_file/run_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <limits>

#include "io/file_names.hpp"
#include "io/run_file/data_keys.hpp"
#include "io/run_file/definitions.hpp"
#include "io/run_file/document.hpp"
#include "io/run_file/flat_bed.hpp"
#include "io/run_file/gauge_keys.hpp"
#include "io/run_file/given_values.hpp"
#include "io/run_file/inheritance.hpp"
#include "io/run_file/mesh_keys.hpp"
#include "io/run_file/network_keys.hpp"
#include "io/run_file/plane_keys.hpp"
#include "io/run_file/table_keys.hpp"
#include "io/run_file/viscosity_keys.hpp"
#include "io/table/read_table.hpp"
#include "io/text_file.hpp"
#include "plugin/discovery.hpp"
#include "problem/output_times.hpp"
#include "problem/surveyed.hpp"

namespace incell::engine {
namespace {

constexpr std::size_t largest_run_file_mebibytes = 1, largest_network_mebibytes = 256;
constexpr int most_frames = 100'000;

struct TableKeys {
  std::string name;
  std::vector<std::string> keys;
};

/// Where no keys are listed, they are the user's names or the model's variables.
const std::vector<TableKeys> run_file_tables{
    {"model",
     {"name", "path", "parameters", "library", "search", "viscosity", "dissipation", "epsilon"}},
    {"mesh", {"x_min", "x_max", "y_min", "y_max", "cells", "spacing", "edges", "symmetry"}},
    {"constants", {}},
    {"tables", {}},
    {"initial", {"breaks", "states", "file", "geometry"}},
    {"source", {}},
    {"inflows", {}},
    {"boundary", {"left", "right", "bottom", "top"}},
    {"scheme", {"order", "solver", "reconstruction", "cfl", "alpha", "cross_edges", "max_fronts"}},
    {"time", {"start", "end", "until_steady", "max_step"}},
    {"output",
     {"directory", "times", "every", "formats", "checkpoint_seconds", "gauges", "gauge_every",
      "envelope", "arrival"}},
    {"network", {"reaches", "junctions", "lumped"}},
    {"reaches", {}},
    {"junctions", {}},
    {"lumped", {}},
    {"measured", {}},
    {"exact", {}}};

void refuse_keys_of_other_tables(const Node& table, const std::vector<std::string>& own) {
  for (const Node& child : table.children) {
    if (std::count(own.begin(), own.end(), child.name) > 0) continue;
    for (const auto& [name, keys] : run_file_tables) {
      if (std::count(keys.begin(), keys.end(), child.name) == 0) continue;
      throw child.error(fmt::format(
          "unknown key here; did you mean {0}.{1}? It belongs under [{0}]", name, child.name));
    }
  }
}

/// Checks every key, and adds the tables that are left out, empty.
void check_layout(Node& root) {
  std::vector<std::string> names;
  names.reserve(run_file_tables.size());
  for (const TableKeys& table : run_file_tables) names.push_back(table.name);
  refuse_keys_of_other_tables(root, names);
  root.with_keys(names, "table");
  for (const auto& [name, keys] : run_file_tables) {
    if (const Node* table = root.find(name); table == nullptr) {
      Node& added = root.children.emplace_back();
      added.name = name;
      added.place = {root.place.source, root.place.line, root.key_of_child(name)};
    } else if (!keys.empty()) {
      refuse_keys_of_other_tables(*table, keys);
      // A model may add the key of its data.
      if (name != "model" || table->find("name") == nullptr) table->with_keys(keys);
    }
  }
}

struct Interval {
  double lowest = 0, highest = std::numeric_limits<double>::infinity();
  bool excludes_lowest = false, excludes_highest = false;
};

double real_in(const Node& node, const Interval& range) {
  const double value = node.as_real();
  if ((range.excludes_lowest ? value > range.lowest : value >= range.lowest) &&
      (range.excludes_highest ? value < range.highest : value <= range.highest)) {
    return value;
  }
  std::string rule;
  if (std::isfinite(range.lowest)) {
    rule = fmt::format("{} {}", range.excludes_lowest ? "greater than" : "at least", range.lowest);
  }
  if (std::isfinite(range.highest)) {
    rule += fmt::format("{}{} {}", rule.empty() ? "" : " and ",
                        range.excludes_highest ? "less than" : "at most", range.highest);
  }
  throw node.error(fmt::format("must be {}, not {}", rule, value));
}

template <class Named>
std::vector<std::string> names_in(const std::vector<Named>& items) {
  std::vector<std::string> names;
  names.reserve(items.size());
  for (const Named& item : items) names.push_back(item.name);
  return names;
}

Plugin read_plugin(const Node& table, const std::filesystem::path& folder,
                   std::vector<std::string>& notices) {
  const Node& name = table.require("name", "\"NAME\" (see `engine models`)");
  PluginSearch search;
  if (const Node* library = table.find("library")) search.library = read_path(*library, folder);
  if (const Node* folders = table.find("search"); folders != nullptr && folders->text) {
    search.folders.push_back(read_path(*folders, folder));
  } else if (folders != nullptr) {
    for (const Node& node : folders->as_array()) search.folders.push_back(read_path(node, folder));
  }
  const std::string& word = name.as_string();
  try {
    return find_plugin(word, search, notices);
  } catch (const Error& error) {
    throw Error(error.status(), name.error(error.what()).what());
  }
}

bool is_formula_for(const Node& node, const ParameterInfo& parameter) {
  return parameter.may_vary && node.kind == Node::Kind::string;
}

ModelChoice read_model(const Node& table, Plugin plugin, std::vector<std::string>& notices) {
  ModelChoice model{std::move(plugin), {}};
  const Declaration& declaration = model.plugin.declaration();
  std::vector<std::string> keys =
      std::ranges::find(run_file_tables, "model", &TableKeys::name)->keys;
  if (const std::string key = data_key(model.plugin); !key.empty()) keys.push_back(key);
  table.with_keys(keys);
  const Node* given = table.find("parameters");
  if (given != nullptr) given->with_keys(names_in(declaration.parameters), "parameter");
  for (const ParameterInfo& info : declaration.parameters) {
    const Node* node = given != nullptr ? given->find(info.name) : nullptr;
    const Interval range{info.lowest, info.highest, info.excludes_lowest, info.excludes_highest};
    // Only a default may be infinite.
    const bool is_number = node != nullptr && !is_formula_for(*node, info) &&
                           !(std::isinf(node->real) && node->real == info.default_value);
    model.parameters.push_back(is_number ? real_in(*node, range) : info.default_value);
    if (is_number && info.sets_size) node->as_integer(INT32_MIN, INT32_MAX);
  }
  model.plugin = model.plugin.sized_for(model.parameters);
  read_model_path(table, model, notices);
  return model;
}

/// These formulas need the constants and the tables, and cannot use each other.
void read_varying_parameters(const Node& table, RunDescription& run) {
  const Node* given = table.find("parameters");
  if (given == nullptr) return;
  const std::vector<ParameterInfo>& declared = run.declaration().parameters;
  std::vector<GivenValue>& varying = run.model.varying.values;
  for (int p = 0; p < std::ssize(declared); ++p) {
    const Node* node = given->find(declared[p].name);
    if (node != nullptr && is_formula_for(*node, declared[p]))
      varying.push_back({p, Formula(), node->place});
  }
  FormulaNames names = defined_names(run);
  names.x = true;
  if (run.plane) names.line = "y";
  for (GivenValue& value : varying) {
    value.formula = read_formula(*given->find(declared[value.variable].name), names);
  }
}

void read_boundaries(const Node& table, const System& system, RunDescription& run) {
  if (run.plane) return read_plane_sides(table, system, run);
  const Node *left = table.find("left"), *right = table.find("right");
  if (left != nullptr) run.left = read_boundary(*left, run, system);
  if (right != nullptr) run.right = read_boundary(*right, run, system);
  const bool left_wraps = run.left.kind == BoundaryKind::periodic;
  if (left_wraps != (run.right.kind == BoundaryKind::periodic)) {
    throw(left_wraps ? left : right)
        ->error(fmt::format("only one end is periodic; set boundary.{} = \"periodic\" too",
                            left_wraps ? "right" : "left"));
  }
}

void read_pace(const Node& table, const System& system, RunDescription& run) {
  constexpr double least_forced_steps = 100, most_bounded_steps = 1e12;
  if (const Node* node = table.find("until_steady")) {
    run.until_steady = real_in(*node, {0, 1, true, true});
  }
  const bool is_forced = system.has_source() || !run.source.values.empty() ||
                         run.model.epsilon > 0 || run.left.given.uses(Axis::t) ||
                         run.right.given.uses(Axis::t) ||
                         (run.plane && run.plane->has_varying_side());
  if (const Node* node = table.find("max_step")) {
    run.max_step = real_in(*node, {.excludes_lowest = true});
    if (!run.until_steady && run.end_time / *run.max_step > most_bounded_steps) {
      throw node->error(
          fmt::format("gives more than the limit of {:g} steps; make it at least {:.3g}",
                      most_bounded_steps, run.end_time / most_bounded_steps));
    }
  } else if (is_forced && run.end_time > 0) {
    // Where waves are slow or absent, a step must still not leap over what the forcing does.
    run.max_step = run.end_time / least_forced_steps;
  }
}

SchemeOptions read_scheme(const Node& table, Solver default_solver) {
  SchemeOptions scheme{.solver = default_solver};
  if (const Node* node = table.find("order")) {
    scheme.order = static_cast<int>(node->as_integer(1, 5));
    if (scheme.order == 4) throw node->error("must be 1, 2, 3 or 5");
  }
  if (const Node* node = table.find("solver")) {
    scheme.solver =
        static_cast<Solver>(node->as_choice({solver_names.begin(), solver_names.end()}));
  }
  if (const Node* node = table.find("reconstruction")) {
    scheme.reconstruction = static_cast<Reconstruction>(
        node->as_choice({reconstruction_names.begin(), reconstruction_names.end()}));
  }
  // Long steps and steep slopes reach an error sooner. The paper's schemes keep the paper's
  // settings.
  if (scheme.order > (scheme.is_papers() ? 2 : 1)) {
    // In longer steps a captured shock leaves noise behind it, which no mesh refines away.
    scheme.cfl = 0.9;
    scheme.alpha = 2;
  }
  if (const Node* node = table.find("cfl")) scheme.cfl = real_in(*node, {0, 1, true});
  if (const Node* node = table.find("alpha")) scheme.alpha = real_in(*node, {1, 2});
  if (const Node* node = table.find("cross_edges")) scheme.cross_edges = node->as_boolean();
  if (const Node* node = table.find("max_fronts")) {
    scheme.max_fronts = static_cast<int>(node->as_integer(0, 1'000'000));
  }
  return scheme;
}

std::vector<double> multiples_up_to(double every, double end) {
  std::vector<double> times;
  for (int k = 1;; ++k) {
    const double time = multiple_of(every, k, end);
    if (time > end) return times;
    times.push_back(time);
  }
}

std::vector<double> read_times(const Node& array, const Node& end,
                               std::vector<std::string>& notices) {
  if (array.as_array().size() > most_frames) {
    throw array.error(fmt::format("more than the limit of {} frames; give fewer", most_frames));
  }
  std::vector<double> times;
  for (const Node& node : array.children) {
    const double time = real_in(node, {});
    if (!times.empty() && time <= times.back()) {
      throw node.error(fmt::format("times must rise, but {} follows {}", time, times.back()));
    }
    if (time > end.real && end.place.on_command_line() && !node.place.on_command_line()) {
      notices.push_back(fmt::format("output times after time.end = {} are left out", end.real));
      break;
    }
    if (time > end.real) {
      throw node.error(
          fmt::format("{} is after time.end = {}; remove it, or end later", time, end.real));
    }
    times.push_back(time);
  }
  return times;
}

void read_frames(const Node& table, const Node& end, OutputChoice& output,
                 std::vector<std::string>& notices) {
  const Node *times = table.find("times"), *every = table.find("every");
  if (times != nullptr && every != nullptr) {
    if (times->place.on_command_line() == every->place.on_command_line()) {
      throw every->error("output.times is given too; keep one of the two");
    }
    (times->place.on_command_line() ? every : times) = nullptr;
  }
  if (times != nullptr) output.times = read_times(*times, end, notices);
  if (every == nullptr) return;
  const double interval = real_in(*every, {.excludes_lowest = true});
  if (end.real / interval >= most_frames + 1) {
    throw every->error(
        fmt::format("gives more than the limit of {} frames; make it at least {:.3g}", most_frames,
                    end.real / most_frames));
  }
  output.every = interval;
  output.times = multiples_up_to(interval, end.real);
}

std::filesystem::path read_directory(const Node* table, const std::string& name,
                                     const std::filesystem::path& folder) {
  const Node* directory = table != nullptr ? table->find("directory") : nullptr;
  if (directory != nullptr) return read_path(*directory, folder);
  return name + "-output";
}

void read_output(const Node& table, const std::filesystem::path& folder, RunDescription& run) {
  OutputChoice& output = run.output;
  output.directory = read_directory(&table, run.name, folder);
  if (const Node* formats = table.find("formats")) {
    output.csv = output.netcdf = output.html = false;
    const std::array wanted{&output.csv, &output.netcdf, &output.html};
    for (const Node& node : formats->as_array()) {
      *wanted[node.as_choice({"csv", "netcdf", "html"})] = true;
    }
  }
  if (const Node* node = table.find("checkpoint_seconds")) {
    output.checkpoint_seconds = real_in(*node, {.excludes_lowest = true});
  }
}

// Of `file` and `states`, the one on the command line overrides the one in the run file.
InitialChoice read_initial_choice(const Node& table, const std::filesystem::path& folder,
                                  const System& system, const RunDescription& run) {
  const Node* file = table.find("file");
  require_stations_cover(run);
  if (file == nullptr) return read_initial(table, run);
  for (const char* key : {"states", "breaks"}) {
    const Node* other = table.find(key);
    if (other == nullptr) continue;
    if (other->place.on_command_line() == file->place.on_command_line()) {
      throw other->error("initial.file is given too; keep one of the two");
    }
    if (other->place.on_command_line()) return read_initial(table, run);
  }
  InitialChoice initial;
  initial.table = std::make_shared<DataTable>(
      read_table(read_path(*file, folder), system, !stations_of(run).empty()));
  initial.place = file->place;
  initial.geometry = read_geometry(table, run);
  return initial;
}

/// All that belongs to one mesh. `run` has its model, constants, tables and mesh.
Solver read_line(const Node& root, const std::filesystem::path& folder, RunDescription& run) {
  const auto table = [&](std::string_view key) -> const Node& { return *root.find(key); };
  read_spacing(table("mesh"), run);
  read_varying_parameters(table("model"), run);
  read_viscosity(table("model"), run);
  const Model model = run.model.make();
  run.end_time = real_in(table("time").require("end", "0.5"), {});
  run.initial = read_initial_choice(table("initial"), folder, *model.system, run);
  read_boundaries(table("boundary"), *model.system, run);
  check_symmetry(table("mesh"), table("boundary"), *model.system, run);
  run.source = read_source(table("source"), run);
  read_inflows(table("inflows"), run);
  read_pace(table("time"), *model.system, run);
  run.exact = read_exact(table("exact"), run);
  return model.default_solver;
}

RunDescription read_reach(Node root, const std::filesystem::path& folder,
                          const RunDescription& whole) {
  check_layout(root);
  std::vector<std::string> said_before;
  RunDescription run{.name = whole.name,
                     .model = read_model(*root.find("model"), whole.model.plugin, said_before)};
  read_data_file(*root.find("model"), folder, run.model);
  if (run.declaration().unknowns != whole.declaration().unknowns)
    throw root.error("its parameters change the model's unknowns; give those under [model]");
  read_constants(*root.find("constants"), run);
  run.tables = whole.tables, run.start = whole.start;
  refuse_keys_of_other_dimension(root, false);
  if (is_plane_mesh(*root.find("mesh")))
    throw root.find("mesh")->error("a reach has one dimension; remove y_min and y_max");
  read_cells(*root.find("mesh"), run);
  read_line(root, folder, run);
  return run;
}

RunDescription read_run(Node root, const std::string& name, const std::filesystem::path& folder,
                        std::vector<std::string>& notices) {
  check_layout(root);
  const auto table = [&](std::string_view key) -> const Node& { return *root.find(key); };
  RunDescription run{
      .name = name,
      .model = read_model(table("model"), read_plugin(table("model"), folder, notices), notices)};
  run.model.plugin = form_for_initial_data(run.model.plugin, root, folder);
  NetworkReader network(root, run, folder, notices);
  // Each reach may bring its own data.
  if (!network.has_reaches() || table("model").find(data_key(run.model.plugin)) != nullptr)
    read_data_file(table("model"), folder, run.model);
  const bool is_plane = is_plane_mesh(table("mesh"));
  refuse_keys_of_other_dimension(root, is_plane);
  if (!network.has_reaches())
    is_plane ? read_plane_mesh(root, run) : read_cells(table("mesh"), run);
  read_constants(table("constants"), run);
  read_tables(table("tables"), table("time").find("start"), folder, run);
  if (network.has_reaches()) {
    read_viscosity(table("model"), run);
    network.read_reaches(run,
                         [&](Node reach) { return read_reach(std::move(reach), folder, run); });
  }
  run.scheme = read_scheme(table("scheme"), network.has_reaches() ? run.model.make().default_solver
                                                                  : read_line(root, folder, run));
  network.finish(run);
  const Node& end = *table("time").find("end");
  read_output(table("output"), folder, run);
  read_frames(table("output"), end, run.output, notices);
  read_gauges(table("output"), table("measured"), run);
  if (run.plane) complete_plane_run(root, run);
  return run;
}

bool lists_reaches(const std::filesystem::path& file) {
  return start_of_file(file, largest_run_file_mebibytes << 20).find("[reaches") !=
         std::string::npos;
}

RunDescription read_amended(Node root, const std::string& name, const std::filesystem::path& folder,
                            const std::vector<std::string>& settings,
                            std::vector<std::string>& notices, const EarlierSettings& earlier) {
  for (const std::string& setting : settings) apply_setting(root, setting);
  if (earlier) {
    auto stored = earlier(read_directory(root.find("output"), name, folder));
    // The rows of a network's tables are read again, so that a change in them shows.
    std::erase_if(stored, [&](const auto& setting) {
      const Node* files = root.find("network");
      return files != nullptr &&
             files->find(setting.first.substr(0, setting.first.find('.'))) != nullptr;
    });
    inherit_settings(root, stored);
  }
  return read_run(std::move(root), name, folder, notices);
}

}  // namespace

RunDescription read_run_file(const std::filesystem::path& file,
                             const std::vector<std::string>& settings,
                             std::vector<std::string>& notices, const EarlierSettings& earlier) {
  const std::string text =
      read_text_file(file, "run file",
                     lists_reaches(file) ? largest_network_mebibytes : largest_run_file_mebibytes);
  std::filesystem::path folder = file.parent_path();
  const bool is_stream = folder == "/dev" || folder == "/dev/fd" || folder == "/proc/self/fd";
  if (is_stream) folder.clear();
  const std::string name = is_stream ? "run" : file.stem().string();
  return read_amended(parse_document(text, file.string()), name, folder, settings, notices,
                      earlier);
}

RunDescription read_run_text(std::string_view text, const std::vector<std::string>& settings,
                             std::vector<std::string>& notices, const EarlierSettings& earlier) {
  return read_amended(parse_document(text, "description"), "run", {}, settings, notices, earlier);
}

RunDescription read_resolved_text(const std::string& text) {
  std::vector<std::string> notices;
  return read_run(parse_document(text, "resolved.toml"), "resolved", {}, notices);
}

}  // namespace incell::engine
