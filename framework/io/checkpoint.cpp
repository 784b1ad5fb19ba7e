#include "io/checkpoint.hpp"

#include <fmt/format.h>

#include <cstring>

#include "base/checksum.hpp"
#include "io/file_names.hpp"
#include "io/run_file/document.hpp"
#include "io/run_file/resolved.hpp"
#include "io/run_file/toml_text.hpp"
#include "plugin/model_data.hpp"
#include "problem/network/network.hpp"
#include "simulation/envelope.hpp"
#include "simulation/state_sections.hpp"

namespace incell::engine {
namespace {

std::int64_t checksum_of_times(const RunDescription& run, int frames) {
  return checksum(bytes_of(std::span(run.output.times).first(frames)));
}

StoredSettings all_settings(const RunDescription& run) {
  StoredSettings settings;
  for (const auto& [table, key, value] : resolved_entries(run)) {
    settings[fmt::format("{}.{}", table, key)] = value;
  }
  // The plugin may lie elsewhere by the time of a restart.
  settings.erase("model.library");
  return settings;
}

bool is_in_tables(std::string_view key, std::initializer_list<std::string_view> tables) {
  return std::ranges::count(tables, key.substr(0, key.find('.'))) > 0;
}

/// The settings that decide the solution. Where its files lie is not among them.
StoredSettings problem_settings(StoredSettings settings, const RunDescription& run) {
  std::erase_if(settings, [](const auto& setting) {
    return is_in_tables(setting.first, {"time", "output", "exact", "measured"});
  });
  if (run.initial.table) {
    settings["initial.file"] = fmt::format("a table with checksum {:x}", run.initial.table->digest);
  }
  for (std::size_t r = 0; has_reaches(run) && r < run.network->reaches.size(); ++r) {
    const Reach& reach = run.network->reaches[r];
    RunDescription own = reach.run;
    own.tables.clear();
    for (const auto& [key, checksums] : problem_settings({}, own)) {
      const std::string name = key.starts_with("model.") ? key.substr(key.find('.') + 1) : key;
      settings[fmt::format("reaches.{}.{}", toml_key(reach.name), name)] = checksums;
    }
  }
  if (const ModelData* data = run.model.plugin.data()) {
    settings["model." + data->info.name] = fmt::format("a table with checksum {:x}", data->digest);
  }
  for (const auto& table : run.tables) {
    const TableFunction::Description& about = table->description();
    settings["tables." + about.name] =
        fmt::format("a {} table with checksums {:x} and {:x}",
                    interpolation_names[static_cast<std::size_t>(about.interpolation)],
                    checksum(bytes_of(std::span(table->arguments()))),
                    checksum(bytes_of(std::span(table->values()))));
  }
  for (const auto& raster : run.plane ? run.plane->rasters : decltype(run.plane->rasters)()) {
    const Pixels& pixels = raster->pixels();
    settings["tables." + raster->description().name] =
        fmt::format("a {} raster with checksums {:x}, {:x} and {:x}",
                    raster->description().is_stepped ? "step" : "linear",
                    checksum(bytes_of(std::span(pixels.centres[0]))),
                    checksum(bytes_of(std::span(pixels.centres[1]))),
                    checksum(bytes_of(std::span(pixels.values))));
  }
  return settings;
}

/// Whether the run has the stored parameters, and the defaults of those that its model has gained.
bool has_parameters(const RunDescription& run, const std::string& stored_text) {
  const Node stored = parse_document("values = " + stored_text, "").children.at(0);
  std::size_t found = 0;
  for (std::size_t p = 0; p < run.model.parameters.size(); ++p) {
    const ParameterInfo& info = run.declaration().parameters[p];
    const Node* given = stored.find(info.name);
    found += given != nullptr ? 1 : 0;
    const GivenValue* varying = run.model.varying.find(static_cast<int>(p));
    const bool was_formula = given != nullptr && given->kind == Node::Kind::string;
    if (varying != nullptr || was_formula) {
      if (varying == nullptr || !was_formula || given->text != varying->formula.text())
        return false;
    } else if (run.model.parameters[p] != (given != nullptr ? given->real : info.default_value)) {
      return false;
    }
  }
  return found == stored.children.size();
}

std::string on_one_line(std::string value) {
  constexpr std::size_t longest = 400;
  if (value.empty()) return "not given";
  std::erase(value, '\n');
  return value.size() > longest ? value.substr(0, longest) + "..." : value;
}

}  // namespace

void write_checkpoint(const std::filesystem::path& file, const RunDescription& run,
                      const Snapshot& now, const OutputState& output) {
  const StoredSettings settings = all_settings(run);
  CheckpointWriter out(
      file, {settings, problem_settings(settings, run), checksum_of_times(run, output.frames),
             output, now.simulation().whole_state()});
  const auto writer = [&out](int rows) {
    return [&out, rows](Index, Index count, ConstRows values) {
      std::vector<double> cells(static_cast<std::size_t>(count * rows));
      for (int k = 0; k < rows; ++k) {
        for (Index j = 0; j < count; ++j) cells[j * rows + k] = values[k][j];
      }
      out.write(bytes_of<double>(cells));
    };
  };
  now.for_each_chunk(writer(now.declaration().unknowns));
  if (run.output.envelope)
    now.for_each_envelope_chunk(writer(Envelope::rows_for(now.declaration())));
  out.commit();
  sync_file(file.parent_path() / ".");
}

StoredSettings settings_of_checkpoint(const std::filesystem::path& folder) {
  std::error_code missing;
  if (!std::filesystem::exists(folder / file_names::checkpoint, missing)) return {};
  return CheckpointReader(folder / file_names::checkpoint).header().settings;
}

Checkpoint::Checkpoint(std::filesystem::path file, const RunDescription& run)
    : file_(std::move(file)) {
  check_problem(run);
  const int unknowns = run.declaration().unknowns;
  const int envelope_rows = Envelope::rows_for(run.declaration());
  const Index cells = domain_of(run)->cells();
  const auto holds = [&](int rows) { return file_.cell_bytes() == sizeof(double) * rows * cells; };
  holds_envelope_ = holds(unknowns + envelope_rows);
  if (run.output.envelope) envelope_rows_ = envelope_rows;
  if (run.output.envelope && !holds_envelope_) {
    notices_.push_back(
        fmt::format("the run had no envelope so far, so it starts at t = {:.9g}", time()));
  }
  if ((!holds(unknowns) && !holds_envelope_) || output().frames < 0 ||
      !state_fits(file_.header().state, unknowns, cells, run.plane.has_value())) {
    file_.refuse("it is damaged: its contents do not fit the model and the mesh");
  }
  check_times(run);
}

void Checkpoint::check_problem(const RunDescription& run) {
  StoredSettings stored = file_.header().problem,
                 present = problem_settings(all_settings(run), run);
  const auto compare = [&](const std::string& key) {
    const std::string &then = stored[key], &now = present[key];
    if (then == now) return;
    if (key == "model.name" && then == toml_string(run.declaration().former_name)) return;
    // A later release may add to the scheme. A new constant or table changes no formula.
    if (then.empty() && is_in_tables(key, {"scheme", "constants", "tables"})) return;
    if (then.empty() && key == "initial.geometry") return;
    if (key == "model.parameters" && !then.empty() && has_parameters(run, then)) return;
    // Version 1 holds a table's checksum of a kind that is no longer computed.
    if (key == "initial.file" && file_.version() == 1 && !then.empty() && !now.empty()) {
      notices_ = {
          "a checkpoint of version 1 cannot show whether the table in initial.file has "
          "changed; the run goes on from the table that it began with"};
      return;
    }
    file_.refuse(fmt::format("it is from another problem: {} was {}, and is now {}", key,
                             on_one_line(then), on_one_line(now)));
  };
  // Another model explains every other difference.
  compare("model.name");
  for (const auto& setting : stored) compare(setting.first);
  for (const auto& setting : present) compare(setting.first);
}

void Checkpoint::check_times(const RunDescription& run) const {
  const double time = file_.header().state.time;
  if (time > run.end_time) {
    file_.refuse(fmt::format("it is at t = {}, after time.end = {}", time, run.end_time));
  }
  const std::vector<double>& times = run.output.times;
  const auto done = static_cast<std::size_t>(output().frames);
  if (done > times.size() ||
      checksum_of_times(run, output().frames) != file_.header().frame_times_checksum ||
      (done < times.size() && times[done] < time)) {
    file_.refuse(
        fmt::format("the output times up to its t = {} have changed; keep those of its {} frames "
                    "in output.times or output.every, and add only later ones",
                    time, done));
  }
}

void Checkpoint::restore(Simulation& simulation, const Warnings& warnings) {
  SolverState state = file_.header().state;
  state.warnings.add(warnings);
  const auto reader = [this](int rows) -> CellSource {
    return [this, rows](Index, Index count, Rows cells) {
      const std::string bytes = file_.read(static_cast<std::size_t>(count * rows) * sizeof(double));
      for (int k = 0; k < rows; ++k) {
        for (Index j = 0; j < count; ++j) {
          std::memcpy(&cells[k][j], &bytes[(j * rows + k) * sizeof(double)], sizeof(double));
        }
      }
    };
  };
  simulation.restore(state, reader(state.scales.size()));
  if (envelope_rows_ > 0)
    simulation.keep_envelope(holds_envelope_ ? reader(envelope_rows_) : nullptr);
}

}  // namespace incell::engine
