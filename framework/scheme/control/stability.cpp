#include "scheme/control/stability.hpp"

#include <fmt/format.h>

#include <utility>

#include "base/error.hpp"
#include "model/hidden_speeds.hpp"
#include "numerics/speed_bounds.hpp"
#include "parallel/parallel_for.hpp"

namespace incell::engine {
namespace {

/// Whether u[0] and three neighbours on one side alternate in sign.
bool starts_zigzag(const double* u) {
  const auto alternates = [u](int way) {
    const auto flips = [&](int j) { return u[j * way] != 0 && u[(j + 1) * way] / u[j * way] < 0; };
    return flips(0) && flips(1) && flips(2);
  };
  return alternates(1) || alternates(-1);
}

}  // namespace

double fastest_between_cells(const Discretisation& discretisation, const Grid& grid,
                             const Communicator& communicator) {
  if (!may_hide_speeds(discretisation.system)) return 0;
  const ConstRows cells = grid.now(grid.own().first);
  double fastest = 0;
  communicator.raise(failure_of([&] {
    const EdgeSolver& solver = discretisation.model.edge_solver(discretisation.scheme.solver);
    fastest = discretisation.shapes.paced(
        grid.own().first, grid.own().count + 1, [&](Index j, Index count) {
          return fastest_hidden_speed(discretisation.system, solver, count, cells.from(j - 1),
                                      cells.from(j));
        });
  }));
  communicator.keep_largest({&fastest, 1});
  return fastest;
}

void BlowUpWatch::look(const Discretisation& discretisation, const Grid& grid,
                       const Communicator& communicator, double time) {
  // Waves that focus or gather mass gain far less, and not from one look to the next.
  constexpr double suspect_growth = 1e3, still_growing = 1.01, absurd_growth = 1e9;
  constexpr double spike_shoulders = 1.2;  // the sum of the two neighbours, over the peak
  const State& scales = discretisation.scales();
  if (scales == last_scales_) return;
  if (first_scales_.size() == 0) first_scales_ = last_scales_ = scales;
  const Problem& problem = discretisation.problem;
  const bool is_driven = discretisation.has_source || !problem.left.given.values.empty() ||
                         !problem.right.given.values.empty();
  const State before = std::exchange(last_scales_, scales);
  // A source may make an unknown out of nothing, and only then has that a size to grow from.
  if (discretisation.has_source && before != scales && !std::exchange(has_grown_, true))
    first_scales_ = scales;
  // Waves fill a long chain of moments link by link, from nothing. Its instability reaches the
  // mass.
  const Mask watched = scales.size() > largest_small_system && discretisation.thinning() != 0
                           ? discretisation.thinning()
                           : all_up_to(scales.size());
  for (int k = 0; k < scales.size(); ++k) {
    if (!holds(watched, k)) continue;
    if (!(scales[k] > suspect_growth * first_scales_[k] && scales[k] > still_growing * before[k])) {
      continue;
    }
    const double* u = grid.now(grid.own().first)[k];
    std::vector<Index> spike;  // its cell, its sign, and whether it starts a zigzag
    for (Index j = 0; j < grid.own().count && spike.empty(); ++j) {
      if (std::abs(u[j]) != scales[k] || (u[j - 1] + u[j + 1]) / u[j] > spike_shoulders) continue;
      spike = {grid.own().first + j, u[j] > 0 ? 1 : -1, starts_zigzag(u + j) ? 1 : 0};
    }
    communicator.concatenate(spike);
    if (spike.empty()) {
      flips_[k] = last_signs_[k] = 0;
      continue;
    }
    flips_[k] += std::exchange(last_signs_[k], spike[1]) == -spike[1] ? 1 : 0;
    const bool is_absurd = !is_driven && scales[k] > absurd_growth * first_scales_[k];
    if (spike[2] == 0 && flips_[k] < 2 && !is_absurd) continue;
    throw Error(ExitStatus::run_failed,
                fmt::format("at t = {:.9g}, x = {:.9g}: the run is unstable: {} has grown from "
                            "{:.3g} to {:.3g}, in a spike one cell wide; lower "
                            "scheme.cfl, choose another scheme.solver, or run engine check",
                            time, discretisation.mesh.centre(spike[0]),
                            discretisation.system.declaration().variables[k].name, first_scales_[k],
                            scales[k]));
  }
}

}  // namespace incell::engine
