#include "problem/piecewise.hpp"

#include <fmt/format.h>

#include <algorithm>

#include <numbers>

#include "numerics/row_buffer.hpp"

namespace incell::engine {
namespace {

/// A coarse mesh is sampled as if it had this many cells, so that narrow features are not missed.
constexpr double least_panels = 2048;
/// Quadrature is parted at about this many corners of a profile, and adapts to any others.
constexpr double most_followed_corners = 1 << 18;
/// A trace has this many evenly spaced points, beside the corners.
constexpr double traced_points = 4096;
/// From this many cells on, the two samples a cell of Simpson's rule are dense enough.
constexpr Index fine_mesh = 50'000;

bool is_before(const Break& a, const Break& b) {
  return a.cell < b.cell || (a.cell == b.cell && a.fraction < b.fraction);
}

/// The cells that lie wholly to the right of a point start with this one.
Index first_whole_cell(const Break& point) { return point.cell + (point.fraction > 0 ? 1 : 0); }

/// Its plain mean is what the mean by volume exceeds `mean` by. So a constant stays one to the bit.
Profile weighted_excess(const Profile& profile, const State& mean, const Mesh& mesh,
                        double mean_area) {
  return [&profile, mean, &mesh, mean_area](Index count, const double* x, Rows values) {
    profile(count, x, values);
    for (int k = 0; k < mean.size(); ++k) {
      for (Index j = 0; j < count; ++j)
        values[k][j] = (values[k][j] - mean[k]) * (mesh.area(x[j]) / mean_area);
    }
  };
}

}  // namespace

State sampled_magnitudes(const Profile& profile, int size, double from, double to) {
  constexpr Index count = 64;
  std::array<double, count> x{};
  for (Index s = 0; s < count; ++s) {
    x[s] = std::lerp(from, to, (static_cast<double>(s) + std::numbers::inv_pi) / count);
  }
  RowBuffer values(size, count);
  profile(count, x.data(), values);
  State magnitudes(size);
  for (int k = 0; k < size; ++k) {
    for (Index s = 0; s < count; ++s)
      magnitudes[k] = std::max(magnitudes[k], std::abs(values[k][s]));
  }
  return magnitudes;
}

Piecewise::Piecewise(const Mesh& mesh, int size, const std::vector<double>& breaks,
                     std::vector<Piece> pieces)
    : mesh_(mesh), size_(size) {
  Break start;
  for (std::size_t p = 0; p < pieces.size(); ++p) {
    const Break end = p < breaks.size() ? locate(mesh, breaks[p]) : Break{mesh.cells, 0};
    if (!is_before(start, end)) continue;
    Span& span = spans_.emplace_back(Span{start, end, std::move(pieces[p]), {}});
    if (span.piece.profile) {
      span.scales = sampled_magnitudes(span.piece.profile, size, mesh.x(start.cell, start.fraction),
                                       mesh.x(end.cell, end.fraction));
    }
    start = end;
  }
}

std::vector<Break> Piecewise::breaks() const {
  std::vector<Break> result;
  for (std::size_t s = 1; s < spans_.size(); ++s) result.push_back(spans_[s].start);
  return result;
}

const Piecewise::Span& Piecewise::span_at(const Break& point) const {
  return *std::partition_point(spans_.begin(), spans_.end() - 1,
                               [&](const Span& span) { return !is_before(point, span.end); });
}

State Piecewise::at(double x) const {
  const Piece& piece = span_at(locate(mesh_, x)).piece;
  if (!piece.profile) return piece.constant;
  State value(size_);
  piece.profile(1, &x, as_rows(value));
  return value;
}

void Piecewise::trace(const std::function<void(double x, const State&)>& visit) const {
  const double margin = 16 * round_off_in_x(mesh_);
  const double spacing = (mesh_.x_max - mesh_.x_min) / (traced_points * mesh_.share_of_search);
  double corners_left = most_followed_corners;
  for (const auto& [start, end, piece, scales] : spans_) {
    const double to = mesh_.x(end.cell, end.fraction) - margin;
    State u = piece.profile ? State(size_) : piece.constant;
    for (double x = mesh_.x(start.cell, start.fraction) + margin; x <= to;) {
      if (piece.profile) piece.profile(1, &x, as_rows(u));
      visit(x, u);
      if (x + margin >= to) break;
      const double next = piece.profile ? std::min(x + std::max(spacing, 2 * margin), to) : to;
      const bool looks = piece.next_corner && corners_left > 0;
      x = looks ? piece.next_corner(Corners::kinks, x + margin, next).value_or(next) : next;
      if (x < next) --corners_left;
    }
  }
}

State Piecewise::average(Index cell, double from, double to) const {
  return average_in(span_at({cell, from}), cell, from, to);
}

State Piecewise::average_in(const Span& span, Index cell, double from, double to) const {
  const Piece& piece = span.piece;
  if (!piece.profile) return piece.constant;
  std::vector<double> samples;
  const Profile recorded = [&](Index count, const double* x, Rows values) {
    piece.profile(count, x, values);
    for (Index j = 0; j < count && piece.judge; ++j) {
      for (int k = 0; k < size_; ++k) samples.push_back(values[k][j]);
    }
  };
  const double start = mesh_.x(cell, from), end = mesh_.x(cell, to);
  const double share = (to - from) * std::max(mesh_.width(cell) / mesh_.dx(), 1.0) /
                       static_cast<double>(mesh_.cells);
  const Accuracy accuracy{span.scales, round_off_in_x(mesh_)};
  const double margin = 16 * accuracy.resolution;
  double corners_left = piece.next_corner ? 16 + share * most_followed_corners : 0;
  State mean(size_);
  for (double a = start, b = start;; a = b) {
    const bool looks = --corners_left > 0 && a + margin < end - margin;
    b = looks ? piece.next_corner(Corners::kinks, a + margin, end - margin).value_or(end) : end;
    const double part = b - a < end - start ? (b - a) / (end - start) : 1;
    const auto panels =
        static_cast<Index>(std::ceil(part * share * mesh_.share_of_search * least_panels));
    Average result = adaptive_average(recorded, a, b, std::max<Index>(panels, 1), accuracy);
    if (result.pole && piece.place) {
      throw piece.place->error(fmt::format(
          "grows without bound at x = {:.6g}, so it has no cell average; cap it with min or max",
          *result.pole));
    }
    double weight = a == start ? 1 : (b - a) / (b - start);
    if (mesh_.symmetry != Symmetry::planar && b > a) {
      const Profile excess =
          weighted_excess(piece.profile, result.value, mesh_, mesh_.mean_area(a, b));
      result.value += adaptive_average(excess, a, b, std::max<Index>(panels, 1), accuracy).value;
      weight *= mesh_.mean_area(a, b) / mesh_.mean_area(start, b);
    }
    mean.add(weight, result.value - mean);
    if (b == end) break;
  }
  return piece.judge ? piece.judge->cell_state(mean, samples) : mean;
}

State Piecewise::average_of_cut_cell(Index cell) const {
  State mean(size_);
  std::vector<double> parts;
  for (double from = 0; from < 1;) {
    const Span& span = span_at({cell, from});
    const double to = span.end.cell == cell ? span.end.fraction : 1;
    const State part = average_in(span, cell, from, to);
    parts.insert(parts.end(), part.data(), part.data() + size_);
    // A running mean keeps a value that all the pieces share.
    const auto area_from = [&](double start) {
      return mesh_.mean_area(mesh_.x(cell, start), mesh_.x(cell, to));
    };
    mean.add((to - from) / to * (area_from(from) / area_from(0)), part - mean);
    from = to;
  }
  const auto& judge = span_at({cell, 0}).piece.judge;
  return judge ? judge->cell_state(mean, parts) : mean;
}

void Piecewise::fill_whole_cells(const Span& span, Index first, Index count, Rows cells) const {
  if (!span.piece.profile) {
    for (int k = 0; k < size_; ++k) std::fill_n(cells[k], count, span.piece.constant[k]);
    return;
  }
  // Simpson's rule looks at the neighbours, so it is not for the first and last cells of a span.
  const bool has_neighbours = first > first_whole_cell(span.start) && first + count < span.end.cell;
  if (mesh_.cells < fine_mesh || !mesh_.is_plain() || !has_neighbours) {
    for (Index j = 0; j < count; ++j) cells.set(j, average_in(span, first + j, 0, 1));
    return;
  }
  std::vector<double> x(static_cast<std::size_t>(2 * count + 3));
  for (Index s = 0; s < std::ssize(x); ++s) {
    x[s] = mesh_.x(first - 1 + (s + 1) / 2, s % 2 == 0 ? 0.5 : 0);
  }
  RowBuffer values(size_, std::ssize(x));
  span.piece.profile(std::ssize(x), x.data(), values);
  const double resolution = round_off_in_x(mesh_) / mesh_.dx();
  for (Index j = 0; j < count; ++j) {
    for (int k = 0; k < size_; ++k) {
      const std::optional<double> mean =
          smooth_average(values[k] + 2 * j, span.scales[k], resolution);
      if (!mean) {
        cells.set(j, average_in(span, first + j, 0, 1));
        break;
      }
      cells[k][j] = *mean;
    }
  }
}

void Piecewise::fill(Index first, Index count, Rows cells) const {
  constexpr Index longest_run = 512;
  for (Index cell = first; cell < first + count;) {
    const Span& span = span_at({cell, 0});
    if (span.end.cell == cell) {
      cells.set(cell - first, average_of_cut_cell(cell));
      ++cell;
      continue;
    }
    // The first and last whole cells of a span each make a run of their own.
    const Index last = span.end.cell - 1;
    const bool is_end = cell == first_whole_cell(span.start) || cell == last;
    const Index length = is_end ? 1 : std::min({longest_run, last - cell, first + count - cell});
    fill_whole_cells(span, cell, length, cells.from(cell - first));
    cell += length;
  }
}

}  // namespace incell::engine
