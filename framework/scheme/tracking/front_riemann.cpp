#include "scheme/tracking/front_riemann.hpp"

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

}  // namespace

void FrontSolution::reset(const Front& front) {
  fate = Fate::stays, kind = front.kind, family = front.family;
  shock = beside[0] = beside[1] = State(front.left.size());
  emissions.clear();
}

void FrontRiemann::solve_jump(const Front& front, const Meeting& at, double roughness,
                              FrontSolution& solution, Fallbacks& fallbacks) {
  if (!find_jump_waves(front, at, roughness < strength::least_tracked, fallbacks)) {
    solution.fate = Fate::is_lost;
    return stand_still(at, solution);
  }
  follow_jump(front, at, strength::floor(roughness, strength::always_kept(discretisation_.mesh)),
              solution);
  emit(at, solution);
}

// A step that sends out no waves needs no exact solution, which beside a vacuum is slow to find.
void FrontRiemann::solve_step(const Meeting& at, FrontSolution& solution, Fallbacks& fallbacks) {
  stand_still(at, solution);
  const State zero(discretisation_.unknowns);
  const auto is_quiet = [&](const Emission& wave) {
    return discretisation_.strength(wave.integral, zero) <=
           strength::round_off * std::abs(wave.fastest);
  };
  if (std::ranges::all_of(solution.emissions, is_quiet)) return;
  if (const RiemannOutcome outcome = solve_exactly(at); outcome != RiemannOutcome::solved) {
    ++fallbacks[fallback::unsolved(outcome)];
    return;
  }
  solution.emissions.clear();
  emit(at, solution);
}

// A kink moves along its characteristic. It becomes a shock if it steepens into one.
void FrontRiemann::solve_kink(const Front& front, const Meeting& at, double lead,
                              FrontSolution& solution) {
  const std::array speeds{moving_speeds(discretisation_, at.left),
                          moving_speeds(discretisation_, at.right)};
  const State mean = 0.5 * (speeds[0] + speeds[1]);
  if (!find_kink_waves(at, mean)) {
    solution.fate = Fate::fades;
    return stand_still(at, solution);
  }
  const auto miss = [&](double speed) { return std::abs(speed - (front.speed - lead)); };
  const double behind = std::ranges::min(speeds[0], {}, miss);
  const double ahead = std::ranges::min(speeds[1], {}, miss);
  solution.speed = (behind + ahead) / 2 + lead;
  if (!std::isfinite(solution.speed)) solution.speed = front.speed, solution.fate = Fate::fades;
  // Families are numbered by speed, and can change places.
  const auto field = static_cast<int>(std::ranges::min_element(mean, {}, miss) - mean.begin());
  solution.family = family_of(discretisation_, field, solution.speed);
  if (waves_.empty()) return;

  Wave& own = *std::ranges::min_element(
      waves_, {}, [&](const Wave& wave) { return std::abs(mean_speed(wave) - solution.speed); });
  if (ahead > behind && origin_ != Origin::exact) {
    own.left_speed -= (ahead - behind) / 2;
    own.right_speed += (ahead - behind) / 2;
  } else if (own.kind == WaveKind::shock && behind > own.left_speed && own.left_speed > ahead &&
             size(own) > strength::least_at_birth(discretisation_.mesh)) {
    solution.kind = WaveKind::shock, solution.family = own.family, solution.speed = own.left_speed;
  }
  emit(at, solution);
}

bool FrontRiemann::solve_on_edge(const Meeting& at, FrontSolution& solution) {
  if (discretisation_.steady_strength(at.left, at.right) <= strength::least_tracked ||
      solve_exactly(at) != RiemannOutcome::solved || waves_.empty()) {
    return false;
  }
  const Wave& own =
      *std::ranges::max_element(waves_, {}, [&](const Wave& wave) { return size(wave); });
  if (own.kind == WaveKind::fan || size(own) <= strength::always_kept(discretisation_.mesh))
    return false;
  solution.speed = own.left_speed;
  if (own.kind == WaveKind::shock) solution.family = own.family;
  emit(at, solution);
  return true;
}

RiemannOutcome FrontRiemann::solve_exactly(const Meeting& at) {
  origin_ = Origin::exact;
  waves_.clear();
  return discretisation_.model.riemann->solve(at.left, at.right, waves_);
}

// Roe's waves, with those of one speed joined.
bool FrontRiemann::linearise(const Meeting& at) {
  origin_ = Origin::roe;
  if (!discretisation_.model.roe->solve(at.left, at.right, waves_)) return false;
  const double margin = strength::inseparable * at.speed_scale();
  for (std::size_t w = waves_.size(); w-- > 1;) {
    if (waves_[w].left_speed - waves_[w - 1].left_speed > margin) continue;
    waves_[w - 1].right = waves_[w].right;
    waves_.erase(waves_.begin() + static_cast<std::ptrdiff_t>(w));
  }
  return std::ranges::all_of(
      waves_, [&](const Wave& wave) { return discretisation_.system.keeps_rules(wave.right); });
}

// Roe's solver is exact for a lone jump, and errs only in how it splits the waves beside it. While
// those are slight it serves in place of a generic exact solver, at a small part of the cost.
bool FrontRiemann::find_jump_waves(const Front& front, const Meeting& at, bool is_exact,
                                   Fallbacks& fallbacks) {
  const System& system = discretisation_.system;
  const double jump = discretisation_.strength(at.left, at.right);
  waves_.clear();
  if (jump < strength::round_off) return true;
  const bool leaves_path =
      front.kind == WaveKind::contact && system.has_remainder() && system.contacts_follow_curves();
  const auto is_strong = [&](const Wave& wave) { return size(wave) > slight_wave; };
  if (!is_exact && !discretisation_.model.has_own_riemann() &&
      (!leaves_path || jump < slight_wave) && linearise(at) &&
      std::ranges::count_if(waves_, is_strong) <= 1) {
    return true;
  }
  const RiemannOutcome outcome = solve_exactly(at);
  if (outcome == RiemannOutcome::solved) return true;
  ++fallbacks[fallback::unsolved(outcome)];
  return linearise(at);
}

// `speeds` are those of the moving fields.
bool FrontRiemann::find_kink_waves(const Meeting& at, const State& speeds) {
  const double jump = discretisation_.strength(at.left, at.right);
  waves_.clear();
  if (jump < strength::round_off) return true;
  if (jump >= slight_wave) return solve_exactly(at) == RiemannOutcome::solved;
  if (discretisation_.steady_strength(at.left, at.right) > 0) return linearise(at);
  origin_ = Origin::split;
  return split_slight_jump(discretisation_, at.left, at.right, speeds, waves_) &&
         std::ranges::all_of(waves_.begin(), waves_.end() - 1, [&](const Wave& wave) {
           return discretisation_.system.keeps_rules(wave.right);
         });
}

// The wave is found by its speed, since families are numbered by speed and can change places. If
// it has become a fan, the front goes with its middle until it has spread and faded.
void FrontRiemann::follow_jump(const Front& front, const Meeting& at, double floor,
                               FrontSolution& solution) {
  const double fastest = at.speed_scale();
  Wave* own = nullptr;
  double best = 0;
  for (Wave& wave : waves_) {
    const double miss = same_speed + std::abs(mean_speed(wave) - front.speed) / fastest;
    const double score = size(wave) / (miss * miss);
    if (score > best) own = &wave, best = score;
  }
  solution.speed = own != nullptr ? mean_speed(*own) : front.speed;
  if (own == nullptr || size(*own) <= floor) {
    solution.fate = Fate::fades;
    return;
  }
  solution.family = own->family;
  if (front.kind == WaveKind::shock) solution.shock = own->right - own->left;
  if (origin_ == Origin::exact) {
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

void FrontRiemann::emit(const Meeting& at, FrontSolution& solution) const {
  const System& system = discretisation_.system;
  const double fastest = at.speed_scale();
  State total(discretisation_.unknowns);
  for (const Wave& wave : waves_) {
    const double height = size(wave);
    if (height < strength::round_off) continue;
    const State jump = wave.right - wave.left;
    State integral = mean_speed(wave) * jump;
    if (wave.kind == WaveKind::fan && height < slight_wave) {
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
  // waves makes that up, and for an unknown that cannot be negative, the side that has more.
  State defect = total;
  if (origin_ == Origin::split) {
    system.smooth_integral(1, as_rows(at.left), as_rows(at.right), as_rows(defect));
  } else {
    system.conserve(at.left, at.right, defect);
  }
  defect -= total;
  const Mask scarce = discretisation_.roles().nonnegative;
  for (int k = 0; k < defect.size(); ++k) {
    const double west = at.fastest[0] * at.fastest[0] * (holds(scarce, k) ? at.left[k] : 1);
    const double east = at.fastest[1] * at.fastest[1] * (holds(scarce, k) ? at.right[k] : 1);
    if (!(west + east > 0)) continue;
    solution.beside[0][k] += west / (west + east) * defect[k];
    solution.beside[1][k] += east / (west + east) * defect[k];
  }
}

// With no solution to its Riemann problem, a front is an edge like any other.
void FrontRiemann::stand_still(const Meeting& at, FrontSolution& solution) const {
  State minus(discretisation_.unknowns), plus(discretisation_.unknowns);
  std::vector<Index> uncounted;
  discretisation_.model.hll_solver->fluctuations(1, as_rows(at.left), as_rows(at.right),
                                                 as_rows(minus), as_rows(plus), uncounted);
  const double speed = at.speed_scale();
  const State half = 0.5 * (at.right - at.left);
  solution.speed = 0;
  solution.emissions = {{-1, -speed, -speed, half, minus}, {-1, speed, speed, half, plus}};
}

}  // namespace incell::engine
