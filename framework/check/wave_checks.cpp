// The checks on pairs of states.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <utility>

#include "check/trial.hpp"
#include "model/roles.hpp"

namespace incell::engine {
namespace {

State path_point(const Trial& trial, const StatePair& pair, double s) {
  return trial.system.path_point(s, pair.left, pair.right);
}

bool has_curved_steps(const System& system) {
  return system.steady() != 0 && system.contacts_follow_curves();
}

/// The midpoint rule on a polygon through the path: crude, but it shares nothing with the solvers.
State polygon_integral(const Trial& trial, const StatePair& pair, int pieces_of_leg) {
  const int pieces = pieces_of_leg * trial.system.path_legs();
  State sum(pair.left.size()), from = pair.left;
  for (int piece = 1; piece <= pieces; ++piece) {
    const State to = path_point(trial, pair, static_cast<double>(piece) / pieces);
    sum += trial.system.matrix(0.5 * (from + to)) * (to - from);
    from = to;
  }
  return sum;
}

void check_own_roe_waves(Trial& trial, const StatePair& pair, const Matrix& roe,
                         const std::vector<Wave>& waves) {
  std::vector<double> speeds(waves.size());
  std::ranges::transform(waves, speeds.begin(), &Wave::left_speed);
  trial.detail = fmt::format("Roe speeds: {:.12g}\n", fmt::join(speeds, ", "));
  trial.expect(std::ranges::is_sorted(speeds) ? 0 : 1, 0,
               "the Roe speeds are not in ascending order");
  if (!trial.system.provides(Part::roe_matrix)) return;
  for (const Wave& wave : waves) {
    const State jump = wave.right - wave.left;
    trial.expect_equal(wave.left_speed * jump, roe * jump, pair.fastest * pair.scales, 1e-7,
                       fmt::format("Roe wave {} and its speed are no eigenpair of the Roe matrix, "
                                   "or the waves do not add up to right - left",
                                   wave.family + 1));
  }
}

/// Calls `examine` with each wave of each exact solution, and the wave before it or null.
void for_each_wave(Trial& trial,
                   const std::function<void(const StatePair&, const Wave&, const Wave*)>& examine) {
  if (trial.system.has_equilibrium()) Trial::skip("these waves do not survive the relaxation");
  int problems = 0, solved = 0;
  RiemannOutcome cause = RiemannOutcome::no_solution_found;
  std::vector<Wave> waves;
  trial.for_each_pair([&](const StatePair& pair) {
    constexpr int most_searches_in_vain = 4;  // The generic solver takes long to give up.
    if (problems - solved == most_searches_in_vain && !trial.system.provides(Part::riemann)) return;
    ++problems;
    const RiemannOutcome outcome = trial.model.riemann->solve(pair.left, pair.right, waves);
    if (outcome != RiemannOutcome::solved) return void(cause = outcome);
    ++solved;
    trial.expect(waves.empty() ? 1 : 0, 0, "the solution has no waves, though the states differ");
    const Wave* before = nullptr;
    for (const Wave& wave : waves) {
      trial.detail =
          fmt::format("{} of family {} at speeds {:.12g} to {:.12g}\n  from {}\n  to   {}\n",
                      name_of(wave.kind), wave.family + 1, wave.left_speed, wave.right_speed,
                      trial.describe(wave.left), trial.describe(wave.right));
      examine(pair, wave, std::exchange(before, &wave));
    }
  });
  if (solved == problems) return;
  trial.remark = fmt::format("{} of {} problems are unsolved (in the last, {})", problems - solved,
                             problems, describe(cause));
  if (solved == 0 && trial.system.provides(Part::riemann))
    throw Finding{Grade::failed, trial.remark};
}

double distance_to_spectrum(const Trial& trial, const State& u, double speed) {
  double least = HUGE_VAL;
  for (const double value : trial.system.speeds(u))
    least = std::min(least, std::abs(value - speed));
  return least;
}

void check_fan(Trial& trial, const StatePair& pair, const Wave& fan) {
  const double width = fan.right_speed - fan.left_speed;
  const auto at = [&](double s) {
    return trial.model.riemann->fan_state(fan, fan.left_speed + s * width);
  };
  constexpr int samples = 16;
  std::vector<State> profile{fan.left};
  for (int n = 1; n < samples; ++n) profile.push_back(at(static_cast<double>(n) / samples));
  profile.push_back(fan.right);
  for (int n = 0; n <= samples; ++n) {
    const State& u = profile[n];
    const double s = static_cast<double>(n) / samples;
    trial.expect(trial.system.keeps_rules(u) ? 0 : 1, 0, "a fan holds an inadmissible state");
    // One unknown runs straight from end to end. In a system, one may overshoot as a momentum does.
    const double height = distance(fan.left, fan.right, pair.scales);
    const double reach =
        std::max(distance(u, fan.left, pair.scales), distance(u, fan.right, pair.scales));
    trial.expect(reach - (u.size() == 1 ? 1 : 4) * height, 1e-9,
                 "a fan's profile leaves its end states");
    // A vacuum at the end of a fan has no speeds of its own.
    if (largest(trial.system.speeds(u)) == 0) continue;
    trial.expect(distance_to_spectrum(trial, u, fan.left_speed + s * width) / pair.fastest, 1e-6,
                 "a speed in a fan is not an eigenvalue of the state that has it");
  }
  if (width < 1e-6 * pair.fastest) return;
  trial.expect_equal(at(1e-6), fan.left, pair.scales, 1e-3,
                     "a fan does not start at its left state");
  trial.expect_equal(at(1 - 1e-6), fan.right, pair.scales, 1e-3,
                     "a fan does not end at its right state");
  const State slope = 2500 * (at(0.4002) - at(0.3998));
  trial.expect_equal(trial.system.matrix(at(0.4)) * slope, (fan.left_speed + 0.4 * width) * slope,
                     pair.fastest * pair.scales, 1e-4, "a fan does not follow an eigenvector");
}

}  // namespace

void check_path_ends(Trial& trial) {
  if (!trial.system.provides(Part::path)) Trial::skip("the paths are straight segments");
  trial.for_each_pair([&](const StatePair& pair) {
    trial.expect_equal(path_point(trial, pair, 0), pair.left, pair.scales, 1e-10,
                       "the path does not start at left");
    trial.expect_equal(path_point(trial, pair, 1), pair.right, pair.scales, 1e-10,
                       "the path does not end at right");
    trial.expect_equal(path_point(trial, {pair.left, pair.left, {}}, 0.3), pair.left, pair.scales,
                       1e-10, "the path from left to left does not stay there");
    const int legs = trial.system.path_legs();
    for (int leg = 1; leg < legs; ++leg) {
      const double s = static_cast<double>(leg) / legs;
      trial.expect_equal(path_point(trial, pair, s + 1e-12), path_point(trial, pair, s - 1e-12),
                         pair.scales, 1e-5, fmt::format("the path breaks after leg {}", leg));
    }
  });
}

void check_path_integral(Trial& trial) {
  trial.for_each_pair([&](StatePair pair) {
    // No step then takes this integral, and a tabulated geometry has corners that spoil it.
    if (has_curved_steps(trial.system) && !trial.system.provides(Part::path_integral)) {
      pair.right = with_entries(pair.right, trial.system.steady(), pair.left);
      if (!trial.system.keeps_rules(pair.right)) return;
    }
    const State integral = has_curved_steps(trial.system)
                               ? trial.system.integral_along_path(pair.left, pair.right)
                               : trial.model.path->integral(pair.left, pair.right);
    const State units = pair.fastest * pair.scales;
    const char* what = "the path integral is not that of A du along the declared path";
    if (trial.system.provides(Part::path_integral)) {
      const State numerical = trial.system.integral_along_path(pair.left, pair.right);
      trial.expect_equal(integral, numerical, units, 1e-8, what);
    }
    // The polygon is refined until its own error is small, and is allowed what remains of that.
    constexpr int fewest_pieces = 32, most_pieces = 4096;
    constexpr double tolerance = 1e-3;
    State polygon = polygon_integral(trial, pair, fewest_pieces);
    double error = HUGE_VAL;
    for (int pieces = 2 * fewest_pieces; pieces <= most_pieces && error > tolerance; pieces *= 2) {
      const State coarse = std::exchange(polygon, polygon_integral(trial, pair, pieces));
      error = distance(coarse, polygon, units);
    }
    trial.expect_equal(integral, polygon, units, tolerance + 2 * error, what);
  });
}

void check_roe_property(Trial& trial) {
  const RoeMatrix& roe = *trial.model.roe;
  std::vector<Wave> waves;
  int problems = 0, solved = 0;
  trial.for_each_pair([&](const StatePair& pair) {
    const State jump = pair.right - pair.left, units = pair.fastest * pair.scales;
    const State integral = trial.model.path->integral(pair.left, pair.right);
    Matrix a(jump.size());
    roe.matrix(pair.left, pair.left, a.data());
    trial.expect_equal(a * jump, trial.system.matrix(pair.left) * jump, units, 1e-8,
                       "the Roe matrix between left and left is not A(left)");
    roe.matrix(pair.left, pair.right, a.data());
    trial.expect_equal(a * jump, integral, units, 1e-9,
                       "the Roe matrix does not take right - left to the path integral");
    ++problems;
    if (!roe.solve(pair.left, pair.right, waves)) return;
    ++solved;
    if (trial.system.provides(Part::roe_waves)) check_own_roe_waves(trial, pair, a, waves);
    State sum(jump.size());
    for (const Wave& wave : waves) sum.add(wave.left_speed, wave.right - wave.left);
    trial.expect_equal(sum, integral, units, 1e-8,
                       "the Roe waves times their speeds do not add up to the path integral");
  });
  if (solved == problems) return;
  trial.remark = fmt::format("{} of {} pairs have no real Roe waves", problems - solved, problems);
  if (solved == 0 && trial.system.provides(Part::roe_waves))
    throw Finding{Grade::failed, trial.remark};
}

void check_jump_conditions(Trial& trial) {
  for_each_wave(trial, [&](const StatePair& pair, const Wave& wave, const Wave*) {
    if (wave.kind == WaveKind::fan) return check_fan(trial, pair, wave);
    if (wave.kind == WaveKind::contact && trial.system.contacts_follow_curves() &&
        trial.system.has_remainder()) {
      for (const State& u : {wave.left, wave.right}) {
        trial.expect(distance_to_spectrum(trial, u, wave.left_speed) / pair.fastest, 1e-5,
                     "a contact's speed is not an eigenvalue on both of its sides");
      }
      return;
    }
    trial.expect_equal(wave.left_speed * (wave.right - wave.left),
                       trial.model.path->integral(wave.left, wave.right),
                       pair.fastest * pair.scales, 1e-8,
                       "a jump's speed times its height is not the path integral across it");
  });
}

void check_entropy_conditions(Trial& trial) {
  for_each_wave(trial, [&](const StatePair& pair, const Wave& wave, const Wave* before) {
    trial.expect(trial.system.keeps_rules(wave.right) ? 0 : 1, 0,
                 "a wave ends at an inadmissible state");
    if (distance(wave.left, wave.right, pair.scales) < 1e-6) return;
    trial.expect((wave.left_speed - wave.right_speed) / pair.fastest, 1e-9, "a fan's speeds fall");
    if (before != nullptr && distance(before->left, before->right, pair.scales) >= 1e-6) {
      // Fans of fields that do not act on each other may overlap.
      const bool has_fan = before->kind == WaveKind::fan || wave.kind == WaveKind::fan;
      const double reach = has_fan ? wave.right_speed : wave.left_speed;
      trial.expect((before->left_speed - reach) / pair.fastest, 1e-7,
                   "a wave is slower than the one before it");
    }
    if (wave.kind != WaveKind::shock) return;
    // Lax: the characteristics of one field run into a shock from both sides.
    const State left = trial.system.speeds(wave.left), right = trial.system.speeds(wave.right);
    double miss = HUGE_VAL;
    for (int k = 0; k < left.size(); ++k) {
      miss = std::min(miss, std::max({0.0, wave.left_speed - left[k], right[k] - wave.left_speed}));
    }
    trial.expect(miss / pair.fastest, 1e-7, "a shock breaks Lax's entropy condition");
  });
}

void check_fluctuations(Trial& trial) {
  std::vector<Index> fell_back;
  trial.for_each_pair([&](const StatePair& pair) {
    const int size = pair.left.size();
    const State units = pair.fastest * pair.scales;
    for (const auto& [solver, name] : {std::pair{Solver::roe, "roe"}, {Solver::hll, "hll"}}) {
      trial.detail = fmt::format("solver: {}\n", name);
      State minus(size), plus(size);
      const auto split = [&, &edge = trial.model.edge_solver(solver)](const State& right) {
        edge.fluctuations(1, as_rows(pair.left), as_rows(right), as_rows(minus), as_rows(plus),
                          fell_back);
      };
      split(pair.left);
      trial.expect(largest(over(magnitudes(minus, plus), units)), 1e-14,
                   "the fluctuations between left and left are not zero");
      split(pair.right);
      const State integral = trial.model.path->integral(pair.left, pair.right);
      if (!trial.system.provides(Part::fluctuations) && !has_curved_steps(trial.system)) {
        trial.expect_equal(minus + plus, integral, units, 1e-5,
                           "the fluctuations do not add up to the path integral");
        continue;
      }
      // Godunov's solver, which serves at steps, follows the path through middle states of its own.
      // So may an author's.
      for (const State& weights : trial.system.declaration().conserved) {
        trial.expect(
            std::abs(dot(weights, minus + plus - integral)) / largest(times(weights, units)), 1e-10,
            "the fluctuations do not conserve what is declared conserved");
      }
      constexpr double part = 1e-6;
      const State near = pair.left + part * (pair.right - pair.left);
      split(near);
      trial.expect_equal(minus + plus, trial.model.path->integral(pair.left, near), part * units,
                         1e-3,
                         "across a small jump the fluctuations do not add up to the path integral");
    }
  });
}

}  // namespace incell::engine
