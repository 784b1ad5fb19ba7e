#include "scheme/line/wave_slopes.hpp"

#include "scheme/line/uneven_kernels.hpp"

namespace incell::engine {

WaveSlopes::WaveSlopes(const Discretisation& discretisation)
    : discretisation_(discretisation),
      kernels_(wave_kernels(static_cast<int>(discretisation.moving.size()), chosen_vector_width())),
      fields_(static_cast<int>(discretisation.moving.size())) {}

void WaveSlopes::amend(const Range& cells, const Roughness& roughness, ConstRows u,
                       ConstRows balance, const double* evenness, Rows slope) {
  if (kernels_.split == nullptr || roughness.stretches().empty()) return;
  const int unknowns = discretisation_.unknowns;
  for (RowBuffer* rows : {&gathered_, &mean_, &speeds_, &jump_, &product_}) {
    rows->reserve(unknowns, 2 * cells.count + widest_lanes);
  }
  parts_.clear();
  Index count = 0;
  for (const Range& stretch : roughness.stretches()) {
    const Range part = stretch.within(cells);
    if (part.count == 0) continue;
    parts_.push_back({part.first - cells.first, part.count});
    copy_rows(unknowns, part.count + 2, u.from(parts_.back().first - 1), gathered_.from(count));
    count += part.count + 2;
  }
  if (count == 0) return;
  find_waves(count - 1);
  ConstRows found = find_slopes(cells.first, count - 2);

  for (const Range& part : parts_) {
    for (Index i = 0, j = part.first; i < part.count; ++i, ++j) {
      double share = roughness[cells.first + j] * evenness[j], poison = 0;
      // Over a bed, a state of rest is a sum of waves that only cancel as they are.
      for (const int k : discretisation_.steady) {
        if (u[k][j - 1] != u[k][j] || u[k][j + 1] != u[k][j]) share = 0;
      }
      for (const int k : discretisation_.moving) poison += 0 * found[k][i];
      if (!(share + poison > 0)) continue;
      // A balance variable that is constant keeps no slope.
      for (const int k : discretisation_.moving) {
        const double* value = balance[k] + j;
        const double bound = std::abs(value[0] - value[-1]) + std::abs(value[1] - value[0]);
        slope[k][j] += share * (std::clamp(found[k][i], -bound, bound) - slope[k][j]);
      }
    }
    found = found.from(part.count + 2);
  }
}

void WaveSlopes::find_waves(Index edges) {
  const int unknowns = discretisation_.unknowns;
  for (int k = 0; k < unknowns; ++k) {
    const double* u = gathered_[k];
    double *mean = mean_[k], *jump = jump_[k];
#pragma omp simd
    for (Index j = 0; j < edges; ++j) mean[j] = 0.5 * (u[j] + u[j + 1]), jump[j] = u[j + 1] - u[j];
  }
  discretisation_.system.eigenvalues(edges, mean_, speeds_);
  powers_.reserve(fields_ * fields_, edges);
  waves_.reserve(fields_ * (fields_ + 1), edges);
  for (int power = 0; power < fields_; ++power) {
    if (power > 0) {
      discretisation_.system.product(edges, mean_, jump_, product_);
      std::swap(jump_, product_);
    }
    for (int k = 0; k < fields_; ++k) {
      std::copy_n(jump_[discretisation_.moving[k]], edges, powers_[power * fields_ + k]);
    }
  }
  kernels_.split(edges, speeds_, unknowns - fields_, powers_, waves_);
}

ConstRows WaveSlopes::find_slopes(Index first_cell, Index count) {
  const int unknowns = discretisation_.unknowns;
  RowBuffer& slope = jump_;
  for (int k = 0; k < unknowns; ++k) std::fill_n(slope[k], count, 0);
  for (int row = 0; row < fields_ * (fields_ + 1); ++row) {
    const double alpha = discretisation_.scheme.alpha;
    double* sum = slope[discretisation_.moving[row % fields_]];
    if (discretisation_.shapes.are_plain()) {
      kernels_.add_limited(count, waves_[row], alpha, sum);
      continue;
    }
    Index entry = 0;
    for (const Range& part : parts_) {
      uneven_kernels().add_limited(&discretisation_.shapes, first_cell + part.first, part.count,
                                   waves_[row] + entry, alpha, sum + entry);
      entry += part.count + 2;
    }
  }
  if (!discretisation_.has_balance) return slope;
  RowBuffer &west = mean_, &east = product_, &west_balance = speeds_;
  discretisation_.kernels.predict(unknowns, count, gathered_.from(1), slope, slope, 0, west, east);
  discretisation_.system.to_balance(count, west, west_balance);
  discretisation_.system.to_balance(count, east, slope);
  discretisation_.kernels.add(unknowns, count, -1, west_balance, slope);
  return slope;
}

}  // namespace incell::engine
