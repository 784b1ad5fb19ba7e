#include "problem/plane/averages.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "numerics/average.hpp"
#include "problem/expression.hpp"
#include "problem/piecewise.hpp"

namespace incell::engine {
namespace {

/// Simpson's rule serves if no second difference in the cell exceeds this part of the values' range
/// there. Across a jump it is the whole range.
constexpr double smooth_bend = 0.1;
/// Other cells are divided into this many parts each way, with Gauss's rule of two points in each.
constexpr Index parts_if_bent = 2, parts_if_cut = 8;

using Nodes = std::array<double, 9>;

bool is_smooth(const Nodes& f) {
  const auto [lowest, highest] = std::ranges::minmax(f);
  double bend = 0, poison = 0;
  for (std::size_t n = 0; n < 3; ++n) {
    const double along = f[3 * n] - 2 * f[3 * n + 1] + f[3 * n + 2];
    bend = std::max({bend, std::abs(along), std::abs(f[n] - 2 * f[n + 3] + f[n + 6])});
    poison += 0 * along;
  }
  constexpr double round_off = 1e-14;
  return bend + poison <= smooth_bend * (highest - lowest) + round_off * std::abs(highest);
}

double by_simpson(const Nodes& f) {
  const auto off = [&](std::size_t n) { return f[n] - f[4]; };
  const double corners = (off(0) + off(8)) + (off(2) + off(6));
  return f[4] + (corners + 4 * ((off(1) + off(7)) + (off(3) + off(5)))) / 36;
}

void note_formula(const Formula& formula, PlaneAverages::Piece& piece) {
  piece.varies[0] = piece.varies[0] || formula.uses(Axis::x);
  piece.varies[1] = piece.varies[1] || formula.uses_line();
  piece.may_jump = piece.may_jump || formula.may_jump();
}

}  // namespace

PlaneAverages::PlaneAverages(const std::array<Mesh, 2>& axes, int size, std::vector<double> breaks,
                             std::vector<Piece> pieces, std::shared_ptr<const System> judge)
    : axes_(axes),
      size_(size),
      breaks_(std::move(breaks)),
      pieces_(std::move(pieces)),
      judge_(std::move(judge)) {
  for (double& x : breaks_) {
    const Break at = locate(axes_[0], x);
    if (at.fraction == 0) x = axes_[0].x(at.cell, 0);
  }
}

PlaneAverages::Rectangle PlaneAverages::cell(Index column, Index row) const {
  return {
      {{axes_[0].x(column, 0), axes_[0].x(column, 1)}, {axes_[1].x(row, 0), axes_[1].x(row, 1)}}};
}

void PlaneAverages::fill(Index row, Index first, Index count, Rows cells) const {
  if (std::ranges::none_of(pieces_, [](const Piece& piece) { return piece.varies[1]; })) {
    every_row_.reserve(size_, axes_[0].cells);
    for (Index i = 0; i < axes_[0].cells && !knows_every_row_; ++i)
      every_row_.set(i, average(cell(i, 0)));
    knows_every_row_ = true;
    return copy_rows(size_, count, every_row_.from(first), cells);
  }
  for (Index i = first, end = 0; i < first + count; i = end) {
    const auto next = std::ranges::upper_bound(breaks_, axes_[0].x(i, 0));
    const Piece& piece = pieces_[next - breaks_.begin()];
    end = next == breaks_.end() ? first + count
                                : std::min(first + count, locate(axes_[0], *next).cell);
    if (end > i && piece.varies[0] && piece.varies[1]) {
      fill_by_simpson(piece, row, i, end - i, cells.from(i - first));
      continue;
    }
    State mean = average(cell(i, row));
    end = piece.varies[0] ? i + 1 : std::max(end, i + 1);
    for (Index j = i; j < end; ++j) cells.set(j - first, mean);
  }
}

void PlaneAverages::fill_by_simpson(const Piece& piece, Index row, Index first, Index count,
                                    Rows cells) const {
  const Index points = 2 * count + 1;
  std::vector<double> x(static_cast<std::size_t>(points));
  for (Index n = 0; n < points; ++n) x[n] = axes_[0].x(first + n / 2, n % 2 == 0 ? 0 : 0.5);
  RowBuffer values(size_, 3 * points);
  for (Index level = 0; level < 3; ++level) {
    piece.sample(points, x.data(), axes_[1].x(row, 0.5 * static_cast<double>(level)),
                 values.from(level * points));
  }
  samples_.resize(9 * static_cast<std::size_t>(size_));
  for (Index i = 0; i < count; ++i) {
    State mean(size_);
    bool serves = true;
    for (int k = 0; k < size_ && serves; ++k) {
      Nodes f{};
      for (Index n = 0; n < 9; ++n)
        f[n] = samples_[n * size_ + k] = values[k][n / 3 * points + 2 * i + n % 3];
      serves = is_smooth(f);
      mean[k] = by_simpson(f);
    }
    cells.set(i, serves ? judged(mean) : average(cell(first + i, row)));
    samples_.resize(9 * static_cast<std::size_t>(size_));
  }
}

State PlaneAverages::judged(const State& mean) const {
  return judge_ && is_finite(mean) ? judge_->cell_state(mean, samples_) : mean;
}

State PlaneAverages::average(const Rectangle& rectangle) const {
  const auto [from, to] = rectangle[0];
  Rectangle part = rectangle;
  State mean(size_);
  for (auto next = std::ranges::upper_bound(breaks_, from);; ++next) {
    const bool is_last = next == breaks_.end() || *next >= to;
    part[0][1] = is_last ? to : *next;
    const State value = judged(mean_in(pieces_[next - breaks_.begin()], part));
    mean = part[0][0] == from
               ? value
               : mean.add((part[0][1] - part[0][0]) / (part[0][1] - from), value - mean);
    if (is_last) return mean;
    part[0][0] = part[0][1];
  }
}

State PlaneAverages::mean_in(const Piece& piece, const Rectangle& rectangle) const {
  const State mean = mean_by_gauss(piece, rectangle);
  if (piece.varies[0] == piece.varies[1] || !is_finite(mean)) return mean;
  return mean_along(piece, piece.varies[0] ? 0 : 1, rectangle);
}

// As in one dimension, which finds jumps to round-off.
State PlaneAverages::mean_along(const Piece& piece, int axis, const Rectangle& rectangle) const {
  const auto profile = [&](Index count, const double* at, Rows values) {
    if (axis == 0) return piece.sample(count, at, rectangle[1][0], values);
    for (Index j = 0; j < count; ++j) piece.sample(1, rectangle[0].data(), at[j], values.from(j));
  };
  State scales(size_);
  for (std::size_t n = 0; n < samples_.size(); ++n) {
    double& scale = scales[static_cast<int>(n % size_)];
    scale = std::max(scale, std::abs(samples_[n]));
  }
  const State magnitudes = sampled_magnitudes(profile, size_, axes_[axis].x_min, axes_[axis].x_max);
  for (int k = 0; k < size_; ++k) scales[k] = std::fmax(scales[k], magnitudes[k]);
  return adaptive_average(profile, rectangle[axis][0], rectangle[axis][1], 1,
                          {scales, round_off_in_x(axes_[axis])})
      .value;
}

State PlaneAverages::mean_by_gauss(const Piece& piece, const Rectangle& rectangle) const {
  std::array<std::vector<double>, 2> points;
  for (std::size_t axis = 0; axis < 2; ++axis) {
    const auto [from, to] = rectangle[axis];
    if (!piece.varies[axis]) points[axis] = {from};
    const Index parts = !piece.varies[axis] ? 0 : (piece.may_jump ? parts_if_cut : parts_if_bent);
    for (Index n = 0; n < 2 * parts; ++n) {
      const Index part = n / 2;
      const double offset = 0.5 + (n % 2 == 0 ? -0.5 : 0.5) * std::numbers::inv_sqrt3;
      points[axis].push_back(
          std::lerp(from, to, (static_cast<double>(part) + offset) / static_cast<double>(parts)));
    }
  }
  const Index count = std::ssize(points[0]);
  std::vector<double> room(static_cast<std::size_t>(size_ * count));
  const Rows values{room.data(), count};
  samples_.clear();
  State first, excess(size_);
  for (const double y : points[1]) {
    piece.sample(count, points[0].data(), y, values);
    for (Index j = 0; j < count; ++j) {
      const State u = values.get(j, size_);
      if (!is_finite(u) && piece.refuse) piece.refuse(points[0][j], y);
      if (samples_.empty()) first = u;
      excess += u - first;
      samples_.insert(samples_.end(), u.begin(), u.end());
    }
  }
  return first.add(1 / static_cast<double>(count * std::ssize(points[1])), excess);
}

PlaneAverages::Piece state_piece(const std::shared_ptr<const System>& system,
                                 const GivenValues& given, int set, double time) {
  PlaneAverages::Piece piece;
  std::vector<Expression::Pointer> formulas;
  for (const int k : system->declaration().sets[set]) {
    note_formula(given.find(k)->formula, piece);
    formulas.push_back(given.find(k)->formula.expression());
  }
  piece.sample = [system, formulas, set, time](Index count, const double* x, double y, Rows u) {
    const OnLine line(y);
    const int size = system->size();
    for (int k = 0; k < size; ++k) formulas[k]->evaluate(count, x, time, {}, u[k]);
    State last_values, last;
    for (Index j = 0; j < count && set != 0; ++j) {
      // A model's conversion may hide a value that is not finite.
      const State values = u.get(j, size);
      if (values != last_values) last = is_finite(values) ? system->from_set(set, values) : values;
      last_values = values;
      u.set(j, last);
    }
  };
  return piece;
}

PlaneAverages::Piece value_piece(const Formula& formula, double time) {
  PlaneAverages::Piece piece;
  note_formula(formula, piece);
  piece.sample = [formula, time](Index count, const double* x, double y, Rows values) {
    const OnLine line(y);
    formula.evaluate(count, x, time, {}, values[0]);
  };
  return piece;
}

}  // namespace incell::engine
