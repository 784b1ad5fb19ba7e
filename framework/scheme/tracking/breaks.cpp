#include "scheme/tracking/breaks.hpp"

#include <fmt/format.h>

#include "base/error.hpp"
#include "scheme/tracking/fronts.hpp"

namespace incell::engine {

namespace {

/// The means of smooth data differ too, but the data on the two sides of a point by under this part
/// of that.
constexpr double least_true_part = 0.1;
/// Of more breaks, only the strongest are solved to find the first step.
constexpr Index most_surveyed_breaks = 32;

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
  constexpr double sliver = 0.02;
  if (to - from <= sliver) return {mean, mean, mean};
  return {mean, data.average(cell, from, from + sliver), data.average(cell, to - sliver, to)};
}

/// A model may give a cut cell another state than the mean of its pieces, as it does at a shore.
/// Fronts there would bring the difference back.
bool has_mean_of_pieces(const Discretisation& discretisation, std::span<const Front> in_cell) {
  const Mesh& mesh = discretisation.mesh;
  const Index cell = in_cell.front().cell;
  State whole(discretisation.unknowns), mean = whole;
  discretisation.problem.initial->fill(cell, 1, as_rows(whole));
  double from = 0;
  const auto add = [&](double to, const State& piece) {
    mean.add((to - from) * mesh.mean_area(mesh.x(cell, from), mesh.x(cell, to)) /
                 mesh.mean_area(mesh.x(cell, 0), mesh.x(cell, 1)),
             piece);
    from = to;
  };
  for (const Front& front : in_cell) add(front.fraction, front.left);
  add(1, in_cell.back().right);
  return discretisation.strength(discretisation.with_steady_replaced(mean, whole), whole) <=
         negligible_wave;
}

/// Whether the waves of the two states drift apart or together. In a coordinate that moves with the
/// mass they do not, and a vacuum would be a point of infinite volume.
bool parts(const System& system, const Front& front) {
  constexpr double noise = 1e-6;
  const State left = system.speeds(front.left), right = system.speeds(front.right);
  double drift = 0;
  for (int k = 0; k < left.size(); ++k) drift += right[k] - left[k];
  return !(std::abs(drift) < noise * largest(magnitudes(left, right)));
}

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
  std::vector<char> is_captured;
  const auto add = [&](const Break& at, const InitialPiece& left, const InitialPiece& right) {
    const auto jumps_in = [&](int k) {
      const double at_point = std::abs(right.west[k] - left.east[k]);
      return at_point > negligible_wave * discretisation.scales()[k] &&
             at_point > least_true_part * std::abs(right.mean[k] - left.mean[k]);
    };
    const bool is_step = std::ranges::any_of(discretisation.steady, jumps_in);
    is_captured.push_back(is_step || std::ranges::any_of(discretisation.moving, jumps_in) ? 0 : 1);
    fronts.push_back({.cell = at.cell,
                      .fraction = at.fraction,
                      .fresh = true,
                      .left = left.mean,
                      .right = right.mean,
                      .is_step = is_step});
  };
  const auto add_at_end = [&](Side side, const InitialPiece& inside) {
    if (!sends_waves(discretisation, side)) return;
    const auto on_end = [&](const State& u) { return discretisation.at_end(side, u, 0); };
    const State mean = on_end(inside.mean),
                point = on_end(side == Side::left ? inside.west : inside.east);
    if (side == Side::left) {
      add({0, 0}, {mean, point, point}, inside);
    } else {
      add({last_cell, 1}, inside, {mean, point, point});
    }
    fronts.back().is_step = false;
  };

  const InitialPiece first = piece_before(discretisation, breaks, 0, 0);
  const InitialPiece last = piece_before(discretisation, breaks, breaks.size(), last_cell);
  if (discretisation.periodic) add({0, 0}, last, first);
  add_at_end(Side::left, first);
  for (std::size_t b = 0; b < breaks.size(); ++b) {
    const Break& at = breaks[b];
    add(at, piece_before(discretisation, breaks, b, at.fraction > 0 ? at.cell : at.cell - 1),
        piece_before(discretisation, breaks, b + 1, at.cell));
  }
  add_at_end(Side::right, last);
  for (auto from = fronts.begin(), end = from; from != fronts.end(); from = end) {
    end = std::ranges::upper_bound(from, fronts.end(), from->cell, {}, &Front::cell);
    if (discretisation.system.has_cell_state() && !has_mean_of_pieces(discretisation, {from, end}))
      std::fill_n(is_captured.begin() + (from - fronts.begin()), end - from, 1);
  }
  capture(fronts, is_captured, discretisation.mesh);
  return fronts;
}

double fastest_wave(const Discretisation& discretisation, std::vector<Front> fronts) {
  capture_weakest(discretisation, fronts, most_surveyed_breaks);
  double fastest = 0;
  std::vector<Wave> waves;
  for (const Front& front : fronts) {
    const RiemannOutcome outcome =
        discretisation.model.riemann->solve(front.left, front.right, waves);
    if (outcome == RiemannOutcome::vacuum && !parts(discretisation.system, front)) {
      throw Error(ExitStatus::run_failed,
                  fmt::format("at t = 0, x = {:.9g}: a vacuum opens between the two states, and "
                              "has no width in the model's coordinate; make them part more slowly",
                              discretisation.mesh.x(front.cell, front.fraction)));
    }
    if (outcome != RiemannOutcome::solved) continue;
    for (const Wave& wave : waves) {
      // Whether a solver lists a wave of no height is a matter of round-off.
      if (discretisation.strength(wave.left, wave.right) < negligible_wave) continue;
      const double speed = std::max(std::abs(wave.left_speed), std::abs(wave.right_speed));
      fastest = std::max(fastest, speed * discretisation.shapes.pace(front.cell));
    }
  }
  return fastest;
}

}  // namespace incell::engine
