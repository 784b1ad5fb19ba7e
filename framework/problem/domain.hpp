// Where the cells lie. Writers, checkpoints and the library see the cells of any domain numbered
// one after another, and ask this for all else.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "numerics/state.hpp"

namespace incell::engine {

struct Mesh;

/// One of the columns that say where a cell is.
struct Coordinate {
  std::string name, text;
  std::vector<std::string> labels = {};  ///< if it has any, its values are indices into them
};

class Domain {
 public:
  virtual ~Domain() = default;

  virtual Index cells() const = 0;
  virtual const std::vector<Coordinate>& coordinates() const = 0;
  /// If the cells are all combinations of the coordinates' values, the number of values of each.
  /// The first runs fastest. Otherwise empty.
  virtual std::vector<Index> shape() const = 0;
  /// Fills a row for each coordinate.
  virtual void centres(Index first, Index count, Rows rows) const = 0;

  /// The length or area by which a cell's average counts in an integral.
  virtual double measure(Index cell) const = 0;
  /// That of every cell, if all have the same.
  virtual std::optional<double> common_measure() const = 0;

  /// The number of values of a coordinate: its entry in the shape, or else one for each cell.
  Index extent(int coordinate) const;
  /// Some of those values.
  void coordinate_values(int coordinate, Index first, Index count, double* values) const;
};

/// The domain of a run or of a problem: the one that it has, or else the line of its mesh.
std::shared_ptr<const Domain> domain_or_line(std::shared_ptr<const Domain> own, const Mesh& mesh);
std::shared_ptr<const Domain> domain_of(const auto& run_or_problem) {
  return domain_or_line(run_or_problem.domain, run_or_problem.mesh);
}

}  // namespace incell::engine
