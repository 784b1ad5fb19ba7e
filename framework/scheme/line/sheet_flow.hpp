#pragma once

#include "numerics/row_buffer.hpp"
#include "scheme/line/cell_faces.hpp"

namespace incell::engine {

/// Where friction takes a good part of a stream's depth from its head in one cell, the surface
/// follows the bed, and limited slopes leave steps between the faces that are as tall as the
/// stream. There the two faces of an edge get one state: the surface and the bed between the two
/// cells, and the discharge from upstream. A steady flow then has the same discharge in every cell.
class SheetFlow {
 public:
  explicit SheetFlow(const Discretisation& discretisation);

  /// Amends the faces at the start of the step. All rows start at the first of the cells, and those
  /// of `u` and `balance` reach two cells further.
  void join_faces(const Step& step, const Line& line, const Range& cells, ConstRows u,
                  ConstRows balance, const CellFaces& faces);
  /// The slope pulls on a cell's own water, which the joined faces do not have as their mean. This
  /// adds the difference to the integrals inside the cells, less each cell's share of a higher
  /// order.
  void add_pull(Rows inner, const double* higher_shares = nullptr) const;

 private:
  bool may_slide(Index count, ConstRows balance) const;
  /// For the cells and one more on each side.
  void find_friction(const Step& step, const Range& cells, ConstRows u);
  /// From 0 to 1, for the edge before the cell at which the rows start. `inward` is 0 but at an
  /// end.
  double share_at(ConstRows u, ConstRows balance, const double* friction, int inward) const;
  double upstream_discharge(Index edge, const double* q) const;
  void meet_end(Side side, double time, State& face) const;

  const Discretisation& discretisation_;
  int mass_ = -1, momentum_ = -1, surface_ = -1, bed_ = -1;
  double gravity_ = 0;
  std::vector<double> pull_;
  RowBuffer gains_, speeds_, between_, joined_, work_;
};

}  // namespace incell::engine
