// Operations on a list of fronts, ordered from left to right, that leave cell averages as they are.
#pragma once

#include <optional>
#include <vector>

#include "scheme/discretisation.hpp"
#include "scheme/fallback.hpp"
#include "scheme/solver_state.hpp"

namespace incell::engine {

/// Relative strengths, as Discretisation::strength measures them.
namespace strength {
/// A wave this weak is the Riemann solver's round-off.
inline constexpr double round_off = 1e-14;
/// The weakest wave that is tracked between constant states.
inline constexpr double least_tracked = 1e-11;
/// The weakest jump that stays tracked whatever surrounds it. It shrinks with the mesh, so every
/// shock is tracked in the end, and the grid's error in a weaker one, of third order, falls as
/// dx^1.5.
inline double always_kept(const Mesh& mesh) {
  return 0.03 / std::sqrt(static_cast<double>(mesh.cells));
}
/// A shock that forms by itself becomes a front well above the strength at which it would fade.
inline double least_at_birth(const Mesh& mesh) { return 2 * always_kept(mesh); }
/// The same for a wave that a collision adds, since each such wave goes on to collide.
inline double always_born(const Mesh& mesh) { return 15 * always_kept(mesh); }
/// The weakest wave that is worth a front. Among constant states every jump is, so the solution
/// stays exact. Among varying ones a jump must stand out from the change between cells.
inline double floor(double roughness, double most) {
  constexpr double stands_out = 20;
  return std::clamp(stands_out * roughness, least_tracked, most);
}
/// A step in a steady unknown is this many times that unknown's change between the cells near it.
inline constexpr double step_stands_out = 4;
/// The least Front::bend that is worth a front: a slope that would change the state by 1 / sqrt(N)
/// of its scale across the domain.
inline double least_bend(const Mesh& mesh) {
  const auto cells = static_cast<double>(mesh.cells);
  return 1 / (cells * std::sqrt(cells));
}
/// Waves whose speeds differ by less than this part of the fastest move as one front.
inline constexpr double inseparable = 1e-7;
}  // namespace strength

/// A front below this part of the fastest speed may be about to come to rest.
inline constexpr double resting_speed = 0.05;

inline double mean_speed(const Wave& wave) { return (wave.left_speed + wave.right_speed) / 2; }

/// A family's number among the fields that can move. Unlike the family's own number, it stays the
/// same when the wave's speed passes through the zero of the steady unknowns.
inline int moving_field(const Discretisation& discretisation, int family, double speed) {
  return speed > 0 ? family - static_cast<int>(discretisation.steady.size()) : family;
}

/// The inverse of `moving_field`.
inline int family_of(const Discretisation& discretisation, int field, double speed) {
  return speed > 0 ? field + static_cast<int>(discretisation.steady.size()) : field;
}

/// The eigenvalues at u, without those of the steady unknowns.
State moving_speeds(const Discretisation& discretisation, const State& u);

/// Gives two states one value of each steady unknown, if that changes neither much. A moving front
/// then sees no standing wave, with which a slow one would resonate. `fastest` is that of each.
void level_steady(const Discretisation& discretisation, State& left, State& right,
                  const std::array<double, 2>& fastest);

/// From 1 for a shock that stands, to 0 for any other front and for a shock that moves a good part
/// of the way of the fastest wave.
inline double slowness_of(const Front& front, double way, double fastest_way) {
  constexpr double good_part = 0.25;
  return front.kind == WaveKind::shock
             ? std::max(0.0, 1 - std::abs(way) / (good_part * fastest_way))
             : 0;
}

/// Whether the front is an edge of a fan that holds its profile.
inline bool bounds_profile(const std::vector<Front>& fronts, std::size_t index) {
  return fronts[index].profile || (index > 0 && fronts[index - 1].profile);
}

/// Whether a steady unknown jumps at the front, which therefore stands still.
bool carries_steady_jump(const Discretisation& discretisation, const Front& front);

/// What is lost with the front, for choosing which to give up.
double importance(const Discretisation& discretisation, const Front& front);

/// Hands a front back to the grid: the pieces on its two sides become their average.
void recapture(std::vector<Front>& fronts, std::size_t index);

/// Recaptures the least important fronts until `limit` remain, and counts and returns the jumps
/// that went.
std::vector<Front> recapture_weakest(const Discretisation& discretisation,
                                     std::vector<Front>& fronts, std::size_t limit,
                                     Fallbacks& fallbacks);

/// Whether a wave that reaches that end can come back from it.
bool sends_waves(const Discretisation& discretisation, Side side);

/// The fresh front that a wall or a given state sends into `inside`, if any. `cell` is the last one
/// on that side.
std::optional<Front> boundary_front(const Discretisation& discretisation, Side side, Index cell,
                                    const State& inside, double time);

}  // namespace incell::engine
