#include "scheme/capturing/muscl_hancock.hpp"

#include "model/hidden_speeds.hpp"
#include "scheme/capturing/stencil_kernels.hpp"
#include "scheme/crest_slopes.hpp"

namespace incell::engine {
namespace {

// Slopes steeper than minmod's empty a cell beside a vacuum, and set a pool of a few cells
// sloshing. So alpha returns to 1 where an unknown that cannot be negative changes by a large
// factor.
void find_slopes(const Discretisation& discretisation, Index count, ConstRows u, ConstRows balance,
                 double* evenness, Rows slope) {
  const double alpha = discretisation.scheme.alpha;
  const Mask thinning = alpha > 1 ? discretisation.thinning() : 0;
  static const StencilKernels kernels = stencil_kernels(2, chosen_vector_width());
  if (thinning != 0) std::fill_n(evenness, count, 1);
  for (int k = 0; k < discretisation.unknowns; ++k) {
    if (holds(thinning, k)) kernels.evenness(count, u[k], evenness);
  }
  for (int k = 0; k < discretisation.unknowns; ++k) {
    if (holds(discretisation.system.steady(), k) && is_uniform(count + 2, balance[k] - 1)) {
      std::fill_n(slope[k], count, 0);
    } else if (thinning == 0) {
      discretisation.kernels.slopes(1, count, {balance[k], 0}, alpha, {slope[k], 0});
    } else {
      kernels.slopes(count, balance[k], alpha, evenness, slope[k]);
    }
  }
}

// The same alpha, for one cell.
double alpha_at(const Discretisation& discretisation, ConstRows u) {
  const Mask thinning = discretisation.thinning();
  double evenness = 1;
  for (int k = 0; k < discretisation.unknowns; ++k) {
    if (holds(thinning, k)) evenness = lesser(evenness, evenness_of(u[k][-1], u[k][0], u[k][1]));
  }
  return 1 + (discretisation.scheme.alpha - 1) * evenness;
}

void steepen_crests(const Discretisation& discretisation, const Range& cells, ConstRows u,
                    Rows slope) {
  for_listed_cells(discretisation, cells, discretisation.crest_slopes, &CrestSlope::cell,
                   [&](Index j, const CrestSlope& crest) {
                     double& entry = slope[crest.unknown][j];
                     entry = steepened(entry, crest, alpha_at(discretisation, u.from(j)));
                   });
}

// The predictor knows only the speed of a cell's mean. A scalar law would leave its bounds in a
// steep cell that spans a peak of the speed, or that lies at an end, where no neighbour limits its
// slope.
void flatten_steep_cells(const Discretisation& discretisation, const Range& cells, ConstRows u,
                         Rows slope) {
  thread_local std::vector<Index> steep;
  find_strong_edges(discretisation.system, cells.count, u.from(-1), u.from(1), steep);
  for (const Index j : steep) {
    const auto is_at_given = [&](Side side) {
      return cells.first + j == discretisation.mesh.end_cell(side) &&
             discretisation.problem.boundary(side).kind == BoundaryKind::given;
    };
    if (std::ranges::any_of(both_sides, is_at_given) ||
        hidden_speeds(discretisation.system, u.get(j - 1, 1), u.get(j + 1, 1))) {
      slope[0][j] = 0;
    }
  }
}

}  // namespace

MusclHancock::MusclHancock(const Discretisation& discretisation, Rows balance, Rows slope)
    : discretisation_(discretisation),
      source_(discretisation),
      steep_floor_(discretisation),
      balance_(balance),
      slope_(slope) {
  // They must be found before the threads start.
  if (discretisation.scheme.alpha > 1) discretisation.roles();
}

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
  find_slopes(discretisation_, count, u, balance, inner[0], slope_);
  if (unknowns == 1) flatten_steep_cells(discretisation_, cells, u, slope_);
  steepen_crests(discretisation_, cells, u, slope_);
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
    steep_floor_.predict(count, u, step.ratio / 2, faces);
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
