#include "scheme/source/mixed_cells.hpp"

#include "scheme/source/source_kernels.hpp"

namespace incell::engine {
namespace {

/// A throw widens the gap to the neighbour by this part of the unknown.
constexpr double least_throw = 0.25;
/// It ends at least this part of the way to the other neighbour. A relaxation ends far short of it.
constexpr double least_reach = 0.75;
/// A second step of the source would change the neighbour, and the thrown state, by less than these
/// parts of the throw.
constexpr double most_stirring = 0.01, most_continuation = 0.5;

/// Whether a state has not yet passed `far`, seen from `near`, in the unknowns that the source
/// leaves.
bool lies_between(const Discretisation& discretisation, const State& near, const State& far,
                  const State& before, const State& after) {
  double beyond = 0;
  for (const int k : discretisation.moving) {
    const double scale = discretisation.scales()[k];
    if (before[k] == after[k])
      beyond += (before[k] - far[k]) * (far[k] - near[k]) / (scale * scale);
  }
  return beyond <= 0;
}

}  // namespace

void spare_mixed_cells(const Discretisation& discretisation, Index count, ConstRows u,
                       const double* x, double time, double dt, ConstRows before, Rows after) {
  // An instantaneous relaxation has one state of rest, and no other is valid.
  if (discretisation.system.has_equilibrium()) return;
  const int unknowns = discretisation.unknowns;
  for (const int k : discretisation.moving) {
    const double *row = u[k], *from = before[k], *to = after[k];
    if (!source_kernels().changes_much(count, from, to, least_throw)) continue;
    for (Index j = 0; j < count; ++j) {
      if (to[j] == from[j]) continue;
      for (const Index way : {-1, 1}) {
        const double other = row[j + way],
                     widening = std::abs(to[j] - other) - std::abs(from[j] - other);
        if (!(widening > least_throw * std::max(std::abs(other), std::abs(to[j])))) continue;
        if (std::abs(to[j] - other) < least_reach * std::abs(row[j - way] - other)) continue;
        const auto stirring = [&](State state) {
          const double value = state[k];
          discretisation.relax(1, as_rows(state), x + j, time, &dt);
          return std::abs(state[k] - value) / widening;
        };
        const State near = u.get(j + way, unknowns), mean = before.get(j, unknowns),
                    thrown = after.get(j, unknowns);
        if (lies_between(discretisation, near, u.get(j - way, unknowns), mean, thrown) &&
            discretisation.admits(mean) && stirring(near) < most_stirring &&
            stirring(thrown) < most_continuation) {
          after.set(j, mean);
        }
      }
    }
  }
}

}  // namespace incell::engine
