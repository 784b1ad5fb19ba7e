#include "problem/source_shape.hpp"

#include "base/error.hpp"
#include "problem/piecewise.hpp"

namespace incell::engine {
namespace {

constexpr Index cells_in_chunk = 1024;
/// A pole on a cell's edge is this many times the cell's mean. A narrow peak is too, but it has no
/// such part of the mean left at the centre.
constexpr double height_of_pole = 100;

/// Legendre's polynomials up to degree 4, at a part of a cell's width.
std::array<double, 5> legendre_at(double part) {
  const double s = std::clamp(2 * part - 1, -1.0, 1.0), s2 = s * s;
  return {1, s, (3 * s2 - 1) / 2, (5 * s2 - 3) * s / 2, ((35 * s2 - 30) * s2 + 3) / 8};
}

}  // namespace

SourceShape::SourceShape(const Mesh& mesh, int degree, Expression::Pointer shape, Formula corners)
    : mesh_(mesh),
      terms_(degree + 1),
      shape_(std::move(shape)),
      corners_(std::move(corners)),
      chunks_(static_cast<std::size_t>(mesh.cells / cells_in_chunk + 1)) {}

SourceShape::SourceShape(const Mesh& mesh, Inlet inlet) : SourceShape(mesh, 0, nullptr, Formula()) {
  inlet_ = std::move(inlet);
}

double SourceShape::at(double x) const {
  double value = 0;
  if (shape_) shape_->evaluate(1, &x, 0, {}, &value);
  return value;
}

// A point on an edge gives half to each of its cells.
double SourceShape::share_of_inlet(Index cell) const {
  const double from = inlet_.from, to = inlet_.to;
  if (to - from > round_off_in_x(mesh_)) {
    const double overlap = std::min(to, mesh_.x(cell, 1)) - std::max(from, mesh_.x(cell, 0));
    return std::max(overlap, 0.0) / (to - from);
  }
  const Break point = locate(mesh_, from);
  const Index west = std::max<Index>(point.cell - (point.fraction > 0 ? 0 : 1), 0);
  return (cell == west ? 0.5 : 0) + (cell == std::min(point.cell, mesh_.cells - 1) ? 0.5 : 0);
}

void SourceShape::project(Chunk& chunk, Index first) const {
  std::size_t j = 0;
  Piece piece{.constant = State(terms_), .place = Place()};
  piece.profile = [&](Index count, const double* x, Rows values) {
    shape_->evaluate(count, x, 0, {}, values[0]);
    for (Index n = 0; n < count && terms_ > 1; ++n) {
      const auto basis = legendre_at(chunk.part_of(j, x[n]));
      for (int k = 1; k < terms_; ++k) values[k][n] = (2 * k + 1) * values[0][n] * basis[k];
    }
  };
  if (corners_.has_corners(Axis::x)) {
    piece.next_corner = [&](Corners corners, double from, double to) {
      return corners_.next_corner(Axis::x, corners, from, to, round_off_in_x(mesh_));
    };
  }
  Mesh line = mesh_;
  line.symmetry = Symmetry::planar;
  const Piecewise averages(line, terms_, {}, {piece}), by_volume(mesh_, terms_, {}, {piece});
  const bool is_radial = mesh_.symmetry != Symmetry::planar;
  for (; j + 1 < chunk.edges.size(); ++j) {
    const double west = chunk.edges[j], east = chunk.edges[j + 1];
    State moments(terms_), at_centre(terms_);
    at_centre[0] = at((west + east) / 2);
    // A pole has no mean, and one that is cut off has its guard's. That of 1 / x on an axis meets a
    // factor which vanishes there.
    try {
      moments = averages.average(first + static_cast<Index>(j), 0, 1);
      const double mean = std::abs(moments[0]),
                   peak = std::max(std::abs(at(west)), std::abs(at(east)));
      if (peak > height_of_pole * mean && height_of_pole * std::abs(at_centre[0]) > mean)
        moments = at_centre;
    } catch (const Error&) {
      moments = at_centre;
    }
    chunk.coefficients.insert(chunk.coefficients.end(), moments.begin(), moments.end());
    if (!is_radial) continue;
    try {
      chunk.means.push_back(by_volume.average(first + static_cast<Index>(j), 0, 1)[0]);
    } catch (const Error&) {
      chunk.means.push_back(moments[0]);
    }
  }
}

const SourceShape::Chunk& SourceShape::chunk(Index number) const {
  Chunk& chunk = chunks_[number];
  std::call_once(chunk.is_filled, [&] {
    const Index first = number * cells_in_chunk,
                end = std::min(first + cells_in_chunk, mesh_.cells);
    for (Index cell = first; cell < end; ++cell) chunk.edges.push_back(mesh_.x(cell, 0));
    chunk.edges.push_back(mesh_.x(end - 1, 1));
    if (shape_) return project(chunk, first);
    for (Index j = 0; j < end - first; ++j)
      chunk.coefficients.push_back(share_of_inlet(first + j) / mesh_.volume(first + j));
  });
  return chunk;
}

void SourceShape::evaluate(Index count, const double* x, bool as_means, double* values) const {
  const Chunk* near = nullptr;
  std::size_t j = 0;
  for (Index n = 0; n < count; ++n, ++j) {
    // Points mostly come cell after cell.
    if (near == nullptr || j + 1 >= near->edges.size() ||
        !(x[n] > near->edges[j] && x[n] < near->edges[j + 1])) {
      if (!(x[n] > mesh_.x_min && x[n] < mesh_.x_max)) {
        values[n] = at(x[n]);
        continue;
      }
      const Index cell = std::min(locate(mesh_, x[n]).cell, mesh_.cells - 1);
      near = &chunk(cell / cells_in_chunk), j = static_cast<std::size_t>(cell % cells_in_chunk);
    }
    const double* coefficients = &near->coefficients[j * terms_];
    values[n] = as_means && !near->means.empty() ? near->means[j] : coefficients[0];
    if (as_means) continue;
    const auto basis = legendre_at(near->part_of(j, x[n]));
    for (int k = 1; k < terms_; ++k) values[n] += coefficients[k] * basis[k];
  }
}

}  // namespace incell::engine
