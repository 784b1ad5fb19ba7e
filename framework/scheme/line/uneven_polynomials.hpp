#pragma once

#include <array>
#include <vector>

#include "numerics/row_buffer.hpp"
#include "scheme/cell_shapes.hpp"

namespace incell::engine {

/// The polynomials of orders 3 and 5 where cells differ in width or area. They have the cells' true
/// means, and on equal cells would be those of StencilKernels. x runs from -1 to 1 across a cell.
class UnevenPolynomials {
 public:
  using Terms = std::array<double, 5>;  ///< in ascending powers

  /// How the terms of one cell follow from the means of a stencil.
  struct Rule {
    int degree = 0;
    /// Row p - 1 gives the term in x^p, from the differences across the stencil's edges.
    std::array<std::array<double, 4>, 4> weights{};
    std::array<double, 4> moments{};  ///< the cell's means of x to x^4

    /// `u` is at the middle of the stencil. The constant term is left zero.
    Terms terms(const double* u) const;
    /// Sets the constant term, so that the cell has that mean.
    void fix_mean(double mean, Terms& terms) const;
  };

  UnevenPolynomials(const Mesh& mesh, const CellShapes& shapes);

  /// For the stencil of degree + 1 cells round the cell `cell + offset`.
  Rule rule(Index cell, Index offset, int degree) const;
  /// As StencilKernels::fitted_polynomials, from the cell `first` on.
  void fit(int degree, Index first, Index count, const double* u, double* terms) const;
  /// Order 2 takes over where the widths change abruptly, and in the cell on the axis.
  void lower_weights(Index first, Index count, double* weights) const;

 private:
  std::array<double, 4> moments(Index cell, Index other) const;

  const Mesh& mesh_;
  const CellShapes& shapes_;
  std::vector<Rule> centred_;
  std::vector<double> regularity_;
};

}  // namespace incell::engine
