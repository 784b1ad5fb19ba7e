#include "model/riemann_solution.hpp"

#include "numerics/line_integral.hpp"
#include "numerics/spectrum.hpp"

namespace incell::engine {

State sample(const ExactRiemannSolver& solver, const std::vector<Wave>& waves, const State& left,
             double speed) {
  State u = waves.empty() ? left : waves.front().left;
  for (const Wave& wave : waves) {
    if (speed < wave.left_speed) continue;
    const State reached = speed < wave.right_speed ? solver.fan_state(wave, speed) : wave.right;
    u = u == wave.left ? reached : u + (reached - wave.left);  // The sum serves where fans overlap.
  }
  return u;
}

State integral_at_mean_speed(const System& system, const Wave& wave) {
  const double width = wave.right_speed - wave.left_speed;
  State integral = (wave.left_speed + width / 2) * (wave.right - wave.left);
  if (wave.kind == WaveKind::fan) system.conserve(wave.left, wave.right, integral);
  return integral;
}

State wave_integral(const System& system, const ExactRiemannSolver& solver, const Wave& wave) {
  const double width = wave.right_speed - wave.left_speed;
  const double fastest = std::max(std::abs(wave.left_speed), std::abs(wave.right_speed));
  constexpr double narrow = 1e-5;  // The error at the mean speed is then round-off.
  if (wave.kind != WaveKind::fan || width <= narrow * fastest) {
    return integral_at_mean_speed(system, wave);
  }

  // A fan does not change the steady unknowns, which may be all that the remainder acts on.
  const auto is_idle = [&](const State& u) {
    return largest(system.remainder(u) * (wave.right - wave.left)) == 0;
  };
  if (!system.has_remainder() || (system.has_flux() && is_idle(wave.left) && is_idle(wave.right))) {
    return system.flux(wave.right) - system.flux(wave.left);
  }

  // An unknown that holds only noise must not be refined to the round-off of that noise.
  const State scales = natural_scales(system, magnitudes(wave.left, wave.right), wave.left);
  if (distance(wave.left, wave.right, scales) <= narrow)
    return integral_at_mean_speed(system, wave);

  // In a fan A du = speed du.
  const auto curve = [&](double s) { return solver.fan_state(wave, wave.left_speed + s * width); };
  const auto form = [&](double s, const State&, const State& du) {
    return (wave.left_speed + s * width) * du;
  };
  constexpr double solver_noise = 1e3;  // in round-offs
  const State noise = solver_noise * fastest * scales;
  State integral = integrate(std::cref(curve), std::cref(form), 0, 1, wave.left, wave.right, noise);
  system.conserve(wave.left, wave.right, integral);
  return integral;
}

State natural_scales(const System& system, const State& magnitudes, const State& typical) {
  const Matrix a = system.matrix(typical);
  const double fastest = largest(eigenvalues_of(a));
  State scales = scales_from(a, fastest, magnitudes);
  // A momentum that the waves hardly drive may still come from a source or a boundary.
  constexpr double least_part_of_speed = 1e-2;
  for (int k = 0; k < scales.size(); ++k) {
    const int mass = system.declaration().variables[k].mass;
    if (mass < 0 || magnitudes[k] > 0) continue;
    scales[k] = std::max(scales[k], least_part_of_speed * fastest * magnitudes[mass]);
  }
  return scales;
}

}  // namespace incell::engine
