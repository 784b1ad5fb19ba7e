#include "scheme/tracking/migration.hpp"

#include "scheme/tracking/fronts.hpp"

namespace incell::engine {
namespace {

bool is_untouched(const Discretisation& discretisation, Grid& grid, const Front& left,
                  const Front& right) {
  const Index span = wrapped(right.cell - left.cell, discretisation.mesh.cells);
  if (span < 2) return false;
  const Range inner{left.cell + 1, span - 1};
  const ConstRows cells = grid.gather({&inner, 1});
  const double width = static_cast<double>(span) + right.fraction - left.fraction;
  for (Index j = 0; j < inner.count; ++j) {
    const double from = (static_cast<double>(j + 1) - left.fraction) / width;
    const State exact = left.profile->mean(from, from + 1 / width);
    if (discretisation.strength(exact, cells.get(j, exact.size())) > negligible_wave) return false;
  }
  return true;
}

}  // namespace

void adopt_fronts(const Discretisation& discretisation, Grid& grid, std::vector<Front>& fronts) {
  for (std::size_t f = 0; f < fronts.size(); ++f) {
    Front& front = fronts[f];
    const bool stands = front.fresh || (front.kind == WaveKind::contact && front.speed == 0);
    front.is_step = stands && discretisation.steady_strength(front.left, front.right) > 0;
    if (front.profile &&
        !is_untouched(discretisation, grid, front, fronts[(f + 1) % fronts.size()]))
      front.profile.reset();
  }
  capture(fronts, std::vector<char>(fronts.size()), discretisation.mesh);
}

}  // namespace incell::engine
