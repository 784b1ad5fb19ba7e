#include "model/viscous/viscous_model.hpp"

#include "model/edge_solvers.hpp"
#include "model/generic/hugoniot_curve.hpp"
#include "model/generic/linearisation.hpp"
#include "model/generic/riemann.hpp"
#include "model/generic/weak_waves.hpp"
#include "model/viscous/profile_curve.hpp"
#include "model/viscous/shocks.hpp"

namespace incell::engine {
namespace {

/// A jump that is nearly a shock has the integral of that shock's profile.
class ViscousPathIntegral final : public PathIntegral {
 public:
  explicit ViscousPathIntegral(const Model& model) : path_(model.path), shocks_(model.viscous) {}

  State integral(const State& left, const State& right) const override {
    const State plain = path_->integral(left, right);
    const ShockCorrection found = shocks_->correction(left, right, plain);
    return found.anchor ? plain + found.defect : plain;
  }

 private:
  std::shared_ptr<const PathIntegral> path_;
  std::shared_ptr<const ViscousShocks> shocks_;
};

/// The same to first order round a few shocks. It is cheap and smooth, as an iteration needs.
class CorrectedPath final : public PathIntegral {
 public:
  explicit CorrectedPath(const PathIntegral& path) : path_(path) {}

  State defect(const State& left, const State& right) const {
    for (const ShockCorrection& one : corrections) {
      if (one.is_near(left, right)) return one.at(left, right);
    }
    return State(left.size());
  }
  State integral(const State& left, const State& right) const override {
    return path_.integral(left, right) + defect(left, right);
  }

  std::vector<ShockCorrection> corrections;

 private:
  const PathIntegral& path_;
};

/// Shocks from profiles, but for the fields that are excused, which follow the path.
class ProfileJumps final : public JumpCondition {
 public:
  ProfileJumps(const ViscousEquations& equations, const PathIntegral& path)
      : equations_(equations), path_jumps_(path) {}

  std::unique_ptr<StateCurve> shock_curve(Probe& probe, const Field& field, const CurvePoint& from,
                                          int side) const override {
    const auto is_it = [&](const Field& other) {
      return (other.block.members & field.block.members) != 0 && other.index == field.index;
    };
    if (std::ranges::any_of(excused, is_it))
      return path_jumps_.shock_curve(probe, field, from, side);
    return std::make_unique<ProfileCurve>(probe, ProfileSearch(equations_, field, side), from,
                                          ProfileSearch::full_accuracy);
  }

  std::vector<Field> excused;

 private:
  const ViscousEquations& equations_;
  PathJumps path_jumps_;
};

class ViscousRiemannSolver final : public ExactRiemannSolver {
 public:
  explicit ViscousRiemannSolver(Model model) : plain_(std::move(model)), shocks_(*plain_.viscous) {}

  RiemannOutcome solve(const State& left, const State& right,
                       std::vector<Wave>& waves) const override {
    const System& system = *plain_.system;
    // Without heating, one equation has the shocks of its flux under any viscosity.
    if (left == right || (left.size() == 1 && !shocks_.equations().viscosity->has_dissipation())) {
      return plain_.riemann->solve(left, right, waves);
    }
    // A closed form may know of dry states and resonance. It stands if the profiles confirm it.
    if (system.provides(Part::riemann) &&
        plain_.riemann->solve(left, right, waves) == RiemannOutcome::solved &&
        std::ranges::all_of(waves, [&](const Wave& wave) { return is_confirmed(wave); })) {
      return RiemannOutcome::solved;
    }
    if (solve_quickly(left, right, waves)) return RiemannOutcome::solved;

    ProfileJumps jumps(shocks_.equations(), *plain_.path);
    const auto search = [&](std::vector<Wave>& found) {
      return search_waves(*this, system, *plain_.path, jumps, left, right, found) ==
             RiemannOutcome::solved;
    };
    if (search(waves)) return RiemannOutcome::solved;
    // The path's solution shows which fields lack a profile. The other shocks keep theirs.
    const RiemannOutcome outcome = plain_.riemann->solve(left, right, waves);
    if (outcome != RiemannOutcome::solved) return outcome;
    bool has_profiles = false;
    for (const Wave& wave : waves) {
      if (!needs_profile(wave)) continue;
      const ShockCorrection found = shocks_.correction(wave.left, wave.right);
      if (found.fault != ProfileFault::none) jumps.excused.push_back(found.field);
      has_profiles = has_profiles || found.anchor;
    }
    if (std::vector<Wave> mixed; has_profiles && !jumps.excused.empty() && search(mixed)) {
      waves = std::move(mixed);
    }
    return outcome;
  }

  State fan_state(const Wave& fan, double speed) const override {
    return plain_.riemann->fan_state(fan, speed);
  }

 private:
  bool needs_profile(const Wave& wave) const {
    return wave.kind == WaveKind::shock && !shocks_.is_weak(wave.left, wave.right);
  }

  /// Whether a wave of the path's solution is one of the viscous equations too.
  bool is_confirmed(const Wave& wave) const {
    if (!needs_profile(wave)) return true;
    const ShockCorrection found = shocks_.correction(wave.left, wave.right);
    if (found.anchor) return found.size_of(found.defect) < ProfileSearch::full_accuracy;
    return !plain_.system->has_remainder();
  }

  /// The quick route for weak waves, until the defects that it assumes are those of its shocks.
  bool solve_quickly(const State& left, const State& right, std::vector<Wave>& waves) const {
    constexpr int most_rounds = 12, rounds_to_noise = 4;
    constexpr double tolerance = 1e-10, noise = 2e-9;  // Neighbouring anchors differ a little.
    CorrectedPath path(*plain_.path);
    if (ShockCorrection first = shocks_.correction(left, right); first.anchor) {
      path.corrections.push_back(std::move(first));
    }
    for (int round = 0; round < most_rounds; ++round) {
      if (!solve_among_weak_waves(*plain_.system, path, left, right, waves)) return false;
      if (waves.size() == 1 && round == 0 && waves[0].kind == WaveKind::shock) return true;
      std::vector<ShockCorrection> next;
      double change = 0;
      for (const Wave& wave : waves) {
        const State assumed = path.defect(wave.left, wave.right);
        ShockCorrection found;
        if (wave.kind == WaveKind::shock) found = shocks_.correction(wave.left, wave.right);
        if (!found.anchor) {
          if (largest(assumed) > 0) change = HUGE_VAL;
          continue;
        }
        // Over the height, it is the change of the speed.
        const double height = distance(wave.left, wave.right, found.anchor->centre()->chord.scales);
        change = std::max(change, found.size_of(found.defect - assumed) /
                                      (round < rounds_to_noise ? std::min(height, 1.0) : 1));
        next.push_back(std::move(found));
      }
      if (change < (round < rounds_to_noise ? tolerance : noise)) return true;
      path.corrections = std::move(next);
    }
    return false;
  }

  Model plain_;
  const ViscousShocks& shocks_;
};

}  // namespace

Model with_viscous_shocks(Model model, const Model& twin,
                          std::shared_ptr<const Viscosity> viscosity) {
  model.viscous = std::make_shared<const ViscousShocks>(
      ViscousEquations(twin.system, std::move(viscosity)), twin.path);
  model.riemann = std::make_shared<ViscousRiemannSolver>(model);
  add_edge_solvers(model);
  model.path = std::make_shared<ViscousPathIntegral>(model);
  model.roe = std::make_shared<GenericRoeMatrix>(model.system, model.path);
  return model;
}

}  // namespace incell::engine
