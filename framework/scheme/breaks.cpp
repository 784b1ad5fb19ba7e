#include "scheme/breaks.hpp"

#include <fmt/core.h>

#include "base/error.hpp"
#include "scheme/fronts.hpp"

namespace incell::engine {

std::vector<Front> initial_fronts(const Setting& setting) {
  const InitialData& data = *setting.problem.initial;
  const Index last_cell = setting.mesh.cells - 1;
  std::vector<Break> breaks = data.breaks();
  breaks.erase(std::unique(breaks.begin(), breaks.end(),
                           [](const Break& a, const Break& b) {
                             return a.cell == b.cell && a.fraction == b.fraction;
                           }),
               breaks.end());

  // The piece of `cell` that ends before break b, and the one that starts after break b - 1.
  const auto piece = [&](std::size_t b, Index cell) {
    const double from = b > 0 && breaks[b - 1].cell == cell ? breaks[b - 1].fraction : 0;
    const double to = b < breaks.size() && breaks[b].cell == cell ? breaks[b].fraction : 1;
    if (from > 0 || to < 1) return data.average(cell, from, to);
    State whole(setting.unknowns);
    data.fill(cell, 1, as_rows(whole));
    return whole;
  };

  std::vector<Front> fronts;
  const auto add = [&](const Break& at, const State& left, const State& right) {
    fronts.push_back({.id = -1,
                      .cell = at.cell,
                      .fraction = at.fraction,
                      .fresh = true,
                      .left = left,
                      .right = right});
  };
  const State first = piece(0, 0), last = piece(breaks.size(), last_cell);
  if (setting.periodic && first != last) add({0, 0}, last, first);
  if (const auto front = boundary_front(setting, Side::left, 0, first, 0)) fronts.push_back(*front);
  for (std::size_t b = 0; b < breaks.size(); ++b) {
    const Break& at = breaks[b];
    add(at, piece(b, at.fraction > 0 ? at.cell : at.cell - 1), piece(b + 1, at.cell));
  }
  if (const auto front = boundary_front(setting, Side::right, last_cell, last, 0)) {
    fronts.push_back(*front);
  }
  return fronts;
}

double fastest_wave(const Setting& setting, const std::vector<Front>& fronts) {
  double fastest = 0;
  std::vector<Wave> waves;
  for (const Front& front : fronts) {
    const RiemannOutcome outcome = setting.model.riemann->solve(front.left, front.right, waves);
    if (outcome == RiemannOutcome::vacuum) {
      throw Error(
          ExitStatus::run_failed,
          fmt::format("at t = 0, x = {:.9g}: a vacuum opens between the two states, and the "
                      "model has no state for it; make them part more slowly",
                      setting.mesh.x(front.cell, front.fraction)));
    }
    if (outcome != RiemannOutcome::solved) continue;
    for (const Wave& wave : waves) {
      fastest = std::max({fastest, std::abs(wave.left_speed), std::abs(wave.right_speed)});
    }
  }
  return fastest;
}

}  // namespace incell::engine
