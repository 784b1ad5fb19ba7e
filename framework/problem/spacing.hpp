#pragma once

#include <vector>

#include "problem/formula.hpp"
#include "problem/mesh.hpp"

namespace incell::engine {

/// Widths in proportion to a formula in x: every cell holds the same integral of 1 / spacing.
class Spacing {
 public:
  /// Throws the place's error where the formula is not positive.
  Spacing(Formula formula, const Place& place, double x_min, double x_max);

  const Formula& formula() const { return formula_; }
  const Place& place() const { return place_; }
  bool is_constant() const;
  std::vector<double> edges(Index cells) const;

 private:
  /// The spacing is taken as linear between these.
  struct Knot {
    double x, spacing;
    double count = 0;  ///< the integral of 1 / spacing up to here
  };

  Knot knot_at(double x) const;
  void extend_to(const Knot& next, int halvings);

  Formula formula_;
  Place place_;
  std::vector<Knot> knots_;
};

/// The mesh with another number of cells, spaced as before. Listed edges are interpolated, so twice
/// the cells halve each. Throws the place's error if the cells do not fit in memory.
Mesh with_cells(Mesh mesh, Index cells, const Place& place);

/// Throws the place's error if a cell is too narrow for any run to end.
void check_narrowest_cell(const Mesh& mesh, const Place& place);

}  // namespace incell::engine
