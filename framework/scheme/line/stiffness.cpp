#include "scheme/line/stiffness.hpp"

namespace incell::engine {
namespace {

/// The step over the source's time scale, between which the explicit source is given up.
constexpr double mild_source = 0.4, stiff_source = 0.8;
/// The part of an unknown, and at least of its scale, by which the source is differenced.
constexpr double source_nudge = 1e-6, least_nudged_part = 1e-6;

}  // namespace

double explicit_share(double stiffness) {
  const double share = (stiff_source - stiffness) / (stiff_source - mild_source);
  return share > 0 ? std::min(share, 1.0) : 0;
}

void Stiffness::lower_weights(const Step& step, Index count, ConstRows u, const double* x,
                              double* weights) {
  measure(step, count, u, x);
  apply_measure(count, weights);
}

void Stiffness::lower_weights_over_step(const Step& step, const Range& cells, ConstRows u,
                                        const double* x, double* weights) {
  const Index count = cells.count;
  const int unknowns = discretisation_.unknowns;
  measure(step, count, u, x);
  double *square = measure_[0], *first = measure_[1];
  std::copy_n(square, count, first);
  later_.reserve(unknowns, count);
  discretisation_.system.smooth_integral(count, u.from(-1), u.from(1), moved_);
  discretisation_.shapes.scale(CellShapes::inverse_widths, cells.first, count, unknowns, moved_);
  copy_rows(unknowns, count, u, later_);
  discretisation_.kernels.add(unknowns, count, -step.ratio / 2, moved_, gains_);
  discretisation_.kernels.add(unknowns, count, 1, gains_, later_);
  measure(step, count, later_, x);
  for (Index j = 0; j < count; ++j) square[j] = std::max(square[j], first[j]) + 0 * first[j];
  apply_measure(count, weights);
}

// With J = dt dS/du, the root of the sum of |J_ik J_ki| is about J's largest eigenvalue, in any
// units.
void Stiffness::measure(const Step& step, Index count, ConstRows u, const double* x) {
  const int unknowns = discretisation_.unknowns;
  const double time = step.time + step.dt / 2;
  const auto moves = [&](int k) { return !holds(discretisation_.system.steady(), k); };
  moved_.reserve(unknowns, count), gains_.reserve(unknowns, count);
  columns_.reserve(unknowns, unknowns * count), measure_.reserve(2, count);
  discretisation_.gains(count, u, x, time, step.dt, gains_);
  copy_rows(unknowns, count, u, moved_);
  for (int k = 0; k < unknowns; ++k) {
    if (!moves(k)) continue;
    const double least = least_nudged_part * discretisation_.scales()[k];
    for (Index j = 0; j < count; ++j)
      moved_[k][j] += source_nudge * u[k][j] + std::copysign(source_nudge * least, u[k][j]);
    const Rows column = columns_.from(k * count);
    discretisation_.gains(count, moved_, x, time, step.dt, column);
    for (Index j = 0; j < count; ++j) moved_[k][j] = 1 / (moved_[k][j] - u[k][j]);
    for (int i = 0; i < unknowns; ++i) {
      for (Index j = 0; j < count; ++j) column[i][j] = (column[i][j] - gains_[i][j]) * moved_[k][j];
    }
    std::copy_n(u[k], count, moved_[k]);
  }

  double* square = measure_[0];
  std::fill_n(square, count, 0);
  for (int k = 0; k < unknowns; ++k) {
    for (int i = 0; i < unknowns; ++i) {
      if (!moves(k) || !moves(i)) continue;
      const double *one = columns_[i] + k * count, *other = columns_[k] + i * count;
      for (Index j = 0; j < count; ++j) square[j] += std::abs(one[j] * other[j]);
    }
    if (!holds(discretisation_.roles().nonnegative, k)) continue;
    for (Index j = 0; j < count; ++j) {
      const double used = gains_[k][j] / u[k][j];
      square[j] += gains_[k][j] == 0 ? 0 : used * used;
    }
  }
}

void Stiffness::apply_measure(Index count, double* weights) const {
  const double* square = measure_[0];
  for (Index j = 0; j < count; ++j) {
    if (square[j] <= mild_source * mild_source) continue;
    weights[j] *= explicit_share(std::sqrt(square[j]));
  }
}

}  // namespace incell::engine
