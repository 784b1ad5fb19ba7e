#include "io/run_file/resolved.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "base/installation.hpp"
#include "base/nearest.hpp"
#include "io/file_names.hpp"
#include "io/run_file/mesh_keys.hpp"
#include "io/run_file/plane_keys.hpp"
#include "io/run_file/resolved_network.hpp"
#include "io/run_file/toml_text.hpp"
#include "problem/network/network.hpp"
#include "problem/surveyed.hpp"

namespace incell::engine {
namespace {

std::string toml_formula(const Formula& formula) {
  return formula.text().empty() ? toml_real(formula(0, 0)) : toml_string(formula.text());
}

class Resolver {
 public:
  explicit Resolver(const RunDescription& run) : run_(run), declaration_(run.declaration()) {}

  std::vector<ResolvedEntry> entries() {
    add_model();
    for (const auto& [key, value] :
         run_.plane ? resolved_plane_mesh(run_) : resolved_mesh(run_.mesh))
      add("mesh", key, value);
    for (const auto& [name, value] : run_.constants) add("constants", name, toml_real(value));
    for (const auto& table : run_.tables) {
      add("tables", table->description().name, table->description().settings);
    }
    for (std::size_t n = 0; run_.plane && n < run_.plane->rasters.size(); ++n) {
      const Raster::Description& raster = run_.plane->rasters[n]->description();
      add("tables", raster.name, raster.settings);
    }
    add_initial();
    add_source();
    add("boundary", "left", boundary(run_.left));
    add("boundary", "right", boundary(run_.right));
    for (std::size_t end = 0; run_.plane && end < 2; ++end)
      add("boundary", side_names[1][end], boundary(run_.plane->y_sides[end]));
    add_scheme();
    if (run_.start && !run_.start->text.empty())
      add("time", "start", toml_string(run_.start->text));
    add("time", "end", toml_real(run_.end_time));
    if (run_.until_steady) add("time", "until_steady", toml_real(*run_.until_steady));
    if (run_.max_step) add("time", "max_step", toml_real(*run_.max_step));
    add_output();
    for (const Gauge& gauge : run_.output.gauges) {
      if (!gauge.measured.values.empty())
        add("measured", toml_key(gauge.name), values(gauge.measured));
    }
    for (const GivenValue& value : run_.exact.values) {
      add("exact", key_of(value), toml_formula(value.formula));
    }
    return std::move(entries_);
  }

 private:
  void add(const char* table, std::string key, std::string value) {
    entries_.push_back({table, std::move(key), std::move(value)});
  }

  std::string key_of(const GivenValue& value) const {
    return toml_key(declaration_.variables[value.variable].name);
  }

  std::string values(const GivenValues& given) const {
    std::vector<std::string> pairs;
    pairs.reserve(given.values.size());
    for (const GivenValue& value : given.values) {
      if (is_surveyed(run_, value.variable) && value.formula.uses(Axis::x)) continue;
      pairs.push_back(key_of(value) + " = " + toml_formula(value.formula));
    }
    return toml_inline_table(pairs);
  }

  std::string boundary(const Boundary& side) const {
    if (side.kind == BoundaryKind::incident) return "{ incident = " + values(side.given) + " }";
    if (side.kind == BoundaryKind::coupled) return {};
    if (side.slope) return "{ uniform = { slope = " + toml_real(*side.slope) + " } }";
    if (side.kind == BoundaryKind::given) return values(side.given);
    return toml_string(boundary_names[static_cast<int>(side.kind)]);
  }

  void add_model() {
    add("model", "name", toml_string(declaration_.name));
    // A bundled plugin is found again wherever the installation is.
    const std::filesystem::path library = std::filesystem::absolute(run_.model.plugin.file());
    std::error_code missing;
    if (!std::filesystem::equivalent(library.parent_path(), installed_plugin_folder(), missing)) {
      add("model", "library", toml_string(library.string()));
    }
    if (const ModelData* data = run_.model.plugin.data()) {
      add("model", data->info.name, toml_string(std::filesystem::absolute(data->file).string()));
    }
    add("model", "path", toml_string(run_.model.path_name()));
    std::vector<std::string> pairs(declaration_.parameters.size());
    for (std::size_t p = 0; p < pairs.size(); ++p) {
      const GivenValue* varying = run_.model.varying.find(static_cast<int>(p));
      pairs[p] = toml_key(declaration_.parameters[p].name) + " = " +
                 (varying != nullptr ? toml_formula(varying->formula)
                                     : toml_real(run_.model.parameters[p]));
    }
    add("model", "parameters", toml_inline_table(pairs));
    add_viscosity(run_.model.viscosity);
    if (run_.model.epsilon > 0) add("model", "epsilon", toml_real(run_.model.epsilon));
  }

  void add_viscosity(const GivenViscosity& given) {
    const auto size = static_cast<std::size_t>(declaration_.unknowns);
    const auto row = [&](const std::vector<Formula>& formulas, std::size_t first) {
      std::vector<std::string> entries(size);
      for (std::size_t k = 0; k < size; ++k) entries[k] = toml_formula(formulas[first + k]);
      return fmt::format("[{}]", fmt::join(entries, ", "));
    };
    std::vector<std::string> rows(given.matrix.size() / size);
    for (std::size_t i = 0; i < rows.size(); ++i) rows[i] = row(given.matrix, i * size);
    if (!rows.empty()) add("model", "viscosity", fmt::format("[{}]", fmt::join(rows, ", ")));
    if (!given.dissipation.empty()) add("model", "dissipation", row(given.dissipation, 0));
  }

  void add_source() {
    std::map<std::string, std::vector<std::string>> inflows;
    for (const GivenValue& value : run_.source.values) {
      if (!value.inlet) {
        add("source", key_of(value), toml_formula(value.formula));
        continue;
      }
      const auto& [name, from, to] = *value.inlet;
      std::vector<std::string>& pairs = inflows[name];
      if (pairs.empty())
        pairs.push_back("x = " + (from == to ? toml_real(from) : toml_reals({from, to})));
      pairs.push_back(key_of(value) + " = " + toml_formula(value.formula));
    }
    for (const auto& [name, pairs] : inflows)
      add("inflows", toml_key(name), toml_inline_table(pairs));
  }

  void add_initial() {
    if (const auto& geometry = run_.initial.geometry) {
      std::vector<std::string> states;
      for (const GivenValues& state : geometry->states) states.push_back(values(state));
      add("initial", "geometry",
          fmt::format("{{ breaks = {}, states = [{}] }}", toml_reals(geometry->breaks),
                      listed(states)));
    }
    if (const auto& table = run_.initial.table) {
      return add("initial", "file", toml_string(std::filesystem::absolute(table->file).string()));
    }
    add("initial", "breaks", toml_reals(run_.initial.breaks));
    std::string states = "[\n";
    for (const GivenValues& state : run_.initial.states) states += "  " + values(state) + ",\n";
    add("initial", "states", states + "]");
  }

  void add_scheme() {
    const SchemeOptions& scheme = run_.scheme;
    add("scheme", "order", std::to_string(scheme.order));
    add("scheme", "solver", toml_string(word_for(scheme.solver)));
    add("scheme", "reconstruction", toml_string(word_for(scheme.reconstruction)));
    add("scheme", "cfl", toml_real(scheme.cfl));
    add("scheme", "alpha", toml_real(scheme.alpha));
    add("scheme", "cross_edges", scheme.cross_edges ? "true" : "false");
    add("scheme", "max_fronts", std::to_string(scheme.max_fronts));
  }

  void add_output() {
    const OutputChoice& output = run_.output;
    if (output.every) {
      add("output", "every", toml_real(*output.every));
    } else {
      add("output", "times", toml_reals(output.times));
    }
    std::vector<std::string> formats;
    if (output.csv) formats.push_back(toml_string("csv"));
    if (output.netcdf) formats.push_back(toml_string("netcdf"));
    if (output.html) formats.push_back(toml_string("html"));
    add("output", "formats", '[' + listed(formats) + ']');
    add("output", "checkpoint_seconds", toml_real(output.checkpoint_seconds));
    if (!output.gauges.empty()) add("output", "gauges", resolved_gauges(run_));
    if (output.has_series()) add("output", "gauge_every", toml_real(output.gauge_every));
    if (output.envelope) add("output", "envelope", "true");
    if (const auto arrival = run_.plane ? run_.plane->arrival : std::nullopt)
      add("output", "arrival", values({{{arrival->variable, Formula(arrival->change), {}}}, {}}));
  }

  const RunDescription& run_;
  const Declaration& declaration_;
  std::vector<ResolvedEntry> entries_;
};

}  // namespace

std::vector<ResolvedEntry> resolved_entries(const RunDescription& run) {
  std::vector<ResolvedEntry> entries = Resolver(run).entries();
  return run.network ? with_network_entries(run, std::move(entries)) : entries;
}

std::string resolved_gauges(const RunDescription& run) {
  std::vector<std::string> pairs;
  pairs.reserve(run.output.gauges.size());
  for (const Gauge& gauge : run.output.gauges)
    pairs.push_back(toml_key(gauge.name) + " = " +
                    (run.plane          ? toml_reals(gauge.position)
                     : has_reaches(run) ? resolved_gauge_on_reach(run, gauge)
                                        : toml_real(gauge.x)));
  return toml_inline_table(pairs);
}

std::string resolved_text(const RunDescription& run) {
  std::string text = fmt::format("{} {}. Running this file repeats the run, in a new folder.\n",
                                 resolved_heading, version());
  std::string table;
  for (const ResolvedEntry& entry : resolved_entries(run)) {
    if (entry.table != table) text += fmt::format("\n[{}]\n", entry.table);
    table = entry.table;
    text += fmt::format("{} = {}\n", entry.key, entry.value);
  }
  return text;
}

}  // namespace incell::engine
