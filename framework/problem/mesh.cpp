#include "problem/mesh.hpp"

#include <limits>
#include <numbers>

namespace incell::engine {

Mesh Mesh::from_edges(std::vector<double> edges, Symmetry symmetry) {
  Mesh mesh{edges.front(), edges.back(), std::ssize(edges) - 1, {}, symmetry};
  mesh.edges = std::make_shared<const std::vector<double>>(std::move(edges));
  return mesh;
}

Index Mesh::narrowest_cell() const {
  Index narrowest = 0;
  for (Index cell = 1; edges && cell < cells; ++cell) {
    if (width(cell) < width(narrowest)) narrowest = cell;
  }
  return narrowest;
}

double Mesh::x_among_edges(Index cell, double fraction) const {
  const Index inside = std::clamp<Index>(cell, 0, cells - 1);
  const double* edge = edges->data() + inside;
  return std::lerp(edge[0], edge[1], static_cast<double>(cell - inside) + fraction);
}

double Mesh::place(double x) const {
  if (!edges) return (x - x_min) / (x_max - x_min) * static_cast<double>(cells);
  const auto edge = std::upper_bound(edges->begin() + 1, edges->end() - 1, x) - 1;
  return static_cast<double>(edge - edges->begin()) + (x - edge[0]) / (edge[1] - edge[0]);
}

double Mesh::area(double x) const {
  if (symmetry == Symmetry::planar) return 1;
  return 2 * std::numbers::pi * (symmetry == Symmetry::cylindrical ? x : 2 * x * x);
}

// Simpson's rule is exact.
double Mesh::mean_area(double from, double to) const {
  return (area(from) + area(to) + 4 * area((from + to) / 2)) / 6;
}

double Mesh::centroid_shift(Index cell, double from, double to) const {
  const double west = x(cell, from), east = x(cell, to), rise = area(east) - area(west);
  return rise == 0 ? 0 : (to - from) * rise / (12 * mean_area(west, east));
}

double round_off_in_x(const Mesh& mesh) {
  return 4 * std::numeric_limits<double>::epsilon() *
         std::max(std::abs(mesh.x_min), std::abs(mesh.x_max));
}

Break locate(const Mesh& mesh, double x) {
  x = std::clamp(x, mesh.x_min, mesh.x_max);
  const double position = mesh.place(x), edge = std::round(position);
  const auto cell = static_cast<Index>(position);
  if (std::abs(position - edge) * mesh.width(cell) <= round_off_in_x(mesh)) {
    return {static_cast<Index>(edge), 0};
  }
  return {cell, position - std::floor(position)};
}

}  // namespace incell::engine
