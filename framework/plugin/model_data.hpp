// The file of data that a model reads, and the geometry that it makes of them.
#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "plugin/plugin.hpp"

namespace incell::engine {

class Abilities;

/// What a model asks for; see IncellDataFile.
struct DataFileInfo {
  struct Column {
    std::string name, units;
    bool is_optional = false;
  };
  std::string name, text;
  std::vector<Column> columns;

  /// "x, offset, level, and optionally manning"
  std::string columns_in_words() const;
};

/// A place at which a model's data give its steady unknowns; see IncellStation.
struct Station {
  double x = 0;
  State u;
  Index row = 0;
  std::vector<std::array<double, 2>> outline;
  std::array<double, 2> banks{};
};

struct ModelData {
  DataFileInfo info;
  std::filesystem::path file;
  std::vector<std::vector<double>> columns;  ///< NaN where an optional one has no value
  std::vector<std::int64_t> lines;           ///< of each row
  /// Changes with the numbers, and not with the way the file spells them.
  std::uint64_t digest = 0;
  std::vector<Station> stations;  ///< in ascending order of x; empty if the model gives none
};

/// Empty if the model reads no file.
std::optional<DataFileInfo> data_file_of(const Plugin& plugin);

/// Has a new model read the data. Throws Error (bad_input) with the line that it refuses.
void give_data(const Abilities& model, const ModelData& data);

/// The plugin whose models all read these data. It finds their stations.
Plugin with_data(const Plugin& plugin, ModelData data, const std::vector<double>& parameters);

}  // namespace incell::engine
