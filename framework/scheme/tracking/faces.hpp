#pragma once

#include <optional>

#include "scheme/capturing/source.hpp"
#include "scheme/tracking/slopes.hpp"

namespace incell::engine {

/// A place in a held fan.
struct FanPoint {
  FanPoint(const FanProfile& profile, double part);
  double s;
  State state, moment;  ///< phi(s), and the integral of s dphi from 0
};

/// The integral of A du - speed du along a profile, where the fan's edges move at these speeds and
/// all between them in proportion. It is zero while the fan is left alone.
State slip(const FanProfile& profile, double left_speed, double right_speed, const FanPoint& from,
           const FanPoint& to);

/// The states at mid-step, at the places where the joints are when the step starts.
class Faces {
 public:
  explicit Faces(const Discretisation& discretisation)
      : discretisation_(discretisation), source_(discretisation) {}

  /// `courant` is how many cells the fastest wave may cross.
  void predict(const Patch& patch, const Pieces& pieces, const Slopes& slopes, const Step& step,
               double courant, int order);
  /// `next` holds the pieces after transport. Adds the source to it.
  void add_source(const Patch& patch, const Pieces& pieces, const Step& step, Rows next);

  /// Where a joint of a held fan is in that fan at mid-step.
  const FanPoint& point(const Pieces& pieces, const HeldFan& fan, Index joint) const {
    return points_[starts_[&fan - pieces.fans.data()] + joint - fan.first];
  }

  RowBuffer west, east;
  RowBuffer inner;        ///< the integral of A du from west to east, less that of the profile
  RowBuffer change;       ///< -d(rest)/dt by transport, with time as dt / dx
  RowBuffer half_source;  ///< what the source has added by mid-step
  /// A piece of a held fan whose rest makes its profile inadmissible. Only a fan into a vacuum can
  /// do without its rest.
  std::optional<Index> unfit;

 private:
  void place_profiles(const Patch& patch, const Pieces& pieces, double half);
  void add_profiles(const Pieces& pieces);
  void integrate(const Pieces& pieces);
  void flatten_inadmissible(const Pieces& pieces);
  void locate(const Patch& patch, const Pieces& pieces);

  const Discretisation& discretisation_;
  SourceStep source_;
  std::vector<FanPoint> points_;
  std::vector<Index> starts_;
  RowBuffer profile_, profile_inner_;  ///< at each point, and from it to the next
  std::vector<double> west_speeds_, east_speeds_;
};

}  // namespace incell::engine
