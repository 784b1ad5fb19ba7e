#include "plugin/assembly.hpp"

#include "model/generic/linearisation.hpp"
#include "model/generic/riemann.hpp"

namespace incell::engine {
namespace {

class PluginPathIntegral final : public PathIntegral {
 public:
  explicit PluginPathIntegral(std::shared_ptr<const PluginSystem> system)
      : system_(std::move(system)) {}

  State integral(const State& left, const State& right) const override {
    const Abilities& plugin = system_->abilities();
    State result(left.size());
    plugin.call(plugin.path_integral, left.data(), right.data(), result.data());
    return result;
  }

 private:
  std::shared_ptr<const PluginSystem> system_;
};

/// The plugin may have the matrix, its waves, or both.
class PluginRoeMatrix final : public GenericRoeMatrix {
 public:
  PluginRoeMatrix(const std::shared_ptr<const PluginSystem>& system,
                  std::shared_ptr<const PathIntegral> path)
      : GenericRoeMatrix(system, std::move(path)), plugin_(system->abilities()) {}

  void matrix(const State& left, const State& right, double* a) const override {
    if (!plugin_.roe_matrix) return GenericRoeMatrix::matrix(left, right, a);
    plugin_.call(plugin_.roe_matrix, left.data(), right.data(), a);
  }

  bool solve(const State& left, const State& right, std::vector<Wave>& waves) const override {
    if (!plugin_.roe_waves) return GenericRoeMatrix::solve(left, right, waves);
    const int size = left.size();
    State speeds(size);
    Matrix rows(size);
    plugin_.call(plugin_.roe_waves, left.data(), right.data(), speeds.data(), rows.data());
    if (!is_finite(speeds) || !is_finite(rows)) return false;
    thread_local std::vector<State> jumps;
    jumps.clear();
    for (int k = 0; k < size; ++k) jumps.push_back(rows.row(k));
    chain(left, right, speeds, jumps.data(), waves);
    return true;
  }

 private:
  const Abilities& plugin_;
};

/// The plugin may have the waves and leave the inside of its fans to the generic solver.
class PluginRiemannSolver final : public GenericRiemannSolver {
 public:
  PluginRiemannSolver(const std::shared_ptr<const PluginSystem>& system,
                      std::shared_ptr<const PathIntegral> path)
      : GenericRiemannSolver(system, std::move(path)), plugin_(system->abilities()) {}

  RiemannOutcome solve(const State& left, const State& right,
                       std::vector<Wave>& waves) const override {
    waves.clear();
    if (left == right) return RiemannOutcome::solved;
    const int size = left.size();
    thread_local std::vector<IncellWave> given;
    given.resize(std::max(given.size(), std::size_t{2} * size));
    std::int32_t count = 0, outcome = INCELL_SOLVED;
    plugin_.call(plugin_.riemann, left.data(), right.data(), given.data(), &count, &outcome);
    if (outcome < INCELL_SOLVED || outcome > INCELL_NO_SOLUTION_FOUND) {
      plugin_.fail("riemann", "it gives an unknown outcome");
    }
    if (outcome != INCELL_SOLVED) return static_cast<RiemannOutcome>(outcome);
    if (count < 0 || count > 2 * size) plugin_.fail("riemann", "it gives too many waves");

    for (int w = 0; w < count; ++w) {
      const IncellWave& wave = given[w];
      if (wave.kind < INCELL_SHOCK || wave.kind > INCELL_FAN || wave.family < 0 ||
          wave.family >= size) {
        plugin_.fail("riemann", "it gives a wave of an unknown kind or family");
      }
      const State end = ConstRows{wave.right, 1}.get(0, size);
      if (!is_finite(end) || !std::isfinite(wave.left_speed + wave.right_speed)) {
        waves.clear();
        return RiemannOutcome::no_solution_found;
      }
      const auto kind = static_cast<WaveKind>(wave.kind);
      if (kind == WaveKind::contact && !waves.empty() && waves.back().kind == kind &&
          waves.back().left_speed == wave.left_speed) {
        waves.back().right = end;
      } else {
        waves.push_back({wave.family, kind, wave.left_speed, wave.right_speed,
                         waves.empty() ? left : waves.back().right, end});
      }
    }
    if (!waves.empty()) waves.back().right = right;
    return RiemannOutcome::solved;
  }

  State fan_state(const Wave& fan, double speed) const override {
    if (!plugin_.fan) return GenericRiemannSolver::fan_state(fan, speed);
    IncellWave wave;  // Only the model's unknowns are set.
    wave.family = fan.family, wave.kind = INCELL_FAN;
    wave.left_speed = fan.left_speed, wave.right_speed = fan.right_speed;
    std::copy(fan.left.begin(), fan.left.end(), wave.left);
    std::copy(fan.right.begin(), fan.right.end(), wave.right);
    State u(fan.left.size());
    plugin_.call(plugin_.fan, &wave, speed, u.data());
    return u;
  }

 private:
  const Abilities& plugin_;
};

}  // namespace

Model assemble_model(const std::shared_ptr<PluginSystem>& system) {
  const Abilities& plugin = system->abilities();
  Model model;
  model.system = system;
  if (plugin.path_integral) {
    model.path = std::make_shared<PluginPathIntegral>(system);
    // A model that names no path gives the integral along segments, which is that of its shocks.
    if (system->chosen_path().follows_curves) {
      model.path = std::make_shared<GenericPathIntegral>(system, model.path);
    }
  } else {
    model.path = std::make_shared<GenericPathIntegral>(system);
  }
  model.roe = std::make_shared<PluginRoeMatrix>(system, model.path);
  if (plugin.riemann) model.riemann = std::make_shared<PluginRiemannSolver>(system, model.path);
  model.default_solver =
      plugin.declaration().default_solver.value_or(plugin.roe_waves ? Solver::roe : Solver::hll);
  return completed(model);
}

}  // namespace incell::engine
