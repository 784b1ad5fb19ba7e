#include "scheme/tracking/motion.hpp"

namespace incell::engine {
namespace {

/// Nothing is spread over less than this many cells, lest round-off fill a sliver.
constexpr double shortest_deposit = 1e-6;
/// A change of this part of the scale is the round-off of adding and taking away a jump.
constexpr double constant_round_off = 4e-15;
/// A deposit that has turned round this often is shut in, and stays in the widest piece that it
/// met.
constexpr int most_turns = 3;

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
  recut(before);
  for (Index f = 0; f < std::ssize(places); ++f) {
    sweep(before, f, ratio);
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

// What a front has swept changes from the state on one side of it to that on the other.
void Motion::sweep(const Before& before, Index f, double ratio) {
  const Pieces& old = before.pieces;
  const FrontSolution& solution = before.waves[f];
  const Index j = old.joint_of[f], new_joint = moved.joint_of[f];
  const double start = old.joints[j].x, shift = moved.joints[new_joint].x - start;

  State swept = solution.swept;
  // The faces were continued by the front's last speed, which may be far above the present one.
  double spread = std::max(std::abs(shift), ratio * std::abs(before.patch.fronts[f].speed));
  for (const Index i : {j - 1, j}) {
    const HeldFan* fan = old.fan_of(i);
    if (fan == nullptr) continue;
    const Index first = old.joints[fan->first].front;
    const FanPoint &face = before.faces.point(old, *fan, j), edge(*fan->profile, i < j ? 1 : 0);
    swept += slip(*fan->profile, speeds_[first], speeds_[first + 1], i < j ? face : edge,
                  i < j ? edge : face);
    spread = std::max(spread, courant_ - old.width(*fan));
  }
  if (shift == 0) {
    for (const double reach : {-courant_, courant_}) {
      deposit(before.patch, {f, reach, -1, -ratio / 2 * swept});
    }
    return;
  }
  deposit(before.patch, {f, std::copysign(spread, -shift), -1, -ratio * swept});

  const double sign = shift > 0 ? 1 : -1;
  State change = -sign * solution.jump, slope(change.size());
  if (discretisation_.has_source) {
    const State difference = source_difference(before, j);
    change.add(sign, difference);
    transfers.source.add(shift, difference);
  }
  // The jump in slope is [A u_x] / speed, plus the change of the jump along its way. Beyond what
  // those allow it is the reconstruction's error, which must not disturb a field that does not
  // jump.
  const State zero(slope.size());
  const double varying = std::max(discretisation_.strength(before.slopes.gradient.get(j - 1), zero),
                                  discretisation_.strength(before.slopes.gradient.get(j), zero));
  for (int k = 0; k < slope.size(); ++k) {
    const double most =
        2 * (std::abs(ratio * swept[k]) / (shift * shift) + varying * std::abs(solution.shock[k]));
    const double difference = before.slopes.gradient[k][j - 1] - before.slopes.gradient[k][j];
    slope[k] = sign * std::clamp(difference, -most, most);
  }
  const double low = std::min(start, moved.joints[new_joint].x);
  const double high = std::max(start, moved.joints[new_joint].x);
  const Index way = shift > 0 ? -1 : 1;
  for (Index i = shift > 0 ? new_joint - 1 : new_joint; i >= 0 && i < moved.size(); i += way) {
    if (moved.width(i) == 0) continue;
    const double west = std::max(low, moved.joints[i].x);
    const double east = std::min(high, moved.joints[i + 1].x);
    if (!(east > west)) break;
    const double share = (east - west) / moved.width(i);
    add(i, share, change);
    add(i, share * ((west + east) - (low + high)) / 2, slope);
  }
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
  add(sliver, -1, jump);
  deposit(before.patch, {f, std::copysign(courant_, -shift), -1, moved.width(sliver) * jump});
}

// By how much more the source changes the left of a front than its right, in the second half of
// the step. The pieces tell that even for a stiff source, but they lie at different x. So it is
// bounded by the difference at the front itself, which is none if the source ignores the state.
State Motion::source_difference(const Before& before, Index joint) const {
  const double x = before.patch.x(discretisation_.mesh, before.pieces.joints[joint].x);
  const double dt = before.step.dt / 2;
  const auto in_piece = [&](Index i) {
    return before.transport.from_source.get(i) - before.faces.half_source.get(i);
  };
  const auto at_front = [&](const State& face) {
    State relaxed = face;
    discretisation_.relax(1, as_rows(relaxed), &x, before.step.time + dt, &dt);
    return relaxed - face;
  };
  const State bound =
      at_front(before.faces.east.get(joint - 1)) - at_front(before.faces.west.get(joint));
  State difference = in_piece(joint - 1) - in_piece(joint);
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
    deposit(before.patch, {f, (i < j) != leaves ? -courant_ : courant_, -1, amount});
  }

  const double round_off = 4 * std::numeric_limits<double>::epsilon() * (1 + old.joints[j].x);
  for (const Emission& wave : solution.emissions) {
    wave.spread(speed, ratio, round_off, [&](double reach, const State& amount) {
      deposit(before.patch, {f, reach, wave.field, amount});
    });
  }
}

// A piece that is narrower than the reach takes its share, and the rest goes on.
void Motion::deposit(const Patch& patch, Deposit load) {
  if (std::ranges::all_of(load.amount, [](double value) { return value == 0; })) return;
  int direction = load.reach > 0 ? 1 : -1;
  double length = std::max(std::abs(load.reach), shortest_deposit);
  Index i = moved.joint_of[load.front] - (direction > 0 ? 0 : 1), widest = i;
  for (int turns = 0; moved.width(i) < length;) {
    add(i, 1 / length, load.amount);
    load.amount *= 1 - moved.width(i) / length;
    length -= moved.width(i);
    if (moved.width(i) > moved.width(widest)) widest = i;

    const Index j = direction > 0 ? i + 1 : i;
    const Side side = direction > 0 ? Side::right : Side::left;
    bool stops = moved.joints[j].is_end;
    if (moved.joints[j].is_front() && turns == 0) {
      // A shock swallows the waves that cannot outrun it; nothing may appear in front of it.
      const Front& front = patch.fronts[moved.joints[j].front];
      const int field = moving_field(discretisation_, front.family, front.speed);
      stops = carries_steady_jump(discretisation_, front) ||
              (front.kind == WaveKind::shock && load.field >= 0 &&
               (load.field - field) * direction <= 0);
    }
    if (!stops) {
      i += direction;
      continue;
    }
    if ((j == 0 || j == moved.size()) && patch.end(side).on_boundary &&
        discretisation_.reflects(side)) {
      const State reflected = discretisation_.system.reflect(load.amount);
      transfers.ends[index_of(side)] += reflected - load.amount;
      load.amount = reflected;
    } else {
      length = std::max(length, courant_);
    }
    direction = -direction;
    if (++turns == most_turns) {
      i = widest;
      break;
    }
  }
  add(i, 1 / moved.width(i), load.amount);
}

void Motion::add(Index i, double factor, const State& amount) {
  for (int k = 0; k < discretisation_.unknowns; ++k) moved.rest[k][i] += factor * amount[k];
}

}  // namespace incell::engine
