#pragma once

#include <mutex>
#include <vector>

#include "problem/expression.hpp"
#include "problem/problem.hpp"

namespace incell::engine {

/// A function of x as the cells see it: in each, a polynomial with the function's mean. So its
/// integral is the same on every mesh. Cells are worked out when they are first asked for, and any
/// thread may ask.
class SourceShape {
 public:
  /// `corners` is a formula that has all the corners of the shape.
  SourceShape(const Mesh& mesh, int degree, Expression::Pointer shape, Formula corners);
  /// The shape whose integral is 1, spread evenly over a stretch or held in a point.
  SourceShape(const Mesh& mesh, Inlet inlet);

  /// The means of the cells that hold these points, or the values of their polynomials. A point on
  /// an end of the domain stands for what lies outside, and has the function's own value.
  void evaluate(Index count, const double* x, bool as_means, double* values) const;

 private:
  struct Chunk {
    std::once_flag is_filled;
    std::vector<double> edges, coefficients;  ///< of Legendre's polynomials, cell after cell
    std::vector<double> means;                ///< by volume, only with symmetry

    double part_of(std::size_t j, double x) const {
      return (x - edges[j]) / (edges[j + 1] - edges[j]);
    }
  };

  const Chunk& chunk(Index number) const;
  void project(Chunk& chunk, Index first) const;
  double share_of_inlet(Index cell) const;
  double at(double x) const;

  Mesh mesh_;
  int terms_ = 1;
  Expression::Pointer shape_;
  Formula corners_;
  Inlet inlet_;
  mutable std::vector<Chunk> chunks_;
};

}  // namespace incell::engine
