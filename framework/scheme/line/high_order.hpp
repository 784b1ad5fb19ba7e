#pragma once

#include <optional>
#include <span>

#include "scheme/boundary/condition.hpp"
#include "scheme/in_cell/marks.hpp"
#include "scheme/line/muscl_hancock.hpp"
#include "scheme/line/one_sided.hpp"
#include "scheme/line/predictor.hpp"
#include "scheme/line/smoothness.hpp"
#include "scheme/line/stiffness.hpp"

namespace incell::engine {

/// The reconstruction of orders 3 and 5. A cell's unlimited polynomial goes through the predictor,
/// and its results are mixed with those of order 2 by the cell's weight.
///
/// Each edge is solved once, between the mean states of the step. Since the flux is not linear, its
/// mean exceeds that of those states by a small term, which is added to the edge afterwards.
class HighOrder {
 public:
  HighOrder(const Discretisation& discretisation, MusclHancock& second_order, Index most_cells);

  /// `u` starts at the first of the cells. No polynomial reaches across a mark.
  /// The other members refer to the entries of the last call.
  void reconstruct(const Step& step, const Line& line, const Range& cells, ConstRows u,
                   std::span<const Mark> marks, const CellFaces& faces);
  /// Edge j follows entry j.
  void correct_edges(Index count, Rows minus, Rows plus) const;
  /// The mean flow through an end over the step, where the last cell has the mean state `face`.
  EndFlow flow_at_end(Side side, const Step& step, const State& face) const;

  /// Leaves that entry's source to order 2.
  void demote(Index entry) { weights_[0][entry] = 0; }
  /// Whether any of these entries takes some of its source from order 2.
  bool needs_implicit_source(const Range& entries) const;
  /// `next` holds the cells with the source of order 2, if that is needed, and gets the mixture.
  void add_source(const Range& entries, ConstRows transported, Rows next);

 private:
  ConstRows mirrored_in_walls(const Range& cells, ConstRows u);
  void find_weights(const Step& step, const Range& cells, ConstRows u, ConstRows stencils,
                    std::span<const Mark> marks);
  void predict(const Step& step, const Range& cells, const Range& part, ConstRows stencils,
               const CellFaces& faces);
  /// Tells whether the predictor's results are finite wherever they have a weight.
  bool keep_weighted(const Range& part);
  void refuse_undefined(Index count, double* weights) const;
  /// The entry of the last cell at that end, if it is one of these and the domain has ends.
  std::optional<Index> entry_at(Side side, const Range& cells) const;

  const Discretisation& discretisation_;
  MusclHancock& second_order_;
  const StencilKernels kernels_;
  OneSided one_sided_{discretisation_, kernels_};
  Smoothness smoothness_;
  Stiffness stiffness_;
  Predictor predictor_;
  RowBuffer weights_, centred_weights_, centres_, stencils_, low_west_, low_east_, low_inner_;
  RowBuffer west_excess_, east_excess_, bend_, gain_;  ///< all but the gain are weighted
  Line line_;
  bool bends_ = false;
  Range last_part_;  ///< the entries whose steady terms are still in the predictor
  /// At each end and each of Gauss's times, the weighted departure of the face from its mean.
  std::array<std::array<State, 3>, 2> swings_;
  std::array<double, 2> end_weights_{};
};

}  // namespace incell::engine
