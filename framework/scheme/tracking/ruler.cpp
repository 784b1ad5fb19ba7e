#include "scheme/tracking/ruler.hpp"

namespace incell::engine {
namespace {

/// Up to this many cells are added up one by one, which keeps more digits than their edges have.
constexpr Index few_cells = 16;

}  // namespace

double Ruler::uneven_length(double from, double to) const {
  if (to < from) return -uneven_length(to, from);
  const Index first = cell_at(from), last = cell_at(to);
  if (first == last) return (to - from) * shapes_.width(first);
  double length = (std::floor(from) + 1 - from) * shapes_.width(first) +
                  (to - std::floor(to)) * shapes_.width(last);
  if (last - first <= few_cells) {
    for (Index cell = first + 1; cell < last; ++cell) length += shapes_.width(cell);
    return length;
  }
  const auto edge = [&](Index cell) {
    const Index inside = wrapped(cell, mesh_.cells);
    return static_cast<double>(cell - inside) + (mesh_.x(inside, 0) - mesh_.x_min) / mesh_.dx();
  };
  return length + (edge(last) - edge(first + 1));
}

// A front that would go further than a few cells has outrun the step, wherever it ends.
double Ruler::moved_unevenly(double place, double length) const {
  if (!std::isfinite(length)) return place + length;
  for (Index crossed = 0; crossed < few_cells && length != 0; ++crossed) {
    const double edge = length > 0 ? std::floor(place) + 1 : std::ceil(place) - 1;
    const double cell = width(length > 0 ? edge - 1 : edge), room = (edge - place) * cell;
    if (std::abs(length) <= std::abs(room)) return place + length / cell;
    place = edge, length -= room;
  }
  return place;
}

// The edges are those of Colella and Woodward (1984), less the cell's mean.
double Ruler::mean_of_part(const double* u, double cell, double from, double to) const {
  const auto edge = [&](Index way) {
    if (shapes_.are_plain())
      return (7 * (u[way] - u[0]) - (u[2 * way] - u[0]) - (u[-way] - u[0])) / 12;
    const auto width_of = [&](Index j) { return shapes_.width(cell_at(cell) + j); };
    const auto bend = [&](Index j) {
      const double own = width_of(j);
      const ThreeCellParabola<double> parabola(width_of(j - 1) / own, u[j] - u[j - 1],
                                               width_of(j + 1) / own, u[j + 1] - u[j]);
      return parabola.square / (own * own);
    };
    const double own = width_of(0), next = width_of(way);
    return own / (own + next) * (u[way] - u[0]) - own * next * (bend(0) + bend(way)) / 6;
  };
  from -= cell, to -= cell;
  const double offset = (from + to - 1) / 2,
               spread = offset * offset + ((to - from) * (to - from) - 1) / 12;
  return u[0] + offset * (edge(1) - edge(-1)) + 3 * spread * (edge(1) + edge(-1));
}

}  // namespace incell::engine
