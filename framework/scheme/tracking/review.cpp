#include "scheme/tracking/review.hpp"

#include "scheme/tracking/cautions.hpp"

namespace incell::engine {
namespace {

/// Cells on each side of a kink that its slopes need.
constexpr double room_for_slope = 3;
/// The slope turns from cell to cell in any curved data. A kink must turn it this many times more.
constexpr double bend_stands_out = 20;
/// One that does not fades by this factor in each step, for it may only be passing a rough place.
constexpr double fading = 0.8;
/// The grid follows a fan this wide to second order.
constexpr double resolved_fan = 16;

/// A profile is given up at this width in cells, which bounds the length of a patch. The grid's
/// error on the rest of the fan's life falls as the square of it.
double widest_held_fan(const Mesh& mesh) {
  return std::max(400.0, 12 * std::sqrt(static_cast<double>(mesh.cells)));
}

/// A piece with less room than this has no slope of its own.
constexpr double least_room_at_rest = 2;

/// Where a steady unknown varies, pieces without slopes are out of balance. A passing front leaves
/// little trace of that, but one that stands beside an end or a stronger one would feed on it.
bool is_stranded(const Discretisation& discretisation, const Patch& patch, const Pieces& pieces,
                 const Slopes& slopes, Index f) {
  const Front& front = patch.fronts[f];
  if (discretisation.steady.empty() || front.kind == WaveKind::contact) return false;
  const Index j = pieces.joint_of[f];
  const auto is_slow = [&](double speed) {
    return std::abs(speed) < resting_speed * discretisation.fastest(front.left);
  };
  const auto is_crowded = [&](Side side) {
    if (pieces.room(f, side) >= least_room_at_rest) return false;
    const Index other = f - inward_at(side);
    if (other < 0 || other == std::ssize(pieces.joint_of)) return patch.end(side).on_boundary;
    return other < std::ssize(patch.fronts) && patch.fronts[other].kind != WaveKind::contact &&
           is_slow(patch.fronts[other].speed) &&
           importance(discretisation, patch.fronts[other]) > importance(discretisation, front);
  };
  return std::ranges::any_of(both_sides, is_crowded) && is_slow(front.speed) &&
         slopes.steady_roughness(j, j) > strength::least_tracked;
}

/// The same on a floor that moves, beside an end that needs the slope of the last cell to drain.
bool blocks_end(const Discretisation& discretisation, const Patch& patch, const Pieces& pieces,
                const Slopes& slopes, Index f) {
  const Front& front = patch.fronts[f];
  const auto blocks = [&](Side side) {
    const bool left = side == Side::left;
    const double room = left ? position(front) : patch.length() - position(front);
    return room < least_room_at_rest && patch.end(side).on_boundary &&
           discretisation.problem.boundary(side).kind == BoundaryKind::uniform;
  };
  if (!std::ranges::any_of(both_sides, blocks)) return false;
  const Mask floor = discretisation.roles().levels & ~discretisation.system.steady();
  const Index j = pieces.joint_of[f];
  return std::abs(front.speed) < resting_speed * discretisation.fastest(front.left) &&
         slopes.roughness(j, j, floor) > strength::least_tracked;
}

}  // namespace

void review(const Discretisation& discretisation, Patch& patch, const Pieces& pieces,
            const Slopes& slopes, const FrontWaves& waves, double time, PatchLog& log) {
  std::vector<Front>& fronts = patch.fronts;
  for (Index f = std::ssize(fronts); f-- > 0;) {
    Front& front = fronts[f];
    const FrontSolution& solution = waves[f];
    if (front.is_kink() && solution.kind != WaveKind::fan) front.id = -1;
    front.speed = solution.speed, front.kind = solution.kind, front.family = solution.family;

    const Index j = pieces.joint_of[f];
    const HeldFan* fan = pieces.fan_of(j) != nullptr ? pieces.fan_of(j) : pieces.fan_of(j - 1);
    if (fan != nullptr) {
      const Wave& wave = fan->profile->wave;
      const double width = pieces.width(*fan);
      front.bend = discretisation.strength(wave.left, wave.right) / std::max(width, 1.0);
      const bool is_outgrown =
          width > resolved_fan && slopes.roughness(fan->first, fan->end) > front.bend;
      // A slope or a source can stop a fan from opening before it is wide enough to outgrow.
      const bool has_stopped = front.profile && waves[f + 1].speed <= solution.speed;
      if (is_outgrown || has_stopped || width > widest_held_fan(discretisation.mesh))
        front.profile.reset();
    } else if (std::min(pieces.room(f, Side::left), pieces.room(f, Side::right)) > room_for_slope) {
      const auto turn = [&](Index joint) {
        return discretisation.strength(slopes.gradient.get(joint - 1), slopes.gradient.get(joint));
      };
      const bool stands_out = turn(j) >= bend_stands_out * std::min(turn(j - 2), turn(j + 2));
      front.bend = stands_out ? turn(j) : fading * front.bend;
    }

    if (solution.fate == Fate::is_lost ||
        (fan == nullptr && is_stranded(discretisation, patch, pieces, slopes, f))) {
      release(discretisation, patch, f, time, log);
    } else if (solution.fate == Fate::fades ||
               (fan == nullptr && blocks_end(discretisation, patch, pieces, slopes, f)) ||
               (front.is_kink() && fan == nullptr &&
                front.bend < strength::least_bend(discretisation.mesh))) {
      if (!front.is_kink()) ++log.fallbacks[fallback::front_faded];
      recapture(fronts, f);
    }
  }
}

void release(const Discretisation& discretisation, Patch& patch, std::size_t front, double time,
             PatchLog& log) {
  const Front& lost = patch.fronts[front];
  if (!lost.is_kink()) {
    ++log.fallbacks[fallback::front_released];
    warn_of_release(discretisation, lost.left, lost.right, time,
                    patch.x(discretisation.mesh, position(lost)), log.warnings);
  }
  recapture(patch.fronts, front);
}

}  // namespace incell::engine
