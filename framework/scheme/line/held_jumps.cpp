#include "scheme/line/held_jumps.hpp"

namespace incell::engine {
namespace {

/// A source begins to hold jumps when it changes an unknown by this part of what it leaves of it,
/// while a wave crosses half a cell. It counts fully from twice as much.
constexpr double least_holding_stiffness = 0.25;

enum CellRow { centre_row, crossing_row, speed_row, share_row, cell_rows };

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
  const double half = discretisation_.mesh.dx() / 2;
  for (Index j = 0; j < count; ++j)
    crossing[j] =
        speed[j] > 0 ? half * discretisation_.shapes.width(cells.first + j) / speed[j] : 0;
  discretisation_.relax(count, relaxed_, cell_data_[centre_row], time, crossing);

  // An unknown that is zero and stays so may be held there.
  std::fill_n(share, count, 0);
  for (const int k : discretisation_.moving) {
    const double *before = u[k], *after = relaxed_[k];
#pragma omp simd
    for (Index j = 0; j < count; ++j) {
      const double bar = least_holding_stiffness * std::abs(after[j]);
      const double excess = std::abs(after[j] - before[j]) - bar;
      const double part = excess >= bar ? 1 : excess / bar;
      share[j] = part > share[j] ? part : share[j];
    }
  }
  edges_.clear();
  for (Index j = 0; j + 1 < count; ++j) {
    const auto is_diffused = [&](int k) { return plus[k][j] != minus[k][j]; };
    if (share[j] + share[j + 1] > 0 && std::ranges::any_of(discretisation_.moving, is_diffused))
      edges_.push_back(j);
  }
}

void HeldJumps::find_held_parts(double time, ConstRows u) {
  const Index count = std::ssize(edges_);
  const auto cell_of = [&](Index side) { return edges_[side / 2] + side % 2; };
  pushed_.reserve(discretisation_.unknowns, 2 * count), pushed_data_.reserve(cell_rows, 2 * count);
  for (int row = 0; row < cell_rows; ++row) {
    for (Index side = 0; side < 2 * count; ++side)
      pushed_data_[row][side] = cell_data_[row][cell_of(side)];
  }
  const double* speed = pushed_data_[speed_row];
  const auto impulse = [&](int k, Index side) {
    return integral_[k][side / 2] / (2 * speed[side]);
  };
  for (int k = 0; k < discretisation_.unknowns; ++k) {
    for (Index side = 0; side < 2 * count; ++side)
      pushed_[k][side] = u[k][cell_of(side)] - (speed[side] > 0 ? impulse(k, side) : 0);
  }
  discretisation_.relax(2 * count, pushed_, pushed_data_[centre_row], time,
                        pushed_data_[crossing_row]);

  // A cell's slope bears the source that it has without the impulse. Constant cells leave that to
  // the edge too.
  const ConstRows unpushed = discretisation_.scheme.order > 1 ? relaxed_ : u;
  for (int k = 0; k < discretisation_.unknowns; ++k) {
    std::fill_n(held_[k], count, 0);
    for (Index side = 0; side < 2 * count; ++side) {
      const double taken = 1 + (pushed_[k][side] - unpushed[k][cell_of(side)]) / impulse(k, side);
      const double part =
          speed[side] > 0 ? pushed_data_[share_row][side] * std::min(taken, 1.0) : 0;
      if (part > held_[k][side / 2]) held_[k][side / 2] = part;
    }
    std::transform(held_[k], held_[k] + count, integral_[k], held_[k], std::multiplies<>());
  }
}

void HeldJumps::apply(const Step& step, const Range& cells, ConstRows u, Rows minus, Rows plus) {
  const int unknowns = discretisation_.unknowns;
  const double time = step.time + step.dt / 2;
  find_stiff_edges(time, cells, u, minus, plus);
  const Index count = std::ssize(edges_);
  if (count == 0) return;
  for (RowBuffer* rows : {&integral_, &held_, &mean_, &whole_, &part_})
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
  for (const int k : discretisation_.moving) {
    for (Index n = 0; n < count; ++n) {
      const Index j = edges_[n];
      const double viscosity = plus[k][j] - minus[k][j];
      const double spare = std::abs(viscosity) - std::abs(integral_[k][n] - held_[k][n]);
      const double saved = std::min(part_[k][n] / whole_[k][n] * std::abs(viscosity), spare);
      if (!(saved > 0)) continue;
      minus[k][j] += std::copysign(saved / 2, viscosity),
          plus[k][j] -= std::copysign(saved / 2, viscosity);
    }
  }
}

}  // namespace incell::engine
