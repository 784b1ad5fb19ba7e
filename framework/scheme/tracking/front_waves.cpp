#include "scheme/tracking/front_waves.hpp"

namespace incell::engine {
namespace {

double lead_of(const std::vector<Front>& fronts, Index f) {
  if (fronts[f].profile) return fronts[f].profile->lead[0];
  return f > 0 && fronts[f - 1].profile ? fronts[f - 1].profile->lead[1] : 0;
}

// An edge can send a shock back into the cell that has just sent it there. Its place of rest is
// then the edge, until it is driven off as hard as a small part of a cell's way would drive it.
bool clings_to_edge(const Discretisation& discretisation, const Front& front, const Slopes& slopes,
                    Index joint, double part_of_fastest) {
  constexpr double part_of_cell = 0.05;
  const State zero(discretisation.unknowns);
  const double in_cell = std::max(discretisation.strength(slopes.gradient.get(joint - 1), zero),
                                  discretisation.strength(slopes.gradient.get(joint), zero));
  return front.speed * part_of_fastest <= 0 && std::abs(part_of_fastest) < part_of_cell * in_cell;
}

}  // namespace

void FrontWaves::solve(const Patch& patch, const Pieces& pieces, const Slopes& slopes,
                       const Faces& faces, const Transport& transport, double ratio,
                       Fallbacks& fallbacks) {
  solutions_.resize(std::max(solutions_.size(), patch.fronts.size()));
  for (Index f = 0; f < std::ssize(patch.fronts); ++f) {
    const Front& front = patch.fronts[f];
    const Index j = pieces.joint_of[f];
    FrontSolution& solution = solutions_[f];
    solution.reset(front);

    const double shift = ratio / 2 * front.speed;
    Meeting at;
    const Approach left =
        approach(pieces, slopes, faces, transport, j, Side::left, shift, ratio, at);
    const Approach right =
        approach(pieces, slopes, faces, transport, j, Side::right, shift, ratio, at);
    // A shock that has come to rest on a true step becomes that step.
    const double contrast = front.kind == WaveKind::shock ? strength::step_stands_out : 1;
    const bool is_step =
        !front.is_kink() && front.speed == 0 &&
        discretisation_.steady_strength(at.left, at.right) >
            std::max(contrast * slopes.steady_roughness(j, j), strength::least_tracked);
    const bool may_rest = front.kind == WaveKind::shock && !discretisation_.steady.empty() &&
                          std::abs(front.speed) < resting_speed * at.speed_scale();
    const bool is_on_edge = may_rest && (front.fraction == 0 || front.fraction == 1);
    if (is_step) {
      solution.kind = WaveKind::contact;
      riemann_.solve_step(at, solution, fallbacks);
    } else if (is_on_edge && riemann_.solve_on_edge(at, solution)) {
      if (clings_to_edge(discretisation_, front, slopes, j, solution.speed / at.speed_scale()))
        solution.speed = 0;
    } else {
      level_steady(discretisation_, at.left, at.right, at.fastest);
      if (front.is_kink()) {
        riemann_.solve_kink(front, at, lead_of(patch.fronts, f), solution);
      } else {
        riemann_.solve_jump(front, at, slopes.roughness(j, j), solution, fallbacks);
        if (may_rest) stop_at_edge(pieces, faces, j, ratio, at.speed_scale(), solution);
      }
    }
    integrate(pieces, j, left, right, at, solution);
  }
}

// Each side's reconstruction is continued to where the front is at mid-step.
FrontWaves::Approach FrontWaves::approach(const Pieces& pieces, const Slopes& slopes,
                                          const Faces& faces, const Transport& transport,
                                          Index joint, Side side, double shift, double ratio,
                                          Meeting& at) const {
  const bool left = side == Side::left;
  const Index i = left ? joint - 1 : joint;
  State& given = left ? at.left : at.right;
  double& fastest = at.fastest[index_of(side)];
  const State zero(discretisation_.unknowns);
  Approach result{(left ? faces.east : faces.west).get(i), {}, zero, zero};
  result.shifted = result.face;
  const HeldFan* fan = pieces.fan_of(i);
  if (fan != nullptr) {
    result.profile_at_face = faces.point(pieces, *fan, joint).state;
    result.profile_at_edge = left ? fan->profile->wave.right : fan->profile->wave.left;
    result.shifted = result.profile_at_edge + (result.face - result.profile_at_face);
  }
  result.shifted.add(shift, slopes.gradient.get(i));
  const bool is_vacuum = fan != nullptr && fan->profile->ends_in_vacuum(left ? 1 : 0);
  if (is_vacuum) {
    result.shifted = discretisation_.with_steady_replaced(result.profile_at_edge, result.shifted);
  }
  fastest = discretisation_.fastest(result.shifted);
  if (!std::isfinite(fastest)) {
    result.shifted = fan != nullptr ? result.profile_at_edge : result.face;
    fastest = discretisation_.fastest(result.shifted);
  }

  given = result.shifted;
  if (is_vacuum || !transport.passes_on(pieces, i)) return result;
  const State arrived = discretisation_.with_steady_replaced(
      result.shifted + transport.arriving(pieces, i, ratio), result.shifted);
  if (const double speed = discretisation_.fastest(arrived); std::isfinite(speed)) {
    given = arrived, fastest = speed;
  }
  return result;
}

// The integrals along the two approaches make the step conservative, whatever their states are.
void FrontWaves::integrate(const Pieces& pieces, Index joint, const Approach& left,
                           const Approach& right, const Meeting& at, FrontSolution& solution) {
  Index count = 0;
  const auto link = [&](const State& from, const State& to) {
    if (from == to) return Index{-1};
    from_.set(count, from);
    to_.set(count, to);
    return count++;
  };
  const bool fan_on_left = pieces.fan_of(joint - 1) != nullptr;
  const bool fan_on_right = pieces.fan_of(joint) != nullptr;
  const std::array<Index, 6> entries{
      link(left.face, left.shifted),
      link(right.shifted, right.face),
      fan_on_left ? link(left.profile_at_face, left.profile_at_edge) : -1,
      fan_on_right ? link(right.profile_at_edge, right.profile_at_face) : -1,
      link(left.shifted, at.left),
      link(at.right, right.shifted)};
  if (count > 0) discretisation_.system.smooth_integral(count, from_, to_, integrals_);
  const auto integral = [&](std::size_t n) {
    return entries[n] < 0 ? State(discretisation_.unknowns) : integrals_.get(entries[n]);
  };
  solution.swept = {integral(0) - integral(2), integral(1) - integral(3)};
  solution.beside[0] += integral(4);
  solution.beside[1] += integral(5);
  solution.sides = {at.left - left.profile_at_edge, at.right - right.profile_at_edge};
}

// The reconstruction of a steady unknown has a small step at each edge, and a shock's place of rest
// can lie within one. A shock that is slow enough for that to matter stops there to find out.
void FrontWaves::stop_at_edge(const Pieces& pieces, const Faces& faces, Index joint, double ratio,
                              double fastest, FrontSolution& solution) const {
  const Index edge = joint + (solution.speed > 0 ? 1 : -1);
  const double way = pieces.joints[edge].x - pieces.joints[joint].x;
  if (edge == 0 || edge == pieces.size() || pieces.joints[edge].is_front() ||
      std::abs(way) >= ratio * std::abs(solution.speed)) {
    return;
  }
  const State left = faces.east.get(edge - 1), right = faces.west.get(edge);
  const double held = discretisation_.strength(left, right) * fastest;
  if (discretisation_.steady_strength(left, right) > strength::least_tracked &&
      std::abs(solution.speed) < held) {
    solution.speed = way / ratio;
  }
}

}  // namespace incell::engine
