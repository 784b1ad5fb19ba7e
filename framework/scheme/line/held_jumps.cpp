#include "scheme/line/held_jumps.hpp"

namespace incell::engine {
namespace {

/// A source begins to hold jumps when it changes an unknown by this part of what it leaves of it,
/// while a wave crosses half a cell. It counts fully from twice as much.
constexpr double least_holding_stiffness = 0.25;

enum CellRow { centre_row, width_row, crossing_row, speed_row, share_row, cell_rows };

}  // namespace

void HeldJumps::find_stiff_edges(double time, const Range& cells, ConstRows u, ConstRows minus,
                                 ConstRows plus) {
  const int unknowns = discretisation_.unknowns;
  const Index count = cells.count;
  cell_data_.reserve(cell_rows, count), relaxed_.reserve(unknowns, count);
  double *crossing = cell_data_[crossing_row], *speed = cell_data_[speed_row];
  double* share = cell_data_[share_row];
  find_centres(discretisation_, cells, cell_data_[centre_row]);
  copy_rows(unknowns, count, u, relaxed_);
  discretisation_.system.survey(count, relaxed_, speed);
  double* width = cell_data_[width_row];
  const double dx = discretisation_.mesh.dx();
  source_kernels().fill(count, dx, width);
  for (Index j = 0; j < count && !discretisation_.shapes.are_plain(); ++j)
    width[j] *= discretisation_.shapes.width(cells.first + j);
#pragma omp simd
  for (Index j = 0; j < count; ++j) {
    const double half = width[j] / (2 * speed[j]);
    crossing[j] = speed[j] > 0 ? half : 0;
  }
  discretisation_.relax(count, relaxed_, cell_data_[centre_row], time, crossing);

  // An unknown that is zero and stays so may be held there.
  std::fill_n(share, count, 0);
  for (const int k : discretisation_.moving) {
    if (!holds(holding_, k)) continue;
    const double *before = u[k], *after = relaxed_[k];
#pragma omp simd
    for (Index j = 0; j < count; ++j) {
      const double bar = least_holding_stiffness * std::abs(after[j]);
      const double excess = std::abs(after[j] - before[j]) - bar;
      const double ramp = excess / bar, part = excess >= bar ? 1 : ramp, known = share[j];
      share[j] = part > known ? part : known;
    }
  }
  edges_.clear();
  if (discretisation_.kernels.magnitude(count, share) == 0) return;
  for (Index j = 0; j + 1 < count; ++j) {
    const auto is_diffused = [&](int k) { return plus[k][j] != minus[k][j]; };
    if (share[j] + share[j + 1] > 0 && std::ranges::any_of(discretisation_.moving, is_diffused))
      edges_.push_back(j);
  }
}

// The entries are each edge's mean state with the source of its left and of its right cell, first
// with the impulse and then without.
void HeldJumps::find_held_parts(double time, ConstRows u) {
  const Index count = std::ssize(edges_);
  pushed_.reserve(discretisation_.unknowns, 4 * count), pushed_data_.reserve(cell_rows, 4 * count);
  double* speed = pushed_data_[speed_row];
  discretisation_.system.survey(count, mean_, speed);
  for (Index copy = 0; copy < 4; ++copy) {
    for (Index n = 0; n < count; ++n) {
      const Index cell = edges_[n] + copy % 2;
      pushed_data_[centre_row][copy * count + n] = cell_data_[centre_row][cell];
      pushed_data_[crossing_row][copy * count + n] =
          speed[n] > 0 ? cell_data_[width_row][cell] / (2 * speed[n]) : 0;
    }
  }
  const auto impulse = [&](int k, Index n) {
    const double force = integral_[k][n], half_jump = (u[k][edges_[n] + 1] - u[k][edges_[n]]) / 2;
    const bool is_thickness =
        holds(discretisation_.thinning() | discretisation_.system.steady(), k);
    return speed[n] > 0
               ? force / (2 * speed[n]) + std::copysign(is_thickness ? 0 : half_jump, force)
               : 0;
  };
  for (int k = 0; k < discretisation_.unknowns; ++k) {
    double* row = pushed_[k];
    for (Index n = 0; n < count; ++n) {
      row[n] = row[count + n] = mean_[k][n] - impulse(k, n);
      row[2 * count + n] = row[3 * count + n] = mean_[k][n];
    }
  }
  // What a source makes of a state that does not exist says nothing. At an interface the impulse
  // can take more than all the internal energy.
  copy_rows(discretisation_.unknowns, count, pushed_, whole_);
  double* exists = pushed_data_[share_row];
  discretisation_.system.survey(count, whole_, exists);
  for (const int k : discretisation_.moving) {
    for (Index n = 0; n < count; ++n)
      exists[n] = whole_[k][n] == pushed_[k][n] ? exists[n] : std::nan("");
  }
  // A cell's slope bears the source that it has without the impulse. Constant cells leave that to
  // the edge too.
  discretisation_.relax((discretisation_.scheme.order > 1 ? 4 : 2) * count, pushed_,
                        pushed_data_[centre_row], time, pushed_data_[crossing_row]);

  const double* share = cell_data_[share_row];
  for (int k = 0; k < discretisation_.unknowns; ++k) {
    for (Index n = 0; n < count; ++n) {
      const auto part = [&](Index entry) {
        const double taken =
            1 + (pushed_[k][entry] - pushed_[k][2 * count + entry]) / impulse(k, n);
        return holds(holding_, k) && taken > 0 && exists[n] >= 0
                   ? std::min(taken, 1.0) * std::max(share[edges_[n]], share[edges_[n] + 1])
                   : 0;
      };
      const double left = part(n), right = part(count + n);
      held_[k][n] = std::max(left, right) * integral_[k][n], bias_[k][n] = right - left;
    }
  }
}

void HeldJumps::apply(const Step& step, const Range& cells, ConstRows u, Rows minus, Rows plus) {
  const int unknowns = discretisation_.unknowns;
  const double time = step.time + step.dt / 2;
  find_stiff_edges(time, cells, u, minus, plus);
  const Index count = std::ssize(edges_);
  if (count == 0) return;
  for (RowBuffer* rows : {&integral_, &held_, &bias_, &mean_, &whole_, &part_})
    rows->reserve(unknowns, count);
  for (int k = 0; k < unknowns; ++k) {
    for (Index n = 0; n < count; ++n) {
      const Index j = edges_[n];
      integral_[k][n] = minus[k][j] + plus[k][j], mean_[k][n] = (u[k][j] + u[k][j + 1]) / 2;
    }
  }
  find_held_parts(time, u);
  discretisation_.system.product(count, mean_, integral_, whole_);
  discretisation_.system.product(count, mean_, held_, part_);
  for (Index n = 0; n < count; ++n) {
    const Index j = edges_[n];
    double bias = 0;
    for (const int k : discretisation_.moving)
      bias = std::abs(bias_[k][n]) > std::abs(bias) ? bias_[k][n] : bias;
    for (const int k : discretisation_.moving) {
      const double integral = integral_[k][n], viscosity = plus[k][j] - minus[k][j];
      const double own = bias_[k][n], passed = bias - own;
      const double spare =
          std::abs(viscosity) - (1 - std::abs(passed)) * std::abs(integral - held_[k][n]);
      const double saved =
          std::min(std::min(part_[k][n] / whole_[k][n], 1.0) * std::abs(viscosity), spare);
      double shift = saved > 0 ? std::copysign(saved / 2, viscosity) : 0;
      // Where only one of the two cells could hold the force, that one bears it and sets the flux.
      shift += passed * integral / 2 -
               own * minmod(own > 0 ? minus[k][j] + shift : plus[k][j] - shift, integral);
      minus[k][j] += shift, plus[k][j] -= shift;
    }
  }
}

}  // namespace incell::engine
