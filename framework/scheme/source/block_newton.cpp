#include "scheme/source/block_newton.hpp"

#include <limits>
#include <numeric>
#include <utility>

#include "scheme/line/stencil_kernels.hpp"
#include "scheme/source/source_kernels.hpp"

namespace incell::engine {
namespace {

/// The part of an unknown by which the gain is differenced: the root of the round-off.
constexpr double difference_part = 1.5e-8;
/// A step below this part of the whole change is the last, since the next would be about its
/// square.
constexpr double last_step_part = 1e-7;
/// Steps below this part of the unknowns are noise, and need not shrink.
constexpr double noise_part = 1e-11;
/// An unknown counts as at least this part of its scale.
constexpr double least_counted_part = 1e-3;
/// Quadratic friction halves the step each time, and from any stiffness needs no more.
constexpr int most_newton_steps = 60;
constexpr double least_shrinking = 0.9;
/// Up to this many steps, the gain is too nearly linear to have led to a false solution.
constexpr int direct_steps = 3;

}  // namespace

Index BlockNewton::capacity(Mask rows) {
  const Index size = std::popcount(rows);
  return std::clamp<Index>(8192 / (size * size), widest_lanes, 256);
}

template <class IsDone>
void BlockNewton::close(const IsDone& is_done) {
  kept_.clear();
  for (Index j = 0; j < std::ssize(open_); ++j) {
    if (!is_done(j)) kept_.push_back(j);
  }
  if (kept_.size() == open_.size()) return;
  for (int k = 0; k < kept_rows_; ++k) {
    double* row = work_[k];
    for (std::size_t n = 0; n < kept_.size(); ++n) row[n] = row[kept_[n]];
  }
  for (std::size_t n = 0; n < kept_.size(); ++n) open_[n] = open_[kept_[n]];
  open_.resize(kept_.size());
}

// Leaves the size of each step in row 0 of `spare_`, and in row 1 zero if it is the last.
void BlockNewton::take_steps(const ImplicitStep& step) {
  const Index count = std::ssize(open_);
  double *norm = spare_[0], *unsettled = spare_[1];
  source_kernels().fill(count, 0, norm), source_kernels().fill(count, 0, unsettled);
  for (const int k : rows_) {
    const double *change = change_[k], *start = u_[k], least = least_counted_part * step.scales[k];
    double* z = z_[k];
#pragma omp simd
    for (Index j = 0; j < count; ++j) {
      const double length = std::abs(change[j]), now = z[j] + change[j];
      const double size = std::abs(start[j]) + least, moved = std::abs(now - start[j]);
      z[j] = now;
      unsettled[j] += length <= last_step_part * lesser(moved, std::abs(now)) ? 0.0 : 1.0;
      norm[j] += length / (size > 0 ? size : 1);
    }
  }
}

// The nudge leads away from zero, where friction jumps. `change_` still holds the last step.
void BlockNewton::differentiate(const ImplicitStep& step) {
  const Index count = std::ssize(open_);
  double *saved = spare_[0], *per_nudge = spare_[1];
  for (std::size_t column = 0; column < rows_.size(); ++column) {
    const int k = rows_[column];
    double* z = z_[k];
    const double* last = change_[k];
    const double scale = step.scales[k] > 0 ? step.scales[k] : 1;
#pragma omp simd
    for (Index j = 0; j < count; ++j) {
      const double least = std::abs(last[j]) + difference_part * scale;
      saved[j] = z[j];
      z[j] += difference_part * (z[j] + std::copysign(least < scale ? least : scale, z[j]));
      per_nudge[j] = 1 / (z[j] - saved[j]);
    }
    step.gain(count, z_, data_, nudged_gain_);
    std::copy_n(saved, count, z);
    for (std::size_t row = 0; row < rows_.size(); ++row) {
      const double *after = nudged_gain_[rows_[row]], *before = gain_[rows_[row]];
      const double identity = row == column ? 1 : 0;
      double* entry = entry_of_jacobian(row, column);
#pragma omp simd
      for (Index j = 0; j < count; ++j) entry[j] = identity - (after[j] - before[j]) * per_nudge[j];
    }
  }
}

// Gauss's method on `change_`, with no exchange of rows. The result is NaN if a pivot has lost more
// digits than the differences have, or if the determinant is negative, as on an unstable branch.
void BlockNewton::eliminate() {
  const Index count = std::ssize(open_);
  const std::size_t size = rows_.size();
  double* sign = spare_[0];
  std::fill_n(sign, count, 1);
  for (std::size_t p = 0; p < size; ++p)
    std::copy_n(entry_of_jacobian(p, p), count, nudged_gain_[rows_[p]]);
  const auto subtract = [&](const double* factor, const double* term, double* from) {
#pragma omp simd
    for (Index j = 0; j < count; ++j) from[j] -= factor[j] * term[j];
  };
  for (std::size_t p = 0; p < size; ++p) {
    double *pivot = entry_of_jacobian(p, p), *change = change_[rows_[p]];
    const double* diagonal = nudged_gain_[rows_[p]];
#pragma omp simd
    for (Index j = 0; j < count; ++j) {
      const double own = pivot[j], way = std::copysign(1.0, own), inverse = 1 / own;
      sign[j] *= std::abs(own) > last_step_part * std::abs(diagonal[j]) ? way : 0.0;
      pivot[j] = inverse, change[j] *= inverse;
    }
    for (std::size_t column = p + 1; column < size; ++column) {
      double* entry = entry_of_jacobian(p, column);
      std::transform(entry, entry + count, pivot, entry, std::multiplies<>());
      for (std::size_t row = p + 1; row < size; ++row)
        subtract(entry_of_jacobian(row, p), entry, entry_of_jacobian(row, column));
    }
    for (std::size_t row = p + 1; row < size; ++row)
      subtract(entry_of_jacobian(row, p), change, change_[rows_[row]]);
  }
  for (std::size_t p = size - 1; p > 0; --p) {
    for (std::size_t row = 0; row < p; ++row)
      subtract(entry_of_jacobian(row, p), change_[rows_[p]], change_[rows_[row]]);
  }
  for (Index j = 0; j < count; ++j) change_[rows_[0]][j] += sign[j] > 0 ? 0 : std::nan("");
}

const std::vector<Index>& BlockNewton::solve(const ImplicitStep& step, Mask rows, Index count,
                                             ConstRows u, ConstRows data, Rows z) {
  size_ = step.scales.size(), kept_rows_ = 4 * size_ + step.data_rows + 1;
  rows_.clear(), given_up_.clear();
  for (int k = 0; k < size_; ++k) {
    if (holds(rows, k)) rows_.push_back(k);
  }
  work_.reserve(kept_rows_, count), nudged_gain_.reserve(size_, count), spare_.reserve(2, count);
  jacobian_.reserve(static_cast<int>(rows_.size() * rows_.size()), count);
  u_ = rows_from(0), z_ = rows_from(size_), gain_ = rows_from(2 * size_);
  change_ = rows_from(3 * size_), data_ = rows_from(4 * size_), last_norm_ = work_[kept_rows_ - 1];
  copy_rows(size_, count, u, u_), copy_rows(size_, count, z, z_);
  copy_rows(step.data_rows, count, data, data_);
  std::fill_n(last_norm_, count, HUGE_VAL);
  open_.resize(static_cast<std::size_t>(count));
  std::iota(open_.begin(), open_.end(), 0);

  const auto find_residuals = [&] {
    for (const int k : rows_) {
      const double *start = u_[k], *now = z_[k], *gain = gain_[k];
      double* residual = change_[k];
      const Index open = std::ssize(open_);
#pragma omp simd
      for (Index j = 0; j < open; ++j) residual[j] = (start[j] - now[j]) + gain[j];
    }
  };
  for (int steps = 1; !open_.empty(); ++steps) {
    step.gain(std::ssize(open_), z_, data_, gain_);
    if (steps == 1) {
      find_residuals();
      close([&](Index j) {
        return std::ranges::all_of(rows_, [&](int k) { return change_[k][j] == 0; });
      });
      if (open_.empty()) break;
    }
    differentiate(step);
    find_residuals();
    eliminate();
    take_steps(step);
    close([&](Index j) {
      const double norm = spare_[0][j];
      const bool is_settled = spare_[1][j] == 0;
      const bool shrinks = norm < least_shrinking * std::exchange(last_norm_[j], norm);
      if (!is_settled && shrinks && norm > std::numeric_limits<double>::epsilon() &&
          steps < most_newton_steps)
        return false;
      const bool is_solved = (is_settled || norm < noise_part) &&
                             (steps <= direct_steps || step.admits(z_.get(j, size_)) ||
                              !step.admits(u_.get(j, size_)));
      for (std::size_t p = 0; p < rows_.size() && is_solved; ++p)
        z[rows_[p]][open_[j]] = z_[rows_[p]][j];
      if (!is_solved) given_up_.push_back(open_[j]);
      return true;
    });
  }
  return given_up_;
}

}  // namespace incell::engine
