#pragma once

#include <vector>

#include "numerics/row_buffer.hpp"
#include "scheme/discretisation.hpp"
#include "scheme/line/predictor_kernels.hpp"

namespace incell::engine {

/// Evolves a polynomial in each of some cells over one step, with no regard to its neighbours: the
/// local space-time predictor of ADER schemes. The mean over the step has the full
/// order, but at order 5 the state at a single time has one less.
///
/// x runs from -1 to 1 across the cell, and t from 0 to 1 over the step. Fill term(0, p), call
/// `evolve`, and then ask for results; they last until the next `evolve`. An entry's results depend
/// on that entry alone, to the bit, and are not finite if it strays where the model is undefined.
class Predictor {
 public:
  /// The most entries that it takes at once.
  static constexpr Index capacity = predictor_capacity;

  /// The order is 3 or 5.
  Predictor(const Discretisation& discretisation, int order);

  /// The highest p + q.
  int degree() const { return degree_; }
  /// The coefficients of x^p t^q.
  Rows term(int q, int p) { return terms_.from(term_place(q, p)); }
  ConstRows term(int q, int p) const { return terms_.from(term_place(q, p)); }
  /// The centre of each entry in the domain. Only a source needs them, before `evolve`.
  double* centres() { return centres_.data(); }

  /// The source is explicit here, so it must not be stiff.
  void evolve(const Step& step, const Range& cells);
  /// The same in less time, for a caller that needs neither `at` nor the terms in t.
  void evolve_faces(const Step& step, const Range& cells);
  /// In place of filling its terms, gives a steady unknown one value in all entries of the next
  /// evolution. That costs nothing if it had the same in the last.
  void hold(int unknown, double value);

  // ---- After `evolve` ----

  State at(Index entry, double x, double t) const;
  /// The state at a face, averaged over the step.
  ConstRows face(Side side) const { return faces_.from(slot(0, side)); }
  /// The same at time number `node` of time_rule(degree()).
  ConstRows face(Side side, int node) const { return faces_.from(slot(1 + node, side)); }

  /// Finds the next three. The mean over the step of the integral of A du across the cell is then
  ///   smooth_integral(face(left), face(right)) + excess(right) - excess(left) + bend().
  void integrate();
  /// The mean flux at a face, less the flux of its mean state.
  ConstRows excess(Side side) const { return excess_.from(slot(0, side)); }
  /// What the nonconservative products add along the polynomial, over the straight way between its
  /// faces. It is round-off in every conserved combination.
  ConstRows bend() const { return bend_; }
  /// Whether `bend` may differ from zero.
  bool bends() const { return bends_; }
  /// The mean of dt S over the cell and the step, if there is a source.
  ConstRows gain() const { return gain_; }

 private:
  Index slot(int pair, Side side) const {
    return width_ * (2 * pair + (side == Side::left ? 0 : 1));
  }
  void expand(Index first, Index count);
  void add_source(const Stage& stage);
  /// dt S at `places` slots of `u`, at one time.
  void find_source(double t, int places, const double* x, ConstRows u, Rows result);
  /// Fills `places` slots of `values_`, for some of the entries and unknowns.
  void find_values(Index first, Index width, double t, int places, const double* x, Mask unknowns);
  bool mark_bent_entries();
  void find_bend();
  void add_spreading(const Stage& stage);
  void add_radial_bend();
  /// Multiplies slots of values at the places x by their areas over the cell's mean one.
  void weigh_by_area(int places, const double* x, Rows values) const;
  void find_gain();

  const Discretisation& discretisation_;
  const int degree_, unknowns_;
  const PredictorKernels kernels_;
  Mask bending_ = 0;  ///< the unknowns whose gradients the nonconservative products multiply
  Step step_;
  Index first_cell_ = 0, count_ = 0, width_ = 0;
  bool bends_ = false;
  Mask held_ = 0, was_held_ = 0;  ///< in the next evolution, and in the last
  RowBuffer terms_, nodes_, slopes_, rates_, faces_, excess_, bend_, gain_;
  RowBuffer values_, links_, sums_;  ///< work space
  std::vector<double> centres_, places_, variation_;
};

}  // namespace incell::engine
