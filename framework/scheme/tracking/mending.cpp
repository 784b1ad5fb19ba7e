#include "scheme/tracking/mending.hpp"

#include "scheme/tracking/fronts.hpp"

namespace incell::engine {
namespace {

/// The most pieces on each side that are mixed.
constexpr Index widest_mixing = 3;
/// They move towards their mean by at most this share.
constexpr double most_share = 0.25;
/// A mended state may be this many times as fast as those round it.
constexpr double most_speeding = 1.5;
/// The halvings that find the least share that will do.
constexpr int bisections = 30;

/// Twice the least share that will do, given that half of `most` does. That leaves some room, and
/// is continuous in the data.
template <class WillDo>
double safe_share(double most, const WillDo& will_do) {
  double low = 0, high = most / 2;
  for (int n = 0; n < bisections; ++n) {
    const double middle = (low + high) / 2;
    (will_do(middle) ? high : low) = middle;
  }
  return 2 * high;
}

/// The pieces from `first` to `last` after they have moved by that share.
template <class Visit>
bool all_mixed(const Discretisation& discretisation, const Pieces& pieces, Index first, Index last,
               double share, const Visit& visit) {
  const double length = pieces.joints[last + 1].x - pieces.joints[first].x;
  State mean(discretisation.unknowns);
  for (Index i = first; i <= last; ++i) mean.add(pieces.width(i) / length, pieces.u.get(i));
  for (Index i = first; i <= last; ++i) {
    const State u = pieces.u.get(i);
    if (!visit(i, discretisation.with_steady_replaced(State(u).add(share, mean - u), u)))
      return false;
  }
  return true;
}

}  // namespace

bool mend(const Discretisation& discretisation, const Patch& patch, Pieces& pieces, Index piece,
          double fastest) {
  bool has_jump = false;
  const auto passes = [&](const Joint& joint) {
    if (!joint.is_front()) return !joint.is_end;
    has_jump = has_jump || !patch.fronts[joint.front].is_kink();
    return !carries_steady_jump(discretisation, patch.fronts[joint.front]);
  };
  const auto is_sound = [&](Index, const State& u) {
    return discretisation.fastest(u) <= most_speeding * fastest;
  };
  Index first = piece, last = piece;
  for (Index reach = 1; reach <= widest_mixing; ++reach) {
    if (first > 0 && passes(pieces.joints[first])) --first;
    if (last + 1 < pieces.size() && passes(pieces.joints[last + 1])) ++last;
    if (!has_jump || !all_mixed(discretisation, pieces, first, last, most_share / 2, is_sound))
      continue;
    const double share = safe_share(most_share, [&](double trial) {
      return all_mixed(discretisation, pieces, first, last, trial, is_sound);
    });
    return all_mixed(discretisation, pieces, first, last, share, [&](Index i, const State& u) {
      pieces.u.set(i, u);
      return true;
    });
  }
  return false;
}

}  // namespace incell::engine
