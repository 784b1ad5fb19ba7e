#include "scheme/line/muscl_hancock.hpp"

#include "model/hidden_speeds.hpp"
#include "scheme/line/stencil_kernels.hpp"
#include "scheme/throat_list.hpp"

namespace incell::engine {
namespace {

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

MusclHancock::MusclHancock(const Discretisation& discretisation, const Roughness& roughness,
                           Rows balance, Rows slope)
    : discretisation_(discretisation),
      roughness_(roughness),
      wave_slopes_(discretisation),
      source_(discretisation),
      steep_floor_(discretisation),
      balance_(balance),
      slope_(slope) {}

// Slopes steeper than minmod's empty a cell beside a vacuum, and set a pool of a few cells
// sloshing. So alpha returns to 1 where an unknown that cannot be negative changes by a large
// factor.
void MusclHancock::find_slopes(const Range& cells, ConstRows u, ConstRows balance,
                               double* evenness) {
  static const StencilKernels kernels = stencil_kernels(2, chosen_vector_width());
  static const WaveKernels wave = wave_kernels(0, chosen_vector_width());
  const Index count = cells.count;
  const double alpha = discretisation_.scheme.alpha;
  if (alpha > 1) std::fill_n(evenness, count, 1);
  for (int k = 0; k < discretisation_.unknowns && alpha > 1; ++k) {
    if (holds(discretisation_.thinning(), k)) kernels.evenness(count, u[k], evenness);
  }
  for (int k = 0; k < discretisation_.unknowns; ++k) {
    if (holds(discretisation_.system.steady(), k) && is_uniform(count + 2, balance[k] - 1)) {
      std::fill_n(slope_[k], count, 0);
    } else if (!discretisation_.shapes.are_plain()) {
      uneven_.find_slopes(cells, balance[k], evenness, limits_waves(), slope_[k]);
    } else if (alpha == 1) {
      discretisation_.kernels.slopes(1, count, {balance[k], 0}, alpha, {slope_[k], 0});
    } else {
      (limits_waves() ? wave.sparing_slopes : kernels.slopes)(count, balance[k], alpha, evenness,
                                                              slope_[k]);
    }
  }
  if (limits_waves()) wave_slopes_.amend(cells, roughness_, u, balance, evenness, slope_);
}

void MusclHancock::reconstruct(const Step& step, const Line& line, const Range& cells, ConstRows u,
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
    system.to_balance(round_up(count + 2 * stencil_reach, kernels.lanes), u.from(-stencil_reach),
                      balance_);
  }
  const ConstRows balance =
      discretisation_.has_balance ? ConstRows(balance_.from(stencil_reach)) : u;
  find_slopes(cells, u, balance, inner[0]);
  if (unknowns == 1) flatten_steep_cells(discretisation_, cells, u, slope_);
  for_listed_cells(discretisation_, cells, discretisation_.throat_list().abrupt_cells,
                   std::identity(), [&](Index j, Index /*cell*/) {
                     for (const int k : discretisation_.steady)
                       slope_[k][j] = holds(discretisation_.roles().levels, k) ? slope_[k][j] : 0;
                   });
  for_stepped_cells(discretisation_, line, cells, [&](Index j) { slope_.set(j, State(unknowns)); });
  const bool is_plain = discretisation_.shapes.are_plain();
  if (system.has_fused_loops() && !discretisation_.has_source && is_plain) {
    return system.predict(count, u, balance, slope_, step.ratio / 2, west, east, inner);
  }

  if (discretisation_.has_balance) {
    system.faces(count, u, balance, slope_, west, east);
    sheet_flow_.join_faces(step, line, cells, u, balance, faces);
    system.smooth_integral(count, west, east, inner);
    sheet_flow_.add_pull(inner);
  } else {
    system.product(count, u, slope_, inner);
  }
  if (!is_plain) uneven_.to_rates(cells, u, inner);
  if (discretisation_.has_source) {
    steep_floor_.predict(cells, u, step.ratio / 2, faces);
    find_centres(discretisation_, cells, source_.positions(count));
    source_.predict(count, u, step.ratio / 2, step.time, step.dt / 2, inner);
  }
  if (discretisation_.has_balance) {
    kernels.shift(unknowns, count, inner, step.ratio / 2, west, east);
  } else {
    kernels.predict(unknowns, count, u, slope_, inner, step.ratio / 2, west, east);
  }
  uneven_.recentre(cells, west, east);
  system.smooth_integral(count, west, east, inner);
  sheet_flow_.add_pull(inner);
}

}  // namespace incell::engine
