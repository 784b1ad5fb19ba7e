// How a Stepper gets its first state.
#include <fmt/format.h>

#include "base/error.hpp"
#include "model/riemann_solution.hpp"
#include "parallel/parallel_for.hpp"
#include "scheme/control/shock_watch.hpp"
#include "scheme/control/stepper.hpp"
#include "scheme/tracking/breaks.hpp"
#include "scheme/tracking/migration.hpp"

namespace incell::engine {

void Stepper::start() {
  state_ = {};
  state_.debt = 0;
  communicator_.raise(failure_of([&] {
    const Range& own = grid_.own();
    discretisation_.problem.initial->fill(own.first, own.count, grid_.now(own.first));
  }));
  find_initial_scales();
  state_.ledger = bookkeeper_.open_ledger(0);
  for (const Side side : both_sides) {
    state_.outside[index_of(side)] = discretisation_.boundary(side).outside();
  }
  for (const Caution& caution : discretisation_.problem.cautions) {
    state_.warnings.add(caution.kind, caution.text, 0, caution.x);
  }
  watch_initial_profiles(discretisation_, state_.warnings);
  if (discretisation_.scheme.reconstruction != Reconstruction::tracked) return;
  state_.fronts = initial_fronts(discretisation_);
  const Index lost =
      capture_weakest(discretisation_, state_.fronts, discretisation_.scheme.max_fronts);
  if (lost > 0) state_.fallbacks[fallback::front_limit] = lost;
  name_fronts();
}

void Stepper::find_initial_scales() {
  const int unknowns = discretisation_.unknowns;
  const Range& own = grid_.own();
  const ConstRows cells = grid_.now(own.first);
  State magnitudes(unknowns);
  for (int k = 0; k < unknowns; ++k) {
    for (Index j = 0; j < own.count; ++j)
      magnitudes[k] = std::max(magnitudes[k], std::abs(cells[k][j]));
  }
  communicator_.keep_largest({magnitudes.data(), magnitudes.end()});

  // The typical state is the fastest of a sample, and of those that the boundaries impose.
  constexpr Index samples = 256;
  std::vector<Range> places;
  places.reserve(samples);
  // Rounded, so that the mirror image of the data gives the same sample.
  for (Index s = 0, gaps = samples - 1; s < samples; ++s)
    places.push_back({((discretisation_.mesh.cells - 1) * s + gaps / 2) / gaps, 1});
  const ConstRows sample = grid_.gather(places);
  State typical = sample.get(0, unknowns);
  double fastest = 0, best = 0;
  const State sizes = magnitudes;
  const auto consider = [&](const State& u, Index cell) {
    const double speed = discretisation_.fastest(u);
    // A tie goes to the larger state, not to the first.
    constexpr double tie = 1e-9;
    double score = speed;
    for (int k = 0; k < unknowns; ++k)
      score += sizes[k] > 0 ? tie * speed * std::min(std::abs(u[k]) / sizes[k], 1.0) : 0;
    if (score > best)
      best = score, fastest = speed * discretisation_.shapes.pace(cell), typical = u;
    for (int k = 0; k < unknowns && speed >= 0; ++k)
      magnitudes[k] = std::max(magnitudes[k], std::abs(u[k]));
  };
  for (Index s = 0; s < samples; ++s) consider(sample.get(s, unknowns), places[s].first);
  discretisation_.set_scales(natural_scales(discretisation_.system, magnitudes, typical));
  for (const Side side : both_sides) {
    if (discretisation_.problem.boundary(side).given.values.empty()) continue;
    const State inside = sample.get(side == Side::left ? 0 : samples - 1, unknowns);
    consider(discretisation_.at_end(side, inside, 0), discretisation_.mesh.end_cell(side));
  }
  state_.scales = natural_scales(discretisation_.system, magnitudes, typical);
  discretisation_.set_scales(state_.scales);

  communicator_.raise(parallel_for(grid_.blocks(), 1, [&](Index block, int) {
    survey(block, grid_.now(grid_.block(block).first), *workers_[0]);
  }));
  state_.fastest = fastest_in_blocks();
  communicator_.keep_largest({&state_.fastest, 1});
  state_.fastest = std::max(state_.fastest, fastest);
  if (const std::vector<Index> refused = collect_found(); !refused.empty()) {
    const Index cell = refused.front();
    const auto violation = discretisation_.system.violation(grid_.gather_cell(cell));
    throw Error(ExitStatus::bad_input,
                fmt::format("initial: the average over the cell at x = {:.9g} is inadmissible: {}",
                            discretisation_.mesh.centre(cell),
                            violation ? violation->rule : "its wave speeds are not finite"));
  }
}

void Stepper::resume(const SolverState& state) {
  state_ = state;
  discretisation_.set_scales(state_.scales);
  if (!state_.debt) adopt_fronts(discretisation_, grid_, state_.fronts);
  state_.debt = state_.debt.value_or(0);
  // A checkpoint of version 1 has no ledger, and its open ends repeated the last cell.
  if (state_.ledger.start.size() == 0) state_.ledger = bookkeeper_.open_ledger(state_.time);
  for (const Side side : both_sides) {
    BoundaryCondition& boundary = discretisation_.boundary(side);
    State& outside = state_.outside[index_of(side)];
    if (boundary.outside().size() > 0 && outside.size() == 0)
      outside = grid_.gather_cell(discretisation_.mesh.end_cell(side));
    boundary.set_outside(outside, state_.time);
  }
  far_fields_.apply(state_);
  const double tolerance = discretisation_.problem.until_steady;
  if (tolerance == 0 || state_.steady.change > tolerance) state_.steady = {state_.time};
}

}  // namespace incell::engine
