#include "scheme/tracking/lone_jump.hpp"

namespace incell::engine {
namespace {

/// A side is smooth if the sweep would give this weight to the polynomials of its cells.
constexpr double least_smooth_weight = 0.5;
/// A jump that ends this many cells from where its last speed pointed does not move smoothly.
constexpr double furthest_swerve = 0.1;

}  // namespace

LoneJump::LoneJump(const Discretisation& discretisation)
    : discretisation_(discretisation),
      sides_{SmoothSide(discretisation, Side::left), SmoothSide(discretisation, Side::right)},
      smoothness_(discretisation),
      stiffness_(discretisation),
      riemann_(discretisation),
      row_(discretisation.unknowns, 2 * SmoothSide::whole_cells),
      weights_(2, 2 * SmoothSide::whole_cells) {}

bool LoneJump::advance(Patch& patch, ConstRows cells, const Step& step, PatchLog& log) {
  if (patch.fronts.size() != 1 || patch.ends[0].on_boundary || patch.ends[1].on_boundary) {
    return false;
  }
  const Front& front = patch.fronts[0];
  if (front.fresh || front.is_kink() || carries_steady_jump(discretisation_, front) ||
      !(std::abs(step.ratio * front.speed) < 1)) {
    return false;
  }
  double roughest = 0;
  for (SmoothSide& side : sides_) {
    side.read(patch, cells);
    const double rough = roughness(side);
    const bool is_constant = rough < strength::least_tracked && !discretisation_.has_source;
    if (!is_constant && !is_smooth(patch, side, step)) return false;
    roughest = std::max(roughest, rough);
  }
  // Between constant states, order 2 is exact.
  if (roughest < strength::least_tracked && !discretisation_.has_source) return false;

  for (SmoothSide& side : sides_) side.predict(patch, step);
  if (!follow(front, roughest, step.ratio)) return false;
  const double place = position(front) + step.ratio * course_.speed();
  for (SmoothSide& side : sides_) {
    if (!side.advance(patch, step, course_)) return false;
  }
  moved_.clear();
  for (const std::size_t s : {0U, 1U})
    sides_[s].recut(course_, step.ratio, place, sides_[1 - s], moved_);
  spare_idle_unknowns(step.ratio);
  if (!admits_moved()) return false;
  for (const SmoothSide& side : sides_) log.transfers.source += side.gain();
  store(patch, place);
  return true;
}

double LoneJump::roughness(const SmoothSide& side) const {
  const std::span<const Stretch> pieces = side.pieces();
  double most = 0;
  for (std::size_t i = 1; i < pieces.size(); ++i) {
    most = std::max(most, discretisation_.strength(pieces[i - 1].mean, pieces[i].mean));
  }
  return most;
}

bool LoneJump::is_smooth(const Patch& patch, const SmoothSide& side, const Step& step) {
  constexpr Index count = SmoothSide::whole_cells + 1 - 2 * stencil_reach;
  const std::span<const Stretch> pieces = side.pieces();
  row_.set(0, side.continued());
  for (Index i = 1; i < std::ssize(pieces); ++i) row_.set(i, pieces[i].mean);
  double *weights = weights_[0], *x = weights_[1];
  smoothness_.weigh(count, row_.from(stencil_reach), weights);
  if (discretisation_.has_source) {
    for (Index i = 0; i < count; ++i) x[i] = patch.x(discretisation_.mesh, pieces[i + 1].centre());
    stiffness_.lower_weights(step, count, row_.from(1), x, weights);
  }
  return std::all_of(weights, weights + count, [](double w) { return w >= least_smooth_weight; });
}

// The first pass finds the acceleration, and the second gains two orders by it.
bool LoneJump::follow(const Front& front, double roughness, double ratio) {
  double speed = front.speed, change = 0;
  Fallbacks fallbacks;
  for (int pass = 0; pass < 2; ++pass) {
    for (std::size_t m = 0; m < gauss_times.size(); ++m) {
      const double t = gauss_times[m];
      const double x = position(front) + ratio * t * (speed + change * (t - 1) / 2);
      Meeting& at = course_.meetings[m];
      at.left = sides_[0].beside_jump(m, x), at.right = sides_[1].beside_jump(m, x);
      at.fastest = {discretisation_.fastest(at.left), discretisation_.fastest(at.right)};
      if (!std::isfinite(at.fastest[0] + at.fastest[1]) || ratio * at.speed_scale() > 1)
        return false;
      level_steady(discretisation_, at.left, at.right, at.fastest);

      FrontSolution& solution = course_.solutions[m];
      solution.reset(front);
      riemann_.solve_jump(front, at, roughness, solution, fallbacks);
      if (solution.fate != Fate::stays || solution.kind != front.kind || !fallbacks.empty() ||
          !(ratio * std::abs(solution.speed - front.speed) < furthest_swerve)) {
        return false;
      }
      course_.places[m] = x;
    }
    speed = course_.speed();
    change = (course_.solutions[1].speed - course_.solutions[0].speed) /
             (gauss_times[1] - gauss_times[0]);
  }
  return true;
}

// Two cubics differ even in an unknown that does not jump, and each passing shock would wear it
// down by that much. So no unknown is reshaped by more than a few times its true change.
void LoneJump::spare_idle_unknowns(double ratio) {
  constexpr double most_reshaping = 4;
  State activity = magnitudes(sides_[0].activity(), sides_[1].activity());
  for (const FrontSolution& solution : course_.solutions) {
    for (const Emission& wave : solution.emissions) {
      const bool is_own = wave.slowest <= solution.speed && solution.speed <= wave.fastest;
      activity = magnitudes(activity, is_own ? wave.jump : ratio * wave.integral);
    }
  }
  State reshaping(discretisation_.unknowns);
  unmoved_.clear();
  for (const Stretch& piece : moved_) {
    unmoved_.push_back(1 / piece.width() * (sides_[0].held(piece) + sides_[1].held(piece)));
    reshaping = magnitudes(reshaping, piece.mean - unmoved_.back());
  }
  Mask idle = 0;
  State share(discretisation_.unknowns);
  for (int k = 0; k < share.size(); ++k) {
    if (holds(discretisation_.system.steady(), k)) activity[k] = 0;
    if (reshaping[k] <= most_reshaping * activity[k]) continue;
    idle |= only(k);
    share[k] = most_reshaping * activity[k] / reshaping[k];
  }
  if (idle == 0) return;

  const Mask geometry = discretisation_.geometry();
  State lacking(share.size());
  double length = 0;
  for (std::size_t i = 0; i < moved_.size(); ++i) {
    Stretch& piece = moved_[i];
    const State spared = unmoved_[i] + times(share, piece.mean - unmoved_[i]);
    const State balanced =
        with_entries_in_balance(discretisation_.system, piece.mean, idle & geometry, spared);
    const State u = with_entries(balanced, idle, spared);
    lacking.add(piece.width(), piece.mean - u);
    length += piece.width();
    piece.mean = u;
  }
  for (const int k : discretisation_.steady) lacking[k] = 0;
  for (Stretch& piece : moved_) piece.mean.add(1 / length, lacking);
}

bool LoneJump::admits_moved() {
  const Index count = std::ssize(moved_);
  for (Index i = 0; i < count; ++i) row_.set(i, moved_[i].mean);
  return discretisation_.admits(count, row_, weights_[0]);
}

void LoneJump::store(Patch& patch, double place) const {
  Front& front = patch.fronts[0];
  front.cell = static_cast<Index>(place);
  front.fraction = place - static_cast<double>(front.cell);
  front.speed = course_.speed(), front.family = course_.solutions[1].family;
  const auto set = [&](Index cell, const State& u) {
    patch.cells.set(cell, discretisation_.with_steady_replaced(u, patch.cells.get(cell)));
  };
  for (const Stretch& piece : moved_) {
    if (piece.east == place) front.left = piece.mean;
    if (piece.west == place) front.right = piece.mean;
    if (piece.width() == 1) set(static_cast<Index>(piece.west), piece.mean);
  }
  if (front.fraction > 0)
    set(front.cell, State(front.right).add(front.fraction, front.left - front.right));
}

}  // namespace incell::engine
