#include "scheme/plane/oblique_shocks.hpp"

#include <algorithm>
#include <cmath>

namespace incell::engine {
namespace {

/// A sweep's own correction counts from this cos^2 a, which is at 70 degrees, and fully from twice
/// as much, at about 60.
constexpr double least_facing = 0.125;

double own_share(double facing) { return std::clamp(facing / least_facing - 1, 0.0, 1.0); }

}  // namespace

ObliqueShocks::ObliqueShocks(const Direction& direction)
    : scalars_(all_up_to(direction.discretisation.unknowns)) {
  for (const Stream& stream : direction.layout.streams) {
    Motion& motion = motions_.emplace_back(Motion{.along = stream.momentum});
    for (const Stream::Part& part : stream.parts) motion.masses |= only(part.mass);
    scalars_ &= ~only(stream.momentum);
  }
  const std::vector<State>& probes = direction.discretisation.roles().probes;
  if (!motions_.empty() || probes.empty()) return;
  // The masses are the unknowns whose rows of A add up to that of a flux equal to the momentum.
  const Matrix a = direction.discretisation.system.matrix(probes[0]);
  const auto is_flux = [&](Mask masses, int momentum) {
    constexpr double digits_of_matrix = 1e-6;
    State row(a.size());
    row[momentum] = -1;
    for (int k = 0; k < a.size(); ++k) row.add(holds(masses, k) ? 1 : 0, a.row(k));
    return largest(row) < digits_of_matrix;
  };
  for (const auto& [x, y] : direction.layout.vectors()) {
    scalars_ &= ~(only(x) | only(y));
    Mask masses = 0;
    for (int k = 0; k < a.size() && masses == 0; ++k) {
      for (int other = k; other < a.size() && masses == 0; ++other)
        masses = is_flux(only(k) | only(other), x) ? only(k) | only(other) : 0;
    }
    if (masses != 0) motions_.push_back({masses, x, y});
  }
}

double ObliqueShocks::weight(const Layer& layer, ConstRows u, ConstRows cross_velocities) const {
  if (!layer.is_shock) return 1;
  double along = 0, across = 0;
  for (int s = 0; s < std::ssize(motions_); ++s) {
    const Motion& motion = motions_[s];
    const auto velocity = [&](Index cell) {
      double mass = 0;
      for (int k = 0; (motion.masses >> k) != 0; ++k)
        mass += holds(motion.masses, k) ? u[k][cell] : 0;
      return std::pair(u[motion.along][cell] / mass, motion.across < 0
                                                         ? cross_velocities[s][cell]
                                                         : u[motion.across][cell] / mass);
    };
    const auto [u_left, v_left] = velocity(layer.edge + std::max(layer.first, -Layer::core) - 1);
    const auto [u_right, v_right] = velocity(layer.edge + std::min(layer.last, Layer::core));
    along += (u_right - u_left) * (u_right - u_left),
        across += (v_right - v_left) * (v_right - v_left);
  }
  const double facing = along / (along + across), rest = 1 - facing;
  if (!std::isfinite(facing)) return 1;
  return facing < rest ? own_share(facing) : (1 - own_share(rest) * rest) / facing;
}

}  // namespace incell::engine
