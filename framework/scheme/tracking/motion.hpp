#pragma once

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
  /// An amount that is spread evenly over a length, from a front's new place.
  struct Deposit {
    Index front;
    double reach;  ///< negative to the left
    int field;     ///< -1 if it is no wave
    State amount;
  };

  void recut(const Before& before);
  void sweep(const Before& before, Index f, double ratio);
  void emit(const Before& before, Index f, double ratio);
  void flush_sliver(const Before& before, Index f);
  State source_difference(const Before& before, Index joint) const;
  void keep_constant(const Pieces& old, Index f, Side side);
  void deposit(const Patch& patch, Deposit load);
  void add(Index i, double factor, const State& amount);

  const Discretisation& discretisation_;
  double courant_ = 0;
  std::vector<double> speeds_;
};

}  // namespace incell::engine
