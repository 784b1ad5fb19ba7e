// The boundary to the module built from framework/netcdf. libnetcdf brings dozens of libraries
// with it, which would slow every start, so the engine loads it only for a run that asks for it.
#pragma once

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "model/declaration.hpp"
#include "problem/domain.hpp"

namespace incell::engine {

struct NetcdfLayout {
  Index cells = 0;
  std::vector<Coordinate> coordinates;
  std::vector<Index> shape;   ///< as Domain has it
  bool has_measures = false;  ///< whether the cells differ in size
  std::vector<double> times;
  std::vector<VariableInfo> variables;
  std::string x_units, time_units;
  std::vector<VariableInfo> envelope;  ///< more variables, without time
  std::vector<std::string> gauge_names;
  std::vector<std::vector<double>> gauge_places;  ///< for each coordinate
  std::vector<std::string> lumped;                ///< more series, at the times of the gauges
  Index gauge_samples = 0;
  /// For each conserved combination in turn, `balance` has a value for each term.
  std::vector<std::string> conserved, balance_terms;
  std::vector<double> balance;
  std::vector<std::pair<std::string, std::string>> attributes;
};

/// All members throw std::runtime_error with the library's message.
class NetcdfFile {
 public:
  virtual ~NetcdfFile() = default;
  virtual std::vector<double> times() = 0;
  /// The values are those of Domain::coordinate_values.
  virtual void write_coordinate(int coordinate, Index first, Index count, const double* values) = 0;
  virtual void write_measures(Index first, Index count, const double* values) = 0;
  /// The rows are the layout's variables.
  virtual void write(Index frame, Index first, Index count, ConstRows rows) = 0;
  virtual void read(Index frame, Index first, Index count, Rows rows) = 0;
  /// The rows are the layout's envelope.
  virtual void write_envelope(Index first, Index count, ConstRows rows) = 0;
  /// Each sample has every variable at the first gauge, then at the second, and so on, and then
  /// the lumped unknowns.
  virtual void write_gauges(Index first, Index count, const double* times,
                            const double* samples) = 0;
  virtual void close() = 0;
};

struct NetcdfModule {
  std::unique_ptr<NetcdfFile> (*create)(const std::string& path, const NetcdfLayout& layout);
  /// Refuses a file without the layout's cells and variables.
  std::unique_ptr<NetcdfFile> (*open)(const std::string& path, const NetcdfLayout& layout);
};

/// The module's NetcdfModule. The number rises with any change to this header.
#define INCELL_NETCDF_SYMBOL incell_netcdf_module_5

}  // namespace incell::engine
