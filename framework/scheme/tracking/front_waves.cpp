#include "scheme/tracking/front_waves.hpp"

#include "model/riemann_solution.hpp"
#include "scheme/tracking/slight_jump.hpp"

namespace incell::engine {
namespace {

/// Below this strength an error of third order in a wave is nothing beside that of smearing it on
/// the grid. Such a fan needs no quadrature, and such a jump at a kink only a linear split.
constexpr double slight_wave = 0.02;
/// A front goes with a strong wave of about its last speed. Speeds that differ by this part of the
/// fastest count as the same.
constexpr double same_speed = 0.01;
/// A shock below this part of the fastest speed may be about to come to rest.
constexpr double resting_speed = 0.05;

}  // namespace

void FrontWaves::solve(const Patch& patch, const Pieces& pieces, const Slopes& slopes,
                       const Faces& faces, const Transport& transport, double ratio,
                       Fallbacks& fallbacks) {
  solutions_.resize(std::max(solutions_.size(), patch.fronts.size()));
  for (Index f = 0; f < std::ssize(patch.fronts); ++f) {
    const Front& front = patch.fronts[f];
    const Index j = pieces.joint_of[f];
    FrontSolution& solution = solutions_[f];
    solution.fate = Fate::stays, solution.kind = front.kind, solution.family = front.family;
    solution.emissions.clear();
    solution.shock = State(discretisation_.unknowns);
    is_split_ = false;

    const double shift = ratio / 2 * front.speed;
    Approach left = approach(pieces, slopes, faces, transport, j - 1, Side::left, shift, ratio);
    Approach right = approach(pieces, slopes, faces, transport, j, Side::right, shift, ratio);
    fastest_ = {left.fastest, right.fastest};
    const bool is_step = front.kind == WaveKind::contact && front.speed == 0 &&
                         discretisation_.steady_strength(left.given, right.given) >
                             std::max(slopes.steady_roughness(j, j), strength::least_tracked);
    const bool may_rest =
        front.kind == WaveKind::shock && !discretisation_.steady.empty() &&
        std::abs(front.speed) < resting_speed * std::max(fastest_[0], fastest_[1]);
    if (may_rest && (front.fraction == 0 || front.fraction == 1) &&
        follow_on_edge(left.given, right.given, solution)) {
      integrate(pieces, j, left, right, solution);
      emit(left.given, right.given, solution);
      continue;
    }
    if (!is_step) level_steady(discretisation_, left.given, right.given, fastest_);
    integrate(pieces, j, left, right, solution);

    if (is_step && is_at_rest(left.given, right.given, solution)) continue;
    if (front.is_kink()) {
      speeds_ = {moving_speeds(discretisation_, left.given),
                 moving_speeds(discretisation_, right.given)};
    }
    const double roughness = front.is_kink() ? 0 : slopes.roughness(j, j);
    const bool is_exact = roughness < strength::least_tracked;
    if (!find_waves(front, left.given, right.given, is_step, is_exact, fallbacks)) {
      stand_still(left.given, right.given, solution);
      if (!is_step) solution.fate = front.is_kink() ? Fate::fades : Fate::is_lost;
      continue;
    }
    if (is_step) {
      solution.speed = 0;
    } else if (front.is_kink()) {
      follow_kink(patch, f, solution);
    } else {
      follow_jump(front, strength::floor(roughness, strength::always_kept(discretisation_.mesh)),
                  solution);
      if (may_rest) stop_at_edge(pieces, faces, j, ratio, solution);
    }
    emit(left.given, right.given, solution);
  }
}

// Each side's reconstruction is continued to where the front is at mid-step.
FrontWaves::Approach FrontWaves::approach(const Pieces& pieces, const Slopes& slopes,
                                          const Faces& faces, const Transport& transport, Index i,
                                          Side side, double shift, double ratio) const {
  const bool left = side == Side::left;
  const State zero(discretisation_.unknowns);
  Approach result{(left ? faces.east : faces.west).get(i), {}, {}, zero, zero};
  result.shifted = result.face;
  const HeldFan* fan = pieces.fan_of(i);
  if (fan != nullptr) {
    result.profile_at_face = faces.point(pieces, *fan, left ? i + 1 : i).state;
    result.profile_at_edge = left ? fan->profile->wave.right : fan->profile->wave.left;
    result.shifted = result.profile_at_edge + (result.face - result.profile_at_face);
  }
  result.shifted.add(shift, slopes.gradient.get(i));
  const bool is_vacuum = fan != nullptr && fan->profile->ends_in_vacuum(left ? 1 : 0);
  if (is_vacuum) {
    result.shifted = discretisation_.with_steady_replaced(result.profile_at_edge, result.shifted);
  }
  result.fastest = discretisation_.fastest(result.shifted);
  if (!std::isfinite(result.fastest)) {
    result.shifted = fan != nullptr ? result.profile_at_edge : result.face;
    result.fastest = discretisation_.fastest(result.shifted);
  }

  result.given = result.shifted;
  if (is_vacuum || !transport.passes_on(pieces, i)) return result;
  const State arrived = discretisation_.with_steady_replaced(
      result.shifted + transport.arriving(pieces, i, ratio), result.shifted);
  if (const double fastest = discretisation_.fastest(arrived); std::isfinite(fastest)) {
    result.given = arrived, result.fastest = fastest;
  }
  return result;
}

// The integrals along the two approaches make the step conservative, whatever their states are.
void FrontWaves::integrate(const Pieces& pieces, Index joint, const Approach& left,
                           const Approach& right, FrontSolution& solution) {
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
      link(left.shifted, left.given),
      link(right.given, right.shifted)};
  if (count > 0) discretisation_.system.smooth_integral(count, from_, to_, integrals_);
  const auto integral = [&](std::size_t n) {
    return entries[n] < 0 ? State(discretisation_.unknowns) : integrals_.get(entries[n]);
  };
  solution.swept = (integral(0) - integral(2)) + (integral(1) - integral(3));
  solution.beside = {integral(4), integral(5)};
  solution.jump = (right.given - right.profile_at_edge) - (left.given - left.profile_at_edge);
}

// Roe's solver is exact for a lone jump, and errs only in how it splits the waves beside it. While
// those are slight it serves in place of a generic exact solver, at a small part of the cost.
bool FrontWaves::find_waves(const Front& front, const State& left, const State& right, bool is_step,
                            bool is_exact, Fallbacks& fallbacks) {
  const System& system = discretisation_.system;
  const double size = discretisation_.strength(left, right);
  waves_.clear();
  if (size < strength::round_off) return true;
  if (front.is_kink() && size < slight_wave) {
    is_linearised_ = true;
    if (discretisation_.steady_strength(left, right) > 0) return linearise(left, right);
    is_split_ = true;
    return split_slight_jump(discretisation_, left, right, 0.5 * (speeds_[0] + speeds_[1]),
                             waves_) &&
           std::ranges::all_of(waves_.begin(), waves_.end() - 1,
                               [&](const Wave& wave) { return system.keeps_rules(wave.right); });
  }

  const bool leaves_path =
      front.kind == WaveKind::contact && system.has_remainder() && system.contacts_follow_curves();
  const auto is_strong = [&](const Wave& wave) {
    return discretisation_.strength(wave.left, wave.right) > slight_wave;
  };
  if (!is_step && !is_exact && !front.is_kink() && !discretisation_.model.has_own_riemann() &&
      (!leaves_path || size < slight_wave) && linearise(left, right) &&
      std::ranges::count_if(waves_, is_strong) <= 1) {
    return true;
  }
  is_linearised_ = false;
  const RiemannOutcome outcome = discretisation_.model.riemann->solve(left, right, waves_);
  if (outcome == RiemannOutcome::solved) return true;
  if (!front.is_kink()) ++fallbacks[fallback::unsolved(outcome)];
  return !is_step && !front.is_kink() && linearise(left, right);
}

// Roe's waves, with those of one speed joined.
bool FrontWaves::linearise(const State& left, const State& right) {
  is_linearised_ = true;
  if (!discretisation_.model.roe->solve(left, right, waves_)) return false;
  const double margin = strength::inseparable * std::max(fastest_[0], fastest_[1]);
  for (std::size_t w = waves_.size(); w-- > 1;) {
    if (waves_[w].left_speed - waves_[w - 1].left_speed > margin) continue;
    waves_[w - 1].right = waves_[w].right;
    waves_.erase(waves_.begin() + static_cast<std::ptrdiff_t>(w));
  }
  return std::ranges::all_of(
      waves_, [&](const Wave& wave) { return discretisation_.system.keeps_rules(wave.right); });
}

// The wave is found by its speed, since families are numbered by speed and can change places. If
// it has become a fan, the front goes with its middle until it has spread and faded.
void FrontWaves::follow_jump(const Front& front, double floor, FrontSolution& solution) {
  const double fastest = std::max(fastest_[0], fastest_[1]);
  Wave* own = nullptr;
  double best = 0;
  for (Wave& wave : waves_) {
    const double miss = same_speed + std::abs(mean_speed(wave) - front.speed) / fastest;
    const double score = discretisation_.strength(wave.left, wave.right) / (miss * miss);
    if (score > best) own = &wave, best = score;
  }
  solution.speed = own != nullptr ? mean_speed(*own) : front.speed;
  if (own == nullptr || discretisation_.strength(own->left, own->right) <= floor) {
    solution.fate = Fate::fades;
    return;
  }
  solution.family = own->family;
  if (front.kind == WaveKind::shock) solution.shock = own->right - own->left;
  if (!is_linearised_) {
    if (own->kind != WaveKind::fan) solution.kind = own->kind;
    return;
  }
  const double opening = discretisation_.eigenvalues(own->right)[own->family] -
                         discretisation_.eigenvalues(own->left)[own->family];
  if (opening > strength::inseparable * fastest) {
    own->left_speed -= opening / 2;
    own->right_speed += opening / 2;
  }
}

// The reconstruction of a steady unknown has a small step at each edge, and a shock's place of rest
// can lie within one. A shock that is slow enough for that to matter stops there to find out.
void FrontWaves::stop_at_edge(const Pieces& pieces, const Faces& faces, Index joint, double ratio,
                              FrontSolution& solution) const {
  const Index edge = joint + (solution.speed > 0 ? 1 : -1);
  const double way = pieces.joints[edge].x - pieces.joints[joint].x;
  if (edge == 0 || edge == pieces.size() || pieces.joints[edge].is_front() ||
      std::abs(way) >= ratio * std::abs(solution.speed)) {
    return;
  }
  const State left = faces.east.get(edge - 1), right = faces.west.get(edge);
  const double held = discretisation_.strength(left, right) * std::max(fastest_[0], fastest_[1]);
  if (discretisation_.steady_strength(left, right) > strength::least_tracked &&
      std::abs(solution.speed) < held) {
    solution.speed = way / ratio;
  }
}

// The exact solution with the edge's step says whether the shock stays within it or leaves.
bool FrontWaves::follow_on_edge(const State& left, const State& right, FrontSolution& solution) {
  if (discretisation_.steady_strength(left, right) <= strength::least_tracked ||
      discretisation_.model.riemann->solve(left, right, waves_) != RiemannOutcome::solved ||
      waves_.empty()) {
    return false;
  }
  const auto size = [&](const Wave& wave) {
    return discretisation_.strength(wave.left, wave.right);
  };
  const Wave& own = *std::ranges::max_element(waves_, {}, size);
  if (own.kind == WaveKind::fan || size(own) <= strength::always_kept(discretisation_.mesh))
    return false;
  solution.speed = own.left_speed;
  if (own.kind == WaveKind::shock) solution.family = own.family;
  return true;
}

// A kink moves along its characteristic. It becomes a shock if it steepens into one.
void FrontWaves::follow_kink(const Patch& patch, Index f, FrontSolution& solution) {
  const Front& front = patch.fronts[f];
  const FanProfile* before = f > 0 ? patch.fronts[f - 1].profile.get() : nullptr;
  const double lead = front.profile ? front.profile->lead[0] : (before ? before->lead[1] : 0);
  const auto miss = [&](double speed) { return std::abs(speed - (front.speed - lead)); };
  const double behind = std::ranges::min(speeds_[0], {}, miss);
  const double ahead = std::ranges::min(speeds_[1], {}, miss);
  solution.speed = (behind + ahead) / 2 + lead;
  if (!std::isfinite(solution.speed)) solution.speed = front.speed, solution.fate = Fate::fades;
  if (waves_.empty()) return;

  Wave& own = *std::ranges::min_element(
      waves_, {}, [&](const Wave& wave) { return std::abs(mean_speed(wave) - solution.speed); });
  if (ahead > behind && is_linearised_) {
    own.left_speed -= (ahead - behind) / 2;
    own.right_speed += (ahead - behind) / 2;
  } else if (own.kind == WaveKind::shock && behind > own.left_speed && own.left_speed > ahead &&
             discretisation_.strength(own.left, own.right) >
                 strength::least_at_birth(discretisation_.mesh)) {
    solution.kind = WaveKind::shock, solution.family = own.family, solution.speed = own.left_speed;
  }
}

void FrontWaves::emit(const State& left, const State& right, FrontSolution& solution) const {
  const System& system = discretisation_.system;
  const double fastest = std::max(fastest_[0], fastest_[1]);
  State total(discretisation_.unknowns);
  for (const Wave& wave : waves_) {
    const double size = discretisation_.strength(wave.left, wave.right);
    if (size < strength::round_off) continue;
    const State jump = wave.right - wave.left;
    State integral = mean_speed(wave) * jump;
    if (wave.kind == WaveKind::fan && size < slight_wave) {
      system.smooth_integral(1, as_rows(wave.left), as_rows(wave.right), as_rows(integral));
    } else if (wave.kind == WaveKind::fan &&
               wave.right_speed - wave.left_speed > slight_wave * fastest) {
      integral = wave_integral(system, *discretisation_.model.riemann, wave);
    }
    total += integral;
    solution.emissions.push_back({moving_field(discretisation_, wave.family, mean_speed(wave)),
                                  wave.left_speed, wave.right_speed, jump, integral});
  }
  if (solution.emissions.empty()) return;

  // A solver may miss a jump condition, as it must beside a vacuum. The side that has the faster
  // waves makes that up.
  State defect = total;
  if (is_split_) {
    system.smooth_integral(1, as_rows(left), as_rows(right), as_rows(defect));
  } else {
    system.conserve(left, right, defect);
  }
  defect -= total;
  const double west = fastest_[0] * fastest_[0], east = fastest_[1] * fastest_[1];
  if (!(west + east > 0)) return;
  solution.beside[0].add(west / (west + east), defect);
  solution.beside[1].add(east / (west + east), defect);
}

// A step that sends out no waves needs no exact solution, which beside a vacuum is slow to find.
bool FrontWaves::is_at_rest(const State& left, const State& right, FrontSolution& solution) const {
  stand_still(left, right, solution);
  const State zero(discretisation_.unknowns);
  const bool is_quiet = std::ranges::all_of(solution.emissions, [&](const Emission& wave) {
    return discretisation_.strength(wave.integral, zero) <=
           strength::round_off * std::abs(wave.fastest);
  });
  if (!is_quiet) solution.emissions.clear();
  return is_quiet;
}

// With no solution to its Riemann problem, a front is an edge like any other.
void FrontWaves::stand_still(const State& left, const State& right, FrontSolution& solution) const {
  State minus(discretisation_.unknowns), plus(discretisation_.unknowns);
  std::vector<Index> uncounted;
  discretisation_.model.hll_solver->fluctuations(1, as_rows(left), as_rows(right), as_rows(minus),
                                                 as_rows(plus), uncounted);
  const double speed = std::max(fastest_[0], fastest_[1]);
  const State half = 0.5 * (right - left);
  solution.speed = 0;
  solution.emissions = {{-1, -speed, -speed, half, minus}, {-1, speed, speed, half, plus}};
}

}  // namespace incell::engine
