#pragma once

#include "scheme/tracking/deposits.hpp"
#include "scheme/tracking/front_waves.hpp"

namespace incell::engine {

/// The second half of a local step: the fronts move, and each of their waves changes the stretch
/// that it sweeps. Nothing else changes a cell's average, so a field that a front does not act on
/// passes through it untouched.
class Motion {
 public:
  explicit Motion(const Discretisation& discretisation)
      : moved(discretisation), discretisation_(discretisation) {}

  /// All that the first half of the step has worked out.
  struct Before {
    const Patch& patch;
    const Pieces& pieces;
    const Slopes& slopes;
    const Faces& faces;
    const Transport& transport;
    const FrontWaves& waves;
    const Step& step;
  };
  /// Takes the fronts to `places`. `courant` is how many cells the fastest wave may cross.
  void apply(const Before& before, const std::vector<double>& places, double courant);

  Pieces moved;
  Transfers transfers;  ///< what walls and the source gave

 private:
  /// The stretch that a front has swept, and the linear function by which that changed.
  struct Swath {
    double west = 0, east = 0;
    State change, slope;  ///< at its centre
    State held_back;      ///< what a contact keeps from its far side, besides

    /// The integral of that function over a stretch.
    State amount(double from, double to) const;
  };

  /// Calls visit(piece, west, east) for each new piece's part of a front's swath.
  template <class Visit>
  void for_swept_pieces(Index f, const Visit& visit) const;
  void recut(const Before& before);
  void sweep(const Before& before, Index f, double ratio);
  void seal(const Before& before, Index f);
  void emit(const Before& before, Index f, double ratio);
  void flush_sliver(const Before& before, Index f);
  State source_difference(const Before& before, Index joint) const;
  void keep_constant(const Pieces& old, Index f, Side side);

  const Discretisation& discretisation_;
  Deposits deposits_{discretisation_, moved};
  double courant_ = 0;
  std::vector<Swath> swaths_;
  std::vector<double> speeds_;
};

}  // namespace incell::engine
