#pragma once

#include <optional>

#include "numerics/row_buffer.hpp"
#include "scheme/line/cell_faces.hpp"
#include "scheme/throat_list.hpp"

namespace incell::engine {

/// Cell averages lose a crest or a throat that is narrower than a cell, and cut the peak off a
/// wider one. So each edge keeps the extremes of the steady unknowns between its two cell centres.
/// Where one of them passes less than the edge would, the edge's Riemann problem goes through it.
class Throats {
 public:
  explicit Throats(const Discretisation& discretisation);

  /// Amends the fluctuations at the left edges of `cells`, which are inside the line. Entry 0 of
  /// each array is that of the first cell, or of its left edge; the faces reach one cell further
  /// back.
  void apply(double time, const Line& line, const Range& cells, ConstRows west, ConstRows east,
             Rows minus, Rows plus);

 private:
  /// The cell that a flow comes from, its faces, and the face that the flow goes to.
  struct Approach {
    Side from;
    Index cell;
    double time;
    State far, near, beyond;

    const State& left() const { return from == Side::left ? near : beyond; }
    const State& right() const { return from == Side::left ? beyond : near; }
  };

  void find_candidates(const Line& line, const Range& cells, ConstRows west, ConstRows east);
  std::optional<EdgeParts> limited(std::span<const Throat* const> throats, const Approach& approach,
                                   const EdgeParts& plain) const;
  /// The head that the source takes from the flow in its cell.
  double friction_loss(const Approach& approach) const;
  State lowered(const Throat& throat, const Approach& approach, double loss) const;
  std::optional<EdgeParts> choked(const Approach& approach, const State& empty, double flow) const;
  EdgeParts through_thin_cell(const Approach& approach, const State& empty) const;
  /// A quick estimate of what would spill from the near face into that empty section.
  double spill(const Approach& approach, const State& empty) const;
  State emptied(const State& u) const {
    return discretisation_.with_steady_replaced(State(u.size()), u);
  }
  double bulk(const State& u) const { return list_.total(magnitudes(u, u)); }

  const Discretisation& discretisation_;
  const EdgeSolver& solver_;
  const ThroatList& list_;
  std::vector<Index> entries_;
  std::vector<const Throat*> candidates_;
  RowBuffer faces_, moved_, force_, response_, speeds_;
};

}  // namespace incell::engine
