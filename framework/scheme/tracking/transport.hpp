#pragma once

#include "scheme/tracking/faces.hpp"

namespace incell::engine {

/// The first half of a local step: the sweep's update on the pieces, as if the fronts stood still
/// and sent out no waves.
///
/// A piece narrower than a step's reach takes only its share of what enters through its edge. The
/// rest arrives at its front, which is why such pieces do not bound the step.
class Transport {
 public:
  explicit Transport(const Discretisation& discretisation) : discretisation_(discretisation) {}

  /// `courant` is how many cells the fastest wave may cross, and `fastest` holds each piece's
  /// speed.
  void find_reaches(const Patch& patch, const Pieces& pieces, const std::vector<double>& fastest,
                    double ratio, double courant);
  /// How many cells the waves in a piece beside a front may cross.
  double reach(Index i) const { return reaches_[i]; }
  /// Returns the number of edges at which the solver fell back on a simpler one.
  Index solve_edges(const Patch& patch, const Pieces& pieces, const Faces& faces, const Step& step,
                    Solver solver);
  bool passes_on(const Pieces& pieces, Index i) const { return pieces.width(i) < reach(i); }
  /// How what passes through a piece changes the state at its front.
  State arriving(const Pieces& pieces, Index i, double ratio) const;

  /// `speeds` are those of the fronts.
  void advance(const Patch& patch, const Pieces& pieces, Faces& faces, const Step& step,
               const std::vector<double>& speeds);
  /// Adds what `advance` took from the boundaries and the source.
  void account(const Patch& patch, const Pieces& pieces, const Faces& faces, const Step& step,
               Transfers& transfers) const;

  RowBuffer rest;         ///< after `advance`
  RowBuffer passed_on;    ///< the amount that each piece beside a front could not take
  RowBuffer from_source;  ///< what the source added to `rest`

 private:
  void add_source(const Patch& patch, const Pieces& pieces, Faces& faces, const Step& step);
  void follow_neighbour(const Pieces& pieces, Index joint, Side side, double weight, double ratio);

  const Discretisation& discretisation_;
  double courant_ = 0;
  std::vector<double> reaches_;
  RowBuffer left_, right_, minus_, plus_;  ///< for each joint
  RowBuffer inner_;
  std::vector<Index> fell_back_;
};

}  // namespace incell::engine
