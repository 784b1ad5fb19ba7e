#pragma once

#include <vector>

#include "scheme/tracking/patch.hpp"

namespace incell::engine {

/// Where two pieces meet: at an edge of the grid, or at a front.
struct Joint {
  double x = 0;
  int front = -1;
  bool is_end = false;  ///< of the patch, or of one of its parts at a seam
  bool is_front() const { return front >= 0; }
};

/// The pieces from `first` to `end` - 1, which fill a fan whose profile is held.
struct HeldFan {
  std::shared_ptr<const FanProfile> profile;
  Index first = 0, end = 0;
};

/// The cells of a patch, cut by its fronts. Piece i lies between joints i and i + 1.
/// Each holds `rest`: its average, less that of the profile if it lies in a held fan.
class Pieces {
 public:
  explicit Pieces(const Discretisation& discretisation) : discretisation_(discretisation) {}

  /// Cuts the patch. A fan that is no longer whole loses its profile.
  void cut(Patch& patch);
  /// The same cells, with the fronts at other places, and no values yet.
  void lay_out(const Patch& patch, const std::vector<double>& places);
  void add(Index i, double factor, const State& amount) {
    for (int k = 0; k < amount.size(); ++k) rest[k][i] += factor * amount[k];
  }
  /// Works out `u` from `rest`.
  void add_profiles();
  /// Writes `u` and the fronts' places to the patch. Its steady unknowns stay as they are.
  void store(Patch& patch) const;

  Index size() const { return std::ssize(joints) - 1; }
  double width(Index i) const { return joints[i + 1].x - joints[i].x; }
  double centre(Index i) const { return (joints[i].x + joints[i + 1].x) / 2; }
  double width(const HeldFan& fan) const { return joints[fan.end].x - joints[fan.first].x; }
  /// The held fan that a piece lies in, or null.
  const HeldFan* fan_of(Index i) const {
    return fan_index_[i] < 0 ? nullptr : &fans[fan_index_[i]];
  }
  /// The length from a front to the next one on that side, or to the end of the patch.
  double room(Index front, Side side) const;

  std::vector<Joint> joints;
  std::vector<Index> joint_of;     ///< for each front
  std::vector<Index> seam_pieces;  ///< the first of each seam's two
  std::vector<HeldFan> fans;
  RowBuffer u, rest;

 private:
  template <class Visit>
  void for_profile_means(const Visit& visit) const;

  const Discretisation& discretisation_;
  std::vector<Index> fan_index_, cell_of_;
  std::vector<double> places_;
};

}  // namespace incell::engine
