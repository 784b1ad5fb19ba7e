#include "scheme/tracking/breaks.hpp"

#include <fmt/format.h>

#include "base/error.hpp"
#include "scheme/tracking/fronts.hpp"

namespace incell::engine {

namespace {

/// A stretch of one cell that no break cuts.
struct InitialPiece {
  State mean;
  State west, east;  ///< the data very near its two ends
};

/// The piece of `cell` that ends at or before break b, and starts at or after break b - 1.
InitialPiece piece_before(const Discretisation& discretisation, const std::vector<Break>& breaks,
                          std::size_t b, Index cell) {
  const InitialData& data = *discretisation.problem.initial;
  const double from = b > 0 && breaks[b - 1].cell == cell ? breaks[b - 1].fraction : 0;
  const double to = b < breaks.size() && breaks[b].cell == cell ? breaks[b].fraction : 1;
  State mean(discretisation.unknowns);
  if (from > 0 || to < 1) {
    mean = data.average(cell, from, to);
  } else {
    data.fill(cell, 1, as_rows(mean));
  }
  constexpr double sliver = 1e-4;
  if (to - from <= sliver) return {mean, mean, mean};
  return {mean, data.average(cell, from, from + sliver), data.average(cell, to - sliver, to)};
}

/// The means of smooth data differ too, but by far more than the data on the two sides of a point.
bool is_true_jump(double at_point, double between_means) { return at_point > 0.01 * between_means; }

}  // namespace

std::vector<Front> initial_fronts(const Discretisation& discretisation) {
  const Index last_cell = discretisation.mesh.cells - 1;
  std::vector<Break> breaks = discretisation.problem.initial->breaks();
  breaks.erase(std::unique(breaks.begin(), breaks.end(),
                           [](const Break& a, const Break& b) {
                             return a.cell == b.cell && a.fraction == b.fraction;
                           }),
               breaks.end());

  std::vector<Front> fronts;
  std::vector<std::size_t> continuous;
  const auto add = [&](const Break& at, const InitialPiece& left, const InitialPiece& right) {
    if (!is_true_jump(discretisation.strength(left.east, right.west),
                      discretisation.strength(left.mean, right.mean))) {
      continuous.push_back(fronts.size());
    }
    fronts.push_back({.id = -1,
                      .cell = at.cell,
                      .fraction = at.fraction,
                      .fresh = true,
                      .left = left.mean,
                      .right = right.mean});
  };
  const auto add_at_boundary = [&](Side side, Index cell, const State& mean, const State& end) {
    const std::optional<Front> front = boundary_front(discretisation, side, cell, mean, 0);
    if (front &&
        is_true_jump(discretisation.strength(end, discretisation.at_end(side, end, 0)),
                     discretisation.strength(mean, discretisation.at_end(side, mean, 0)))) {
      fronts.push_back(*front);
    }
  };

  const InitialPiece first = piece_before(discretisation, breaks, 0, 0);
  const InitialPiece last = piece_before(discretisation, breaks, breaks.size(), last_cell);
  if (discretisation.periodic) add({0, 0}, last, first);
  add_at_boundary(Side::left, 0, first.mean, first.west);
  for (std::size_t b = 0; b < breaks.size(); ++b) {
    const Break& at = breaks[b];
    add(at, piece_before(discretisation, breaks, b, at.fraction > 0 ? at.cell : at.cell - 1),
        piece_before(discretisation, breaks, b + 1, at.cell));
  }
  add_at_boundary(Side::right, last_cell, last.mean, last.east);
  for (auto f = continuous.rbegin(); f != continuous.rend(); ++f) recapture(fronts, *f);
  return fronts;
}

double fastest_wave(const Discretisation& discretisation, const std::vector<Front>& fronts) {
  double fastest = 0;
  std::vector<Wave> waves;
  for (const Front& front : fronts) {
    const RiemannOutcome outcome =
        discretisation.model.riemann->solve(front.left, front.right, waves);
    if (outcome == RiemannOutcome::vacuum &&
        !discretisation.admits(State(discretisation.unknowns))) {
      throw Error(
          ExitStatus::run_failed,
          fmt::format("at t = 0, x = {:.9g}: a vacuum opens between the two states, and the "
                      "model has no state for it; make them part more slowly",
                      discretisation.mesh.x(front.cell, front.fraction)));
    }
    if (outcome != RiemannOutcome::solved) continue;
    for (const Wave& wave : waves) {
      // Whether a solver lists a wave of no height is a matter of round-off.
      if (discretisation.strength(wave.left, wave.right) < strength::least_tracked) continue;
      fastest = std::max({fastest, std::abs(wave.left_speed), std::abs(wave.right_speed)});
    }
  }
  return fastest;
}

}  // namespace incell::engine
