#pragma once

#include "scheme/tracking/pieces.hpp"

namespace incell::engine {

/// An amount that is spread evenly over a length, from a front's new place.
struct Deposit {
  Index front;
  double reach;  ///< negative to the left
  int field;     ///< -1 if it is no wave
  State amount;
};

/// Spreads deposits over the pieces after a step. A piece that is narrower than the reach takes
/// its share, and the rest goes on, or turns round at a wall or at a front that it cannot pass.
class Deposits {
 public:
  Deposits(const Discretisation& discretisation, Pieces& pieces)
      : discretisation_(discretisation), pieces_(pieces) {}

  /// `courant` is how many cells the fastest wave may cross. Walls add to `transfers`.
  void begin(const Patch& patch, double courant, Transfers& transfers);
  void spread(const Deposit& load);
  /// The part of an amount that may pass a front in that direction. It is below 1 at a contact
  /// beyond which an unknown that cannot be negative is less than half of what it is before.
  double permeability(Index front, int direction) const {
    return permeabilities_[front][direction > 0 ? 1 : 0];
  }

 private:
  /// What is left of a deposit as it enters a piece.
  struct Load {
    Index piece, widest;
    int direction, field, turns;
    double length;
    State amount;
  };

  /// Parts that turn round at a contact are left in `waiting_`.
  void carry(Load load);
  void turn_round(Load& load) const;
  bool turns_back(const Front& front, int field, int direction) const;

  const Discretisation& discretisation_;
  Pieces& pieces_;
  const Patch* patch_ = nullptr;
  Transfers* transfers_ = nullptr;
  double courant_ = 0;
  std::vector<std::array<double, 2>> permeabilities_;
  std::vector<Load> waiting_;
};

}  // namespace incell::engine
