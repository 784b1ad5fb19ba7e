#include "scheme/tracking/motion.hpp"

namespace incell::engine {
namespace {

/// A change of this part of the scale is the round-off of adding and taking away a jump.
constexpr double constant_round_off = 4e-15;

/// What the source adds to a piece in the second half of the step.
State late_source(const Motion::Before& before, Index i) {
  return before.transport.from_source.get(i) - before.faces.half_source.get(i);
}

}  // namespace

void Motion::apply(const Before& before, const std::vector<double>& places, double courant) {
  const double ratio = before.step.ratio;
  courant_ = courant;
  transfers = Transfers(discretisation_.unknowns);
  moved.lay_out(before.patch, places);
  speeds_.clear();
  for (std::size_t f = 0; f < places.size(); ++f) {
    speeds_.push_back((places[f] - position(before.patch.fronts[f])) / ratio);
  }
  deposits_.begin(before.patch, courant, transfers);
  recut(before);
  swaths_.resize(places.size());
  for (Index f = 0; f < std::ssize(places); ++f) sweep(before, f, ratio);
  for (Index f = 0; f < std::ssize(places); ++f) {
    seal(before, f);
    emit(before, f, ratio);
    flush_sliver(before, f);
  }
  for (Index f = 0; f < std::ssize(places); ++f) {
    for (const Side side : both_sides) keep_constant(before.pieces, f, side);
  }
  moved.add_profiles();
}

// A constant state stays one to the bit, for it may lie on the edge of the admissible states. A
// piece with no width has no average, and keeps the state that it had.
void Motion::keep_constant(const Pieces& old, Index f, Side side) {
  constexpr Index reach = 3;
  const Index inside = side == Side::left ? -1 : 0, way = side == Side::left ? -1 : 1;
  const Index was = old.joint_of[f] + inside;
  for (Index n = 0, i = moved.joint_of[f] + inside; n < reach; ++n, i += way) {
    for (int k = 0; k < discretisation_.unknowns; ++k) {
      const double change = std::abs(moved.rest[k][i] - old.rest[k][was]);
      if (moved.width(i) == 0 || change < constant_round_off * discretisation_.scales()[k]) {
        moved.rest[k][i] = old.rest[k][was];
      }
    }
    const Index far = i + 1 + inside;
    if (far == 0 || far == moved.size() || moved.joints[far].is_front()) return;
  }
}

// The old pieces, as linear functions, averaged over the new ones.
void Motion::recut(const Before& before) {
  const Pieces& old = before.pieces;
  const RowBuffer &values = before.transport.rest, &gradient = before.slopes.gradient;
  Index o = 0;
  for (Index i = 0; i < moved.size(); ++i) {
    const double from = moved.joints[i].x, to = moved.joints[i + 1].x;
    while (o + 1 < old.size() && old.joints[o + 1].x <= from) ++o;
    for (int k = 0; k < discretisation_.unknowns; ++k) moved.rest[k][i] = values[k][o];
    if (from == old.joints[o].x && to == old.joints[o + 1].x) continue;
    for (Index p = o; p < old.size() && old.joints[p].x < to; ++p) {
      const double west = std::max(from, old.joints[p].x), east = std::min(to, old.joints[p + 1].x);
      if (!(east > west)) continue;
      const double share = (east - west) / (to - from), offset = (west + east) / 2 - old.centre(p);
      for (int k = 0; k < discretisation_.unknowns; ++k) {
        moved.rest[k][i] += share * (values[k][p] - values[k][o] + offset * gradient[k][p]);
      }
    }
  }
}

template <class Visit>
void Motion::for_swept_pieces(Index f, const Visit& visit) const {
  const Swath& swath = swaths_[f];
  const Index way = speeds_[f] > 0 ? -1 : 1;
  for (Index i = moved.joint_of[f] + std::min<Index>(way, 0); i >= 0 && i < moved.size();
       i += way) {
    if (moved.width(i) == 0) continue;
    const double west = std::max(swath.west, moved.joints[i].x);
    const double east = std::min(swath.east, moved.joints[i + 1].x);
    if (!(east > west)) break;
    visit(i, west, east);
  }
}

// What a front has swept changes from the state on one side of it to that on the other.
void Motion::sweep(const Before& before, Index f, double ratio) {
  const Pieces& old = before.pieces;
  const FrontSolution& solution = before.waves[f];
  const Index j = old.joint_of[f];
  const double start = old.joints[j].x, end = moved.joints[moved.joint_of[f]].x,
               shift = end - start;
  Swath& swath = swaths_[f];
  swath.west = std::min(start, end), swath.east = std::max(start, end);

  std::array<State, 2> swept = solution.swept;
  // The faces were continued by the front's last speed, which may be far above the present one.
  double spread = std::max(std::abs(shift), ratio * std::abs(before.patch.fronts[f].speed));
  for (const Index i : {j - 1, j}) {
    const HeldFan* fan = old.fan_of(i);
    if (fan == nullptr) continue;
    const Index first = old.joints[fan->first].front;
    const FanPoint &face = before.faces.point(old, *fan, j), edge(*fan->profile, i < j ? 1 : 0);
    swept[i < j ? 0 : 1] += slip(*fan->profile, speeds_[first], speeds_[first + 1],
                                 i < j ? face : edge, i < j ? edge : face);
    spread = std::max(spread, courant_ - old.width(*fan));
  }
  const State total = -ratio * (swept[0] + swept[1]);
  if (shift == 0) {
    deposits_.spread({f, -before.transport.reach(j - 1), -1, -ratio * swept[0]});
    deposits_.spread({f, before.transport.reach(j), -1, -ratio * swept[1]});
    return;
  }
  const std::size_t ahead = shift > 0 ? 1 : 0;
  const double kept = 1 - deposits_.permeability(f, shift > 0 ? -1 : 1);
  deposits_.spread(
      {f, std::copysign(spread, -shift), -1, State(total).add(kept * ratio, swept[ahead])});
  swath.held_back = -kept * ratio * swept[ahead];

  const double sign = shift > 0 ? 1 : -1;
  swath.change = sign * (solution.sides[0] - solution.sides[1]);
  if (discretisation_.has_source) {
    const State difference = source_difference(before, j);
    swath.change.add(sign, difference);
    transfers.source.add(shift, difference);
  }
  // The jump in slope is [A u_x] / speed, plus the change of the jump along its way. Beyond what
  // those allow it is the reconstruction's error, which must not disturb a field that does not
  // jump.
  const State zero(total.size());
  swath.slope = zero;
  const double varying = std::max(discretisation_.strength(before.slopes.gradient.get(j - 1), zero),
                                  discretisation_.strength(before.slopes.gradient.get(j), zero));
  for (int k = 0; k < zero.size(); ++k) {
    const double most =
        2 * (std::abs(total[k]) / (shift * shift) + varying * std::abs(solution.shock[k]));
    const double difference = before.slopes.gradient[k][j - 1] - before.slopes.gradient[k][j];
    swath.slope[k] = sign * std::clamp(difference, -most, most);
  }
  for_swept_pieces(f, [&](Index i, double west, double east) {
    moved.add(i, 1 / moved.width(i), swath.amount(west, east));
  });
}

// What is swept keeps the errors of the side ahead. Where that side holds far more of something,
// as water does beside air, they would be the whole state behind. So they are put back ahead.
void Motion::seal(const Before& before, Index f) {
  const Swath& swath = swaths_[f];
  const Index way = speeds_[f] > 0 ? 1 : -1;
  const double kept = 1 - deposits_.permeability(f, static_cast<int>(-way));
  if (swath.east == swath.west || kept == 0) return;
  const Pieces& old = before.pieces;
  const Index behind = old.joint_of[f] - (way > 0 ? 1 : 0);
  Swath own{swath.west,
            swath.east,
            before.waves[f].sides[way > 0 ? 0 : 1],
            before.slopes.gradient.get(behind),
            {}};
  if (discretisation_.has_source) own.change += late_source(before, behind);

  State amount = swath.held_back;
  for_swept_pieces(f, [&](Index i, double west, double east) {
    State foreign = -1 * own.amount(west, east);
    for (Index p = behind + way; p >= 0 && p < old.size(); p += way) {
      const Swath piece{old.joints[p].x,
                        old.joints[p + 1].x,
                        before.transport.rest.get(p),
                        before.slopes.gradient.get(p),
                        {}};
      if (way > 0 ? piece.west >= east : piece.east <= west) break;
      foreign += piece.amount(west, east);
    }
    for (Index g = f; g >= 0 && g < std::ssize(swaths_); g += way) {
      if (way > 0 ? swaths_[g].west >= east : swaths_[g].east <= west) break;
      if (swaths_[g].east > swaths_[g].west) foreign += swaths_[g].amount(west, east);
    }
    moved.add(i, -kept / moved.width(i), foreign);
    amount.add(kept, foreign);
  });
  deposits_.spread(
      {f, static_cast<double>(way) * before.transport.reach(behind + way), -1, amount});
}

State Motion::Swath::amount(double from, double to) const {
  from = std::max(from, west), to = std::min(to, east);
  return std::max(to - from, 0.0) * State(change).add(((from + to) - (west + east)) / 2, slope);
}

// Past an edge, what a front sweeps keeps the jump of the reconstruction at that edge. Behind a
// slow shock that would fill a sliver and drive the shock back, though the waves flush it out many
// times in a step. So it is spread as far as they go.
void Motion::flush_sliver(const Before& before, Index f) {
  const Pieces& old = before.pieces;
  const Index j = old.joint_of[f], new_joint = moved.joint_of[f];
  const double shift = moved.joints[new_joint].x - old.joints[j].x;
  const double slowness = slowness_of(before.patch.fronts[f], shift, courant_);
  const Index way = shift > 0 ? 1 : -1, edge = j + way;
  const Joint& behind = moved.joints[new_joint - way];
  if (!(slowness > 0) || behind.is_front() || behind.x != old.joints[edge].x ||
      old.joints[edge].is_front() || old.joints[j].x == behind.x) {
    return;
  }
  State jump = before.faces.west.get(edge) - before.faces.east.get(edge - 1);
  jump *= static_cast<double>(way) * slowness;
  for (const int k : discretisation_.steady) jump[k] = 0;
  const Index sliver = shift > 0 ? new_joint - 1 : new_joint;
  moved.add(sliver, -1, jump);
  deposits_.spread({f, std::copysign(courant_, -shift), -1, moved.width(sliver) * jump});
}

// By how much more the source changes the left of a front than its right, in the second half of
// the step. The pieces tell that even for a stiff source, but they lie at different x. So it is
// bounded by the difference at the front itself, which is none if the source ignores the state.
State Motion::source_difference(const Before& before, Index joint) const {
  const double x = before.patch.x(discretisation_.mesh, before.pieces.joints[joint].x);
  const double dt = before.step.dt / 2;
  const auto at_front = [&](const State& face) {
    State relaxed = face;
    discretisation_.relax(1, as_rows(relaxed), &x, before.step.time + dt, &dt);
    return relaxed - face;
  };
  const State bound =
      at_front(before.faces.east.get(joint - 1)) - at_front(before.faces.west.get(joint));
  State difference = late_source(before, joint - 1) - late_source(before, joint);
  for (int k = 0; k < bound.size(); ++k) difference[k] = minmod(difference[k], 2 * bound[k]);
  return difference;
}

void Motion::emit(const Before& before, Index f, double ratio) {
  const FrontSolution& solution = before.waves[f];
  const Pieces& old = before.pieces;
  const Index j = old.joint_of[f];
  const double speed = speeds_[f];
  for (const Index i : {j - 1, j}) {
    const bool is_shared = old.joints[i].is_front() && old.joints[i + 1].is_front();
    State amount = (is_shared ? 0.5 : 1) * before.transport.passed_on.get(i);
    amount.add(-ratio, solution.beside[i < j ? 0 : 1]);
    // What a narrow fan passes on leaves it on both sides.
    const bool leaves = is_shared && old.fan_of(i) != nullptr;
    const double reach = before.transport.reach(i);
    deposits_.spread({f, (i < j) != leaves ? -reach : reach, -1, amount});
  }

  const double round_off = 4 * std::numeric_limits<double>::epsilon() * (1 + old.joints[j].x);
  for (const Emission& wave : solution.emissions) {
    wave.spread(speed, ratio, round_off, [&](double reach, const State& amount) {
      deposits_.spread({f, reach, wave.field, amount});
    });
  }
}

}  // namespace incell::engine
