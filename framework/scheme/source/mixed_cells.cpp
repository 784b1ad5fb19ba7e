#include "scheme/source/mixed_cells.hpp"

namespace incell::engine {
namespace {

/// A throw widens the gap to the neighbour by this part of the neighbour's value.
constexpr double least_throw = 0.25;
/// A state is at rest under the source if that changes it by less than this part of the throw.
constexpr double most_stirring = 0.01;

}  // namespace

void spare_mixed_cells(const Discretisation& discretisation, Index count, ConstRows u,
                       const double* x, double time, double dt, ConstRows before, Rows after) {
  const int unknowns = discretisation.unknowns;
  for (const int k : discretisation.moving) {
    const double *row = u[k], *from = before[k], *to = after[k];
    for (Index j = 0; j < count; ++j) {
      if (to[j] == from[j]) continue;
      for (const Index side : {j - 1, j + 1}) {
        const double widening = std::abs(to[j] - row[side]) - std::abs(from[j] - row[side]);
        const double size = std::max(std::abs(row[side]), std::abs(to[j]));
        if (!(widening > least_throw * size)) continue;
        const auto rests = [&](State state) {
          const double value = state[k];
          discretisation.relax(1, as_rows(state), x + j, time, &dt);
          return std::abs(state[k] - value) < most_stirring * widening;
        };
        if (rests(u.get(side, unknowns)) && rests(after.get(j, unknowns)))
          after.set(j, before.get(j, unknowns));
      }
    }
  }
}

}  // namespace incell::engine
