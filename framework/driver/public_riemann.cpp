// RiemannSolution of incell/engine.hpp.
#include "driver/public_calls.hpp"
#include "model/riemann_solution.hpp"
#include "model/viscous/shocks.hpp"
#include "problem/given_viscosity.hpp"
#include "problem/states.hpp"

namespace incell {

struct RiemannSolution::Impl {
  explicit Impl(const engine::RunDescription& run) : model(run.model.make()) {
    if (run.plane)
      throw run.cells_place.error("a Riemann problem has one dimension; take y out of [mesh]");
    const std::vector<engine::GivenValues>& given = run.initial.states;
    if (given.size() != 2) throw run.initial.place.error("give two states, for a Riemann problem");
    for (const engine::GivenValues& state : given) {
      if (!state.are_constant()) throw state.place.error("give a state that does not vary with x");
    }
    const std::vector<engine::Piece> pieces = initial_pieces(run, model.system);
    left = pieces[0].constant;
    const engine::State& right = pieces[1].constant;
    check_viscosity(run, model, {left, right});
    if (left == right) return;

    engine::State magnitudes(left.size());
    for (int k = 0; k < left.size(); ++k) {
      magnitudes[k] = std::max(std::abs(left[k]), std::abs(right[k]));
    }
    const auto fastest = [&](engine::State u) {
      double speed = 0;
      model.system->survey(1, as_rows(u), &speed);
      return speed;
    };
    const engine::State& typical = fastest(left) >= fastest(right) ? left : right;
    model.system->set_scales(natural_scales(*model.system, magnitudes, typical));
    const engine::RiemannOutcome outcome = model.riemann->solve(left, right, waves);
    if (outcome != engine::RiemannOutcome::solved) {
      throw RunError(fmt::format("this Riemann problem is not solved: {}", describe(outcome)));
    }
  }

  engine::Model model;
  engine::State left;
  std::vector<engine::Wave> waves;
};

RiemannSolution::RiemannSolution(const Description& description)
    : impl_(with_public_errors([&] {
        std::vector<std::string> notices;
        return std::make_shared<const Impl>(DescriptionReader::read(description, notices));
      })) {}

std::vector<Run::Variable> RiemannSolution::variables() const {
  return public_variables(impl_->model.system->declaration());
}

std::vector<RiemannSolution::Wave> RiemannSolution::waves() const {
  return with_public_errors([&] {
    const engine::System& system = *impl_->model.system;
    std::vector<Wave> result;
    result.reserve(impl_->waves.size());
    for (const engine::Wave& wave : impl_->waves) {
      result.push_back({wave.family + 1, std::string(name_of(wave.kind)), wave.left_speed,
                        wave.right_speed, all_variables(system, wave.left),
                        all_variables(system, wave.right)});
    }
    return result;
  });
}

std::vector<double> RiemannSolution::at(double speed) const {
  return with_public_errors([&] {
    return all_variables(*impl_->model.system,
                         sample(*impl_->model.riemann, impl_->waves, impl_->left, speed));
  });
}

std::vector<std::string> RiemannSolution::warnings() const {
  return with_public_errors([&] {
    std::vector<std::string> texts;
    const auto& viscous = impl_->model.viscous;
    for (const engine::Wave& wave : impl_->waves) {
      const auto fault = viscous ? viscous->fault_of(wave) : engine::ProfileFault::none;
      if (fault == engine::ProfileFault::none) continue;
      texts.push_back(warning_text(fault, viscous->fallback_path()));
    }
    return texts;
  });
}

}  // namespace incell
