#pragma once

#include <optional>

#include "numerics/banded.hpp"
#include "numerics/row_buffer.hpp"
#include "problem/given_end.hpp"
#include "scheme/discretisation.hpp"

namespace incell::engine {

/// The terms epsilon [(R u_x)_x + Q] on the whole mesh, by central differences. Edge e is the left
/// one of cell e. At a wall the unknowns that it reverses are zero, and a given end has its values.
/// All else has no gradient at an end.
class ViscousTerms {
 public:
  explicit ViscousTerms(const Discretisation& discretisation);

  /// Takes R at these cells, and prepares backward Euler steps of that length.
  void freeze(ConstRows u, double time, double dt);
  /// The fluxes epsilon R u_x at the end of such a step from u.
  void find_fluxes(ConstRows u, double time, Rows fluxes);
  void add_divergence(ConstRows fluxes, double dt, Rows u) const;
  /// Adds dt epsilon Q. Each edge's Q acts up to the centres beside it, where its flux does.
  void add_dissipation(ConstRows u, double time, double dt, Rows sum);

 private:
  State on_end(Side side, const State& last, double time) const;
  /// The mean state and the gradient at each edge.
  void differentiate(ConstRows u, double time);
  void assemble();
  /// Cells are numbered from both ends in turn if the domain is periodic, which keeps a band.
  Index row_of(Index cell, std::size_t unknown) const;
  std::optional<Index> neighbour(Index cell, Side side) const;
  const double* viscosity(int row, int column) const { return r_[row * unknowns_ + column]; }

  const Discretisation& discretisation_;
  const Index cells_;
  const int unknowns_;
  const double epsilon_;
  std::array<std::optional<GivenEnd>, 2> given_;
  std::vector<double> widths_, distances_;

  double dt_ = 0;
  std::vector<int> diffused_;                     ///< the unknowns whose row of R is not zero
  std::array<std::vector<State>, 2> end_slopes_;  ///< of on_end - last, in each of those
  RowBuffer mean_, gradient_, r_, q_;
  BandMatrix matrix_;
  std::vector<double> change_;
};

}  // namespace incell::engine
