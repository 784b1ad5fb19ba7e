#include "problem/spacing.hpp"

#include <fmt/format.h>

#include "base/memory.hpp"

namespace incell::engine {
namespace {

/// The formula is sampled in this many equal parts. Each is halved while its middle misses the line
/// by this part of the spacing.
constexpr int spacing_parts = 4096, most_spacing_halvings = 40;
constexpr double spacing_tolerance = 1e-6;
constexpr std::size_t most_spacing_knots = 1 << 20;
/// A cell below this part of the mean width takes the run as many times more steps.
constexpr double least_part_of_mean_width = 1e-8;
/// The edges, and what the scheme keeps of each cell's shape at the highest order.
constexpr double bytes_of_a_shape = 256;

}  // namespace

Spacing::Spacing(Formula formula, const Place& place, double x_min, double x_max)
    : formula_(std::move(formula)), place_(place) {
  knots_.push_back(knot_at(x_min));
  for (int part = 1; part <= spacing_parts; ++part)
    extend_to(knot_at(std::lerp(x_min, x_max, static_cast<double>(part) / spacing_parts)), 0);
  if (!std::isnormal(knots_.back().count)) throw place.error("is too small or large; rescale it");
}

Spacing::Knot Spacing::knot_at(double x) const {
  const double spacing = formula_(x, 0);
  if (spacing > 0 && std::isfinite(spacing)) return {x, spacing};
  throw place_.error(fmt::format(
      "must be positive and finite, but is {:.6g} at x = {:.6g}; bound it with max or min", spacing,
      x));
}

void Spacing::extend_to(const Knot& next, int halvings) {
  const Knot last = knots_.back(), middle = knot_at((last.x + next.x) / 2);
  const double miss = std::abs(middle.spacing - (last.spacing + next.spacing) / 2);
  if (miss > spacing_tolerance * middle.spacing && halvings < most_spacing_halvings &&
      knots_.size() < most_spacing_knots) {
    extend_to(middle, halvings + 1);
    return extend_to(next, halvings + 1);
  }
  const double rise = (next.spacing - last.spacing) / last.spacing;
  const double count = (next.x - last.x) / last.spacing * (rise == 0 ? 1 : std::log1p(rise) / rise);
  knots_.push_back({next.x, next.spacing, last.count + count});
}

bool Spacing::is_constant() const {
  return std::ranges::all_of(knots_,
                             [&](const Knot& knot) { return knot.spacing == knots_[0].spacing; });
}

std::vector<double> Spacing::edges(Index cells) const {
  std::vector<double> edges{knots_.front().x};
  auto knot = knots_.begin();
  for (Index edge = 1; edge < cells; ++edge) {
    const double count =
        knots_.back().count * (static_cast<double>(edge) / static_cast<double>(cells));
    while (knot[1].count <= count) ++knot;
    const double beyond = count - knot->count;
    const double growth = beyond * (knot[1].spacing - knot->spacing) / (knot[1].x - knot->x);
    edges.push_back(knot->x +
                    beyond * knot->spacing * (growth == 0 ? 1 : std::expm1(growth) / growth));
  }
  edges.push_back(knots_.back().x);
  return edges;
}

Mesh with_cells(Mesh mesh, Index cells, const Place& place) {
  const double fitting = available_memory() / bytes_of_a_shape;
  if ((mesh.spacing || !mesh.is_plain()) && static_cast<double>(cells) > fitting) {
    throw place.error(fmt::format(
        "{} cells of unequal size do not fit in memory; use fewer than {:.2g}", cells, fitting));
  }
  if (mesh.spacing) {
    mesh.edges = std::make_shared<const std::vector<double>>(mesh.spacing->edges(cells));
  } else if (mesh.edges && cells != mesh.cells) {
    std::vector<double> edges;
    for (Index edge = 0; edge <= cells; ++edge) {
      const Index steps = edge * mesh.cells;
      edges.push_back(
          mesh.x(steps / cells, static_cast<double>(steps % cells) / static_cast<double>(cells)));
    }
    mesh.edges = std::make_shared<const std::vector<double>>(std::move(edges));
  }
  mesh.cells = cells;
  if (mesh.edges) check_narrowest_cell(mesh, mesh.spacing ? mesh.spacing->place() : place);
  return mesh;
}

void check_narrowest_cell(const Mesh& mesh, const Place& place) {
  const Index cell = mesh.narrowest_cell();
  const double least = std::max(least_part_of_mean_width * mesh.dx(), 16 * round_off_in_x(mesh));
  if (mesh.width(cell) >= least) return;
  throw place.error(
      fmt::format("the cell at x = {:.9g} is {:.3g} wide, below the limit of {:.3g} for this mesh; "
                  "widen the narrowest cells",
                  mesh.centre(cell), mesh.width(cell), least));
}

}  // namespace incell::engine
