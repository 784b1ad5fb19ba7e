#include "scheme/capturing/muscl_hancock.hpp"

namespace incell::engine {

MusclHancock::MusclHancock(const Discretisation& discretisation, Rows balance, Rows slope)
    : discretisation_(discretisation), source_(discretisation), balance_(balance), slope_(slope) {}

void MusclHancock::reconstruct(const Step& step, const Range& cells, ConstRows u,
                               const CellFaces& faces) {
  const System& system = discretisation_.system;
  const Kernels& kernels = discretisation_.kernels;
  const int unknowns = discretisation_.unknowns;
  const Index count = cells.count;
  const auto [west, east, inner] = faces;
  if (discretisation_.scheme.order == 1) {
    copy_rows(unknowns, count, u, west);
    copy_rows(unknowns, count, u, east);
    for (int k = 0; k < unknowns; ++k) std::fill_n(inner[k], count, 0);
    return;
  }

  if (discretisation_.has_balance) {
    // With a whole vector of entries to spare, where the caller has them.
    system.to_balance(count == 2 ? 4 : count + kernels.lanes, u.from(-1), balance_);
  }
  const ConstRows balance = discretisation_.has_balance ? ConstRows(balance_.from(1)) : u;
  kernels.slopes(unknowns, count, balance, discretisation_.scheme.alpha, slope_);
  for_stepped_cells(discretisation_, cells, [&](Index j) { slope_.set(j, State(unknowns)); });
  if (system.has_fused_loops() && !discretisation_.has_source) {
    return system.predict(count, u, balance, slope_, step.ratio / 2, west, east, inner);
  }

  if (discretisation_.has_balance) {
    system.faces(count, u, balance, slope_, west, east);
    system.smooth_integral(count, west, east, inner);
  } else {
    system.product(count, u, slope_, inner);
  }
  if (discretisation_.has_source) {
    find_centres(discretisation_, cells, source_.positions(count));
    source_.predict(count, u, step.ratio / 2, step.time, step.dt / 2, inner);
  }
  if (discretisation_.has_balance) {
    kernels.shift(unknowns, count, inner, step.ratio / 2, west, east);
  } else {
    kernels.predict(unknowns, count, u, slope_, inner, step.ratio / 2, west, east);
  }
  system.smooth_integral(count, west, east, inner);
}

}  // namespace incell::engine
