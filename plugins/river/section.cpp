#include "section.hpp"

#include <algorithm>
#include <cmath>
#include <incell/roots.hpp>
#include <optional>

namespace river {
namespace {

/// Depths are rounded to this many metres, so that ground which is level but for round-off is
/// level.
constexpr double depth_resolution = 0x1p-36;
/// The search for crossings and for the parts is quadratic in the points at worst.
constexpr std::size_t most_points = 5000;

/// The ground from point `first` to point `last`. Its levels are depths.
struct Ground {
  std::span<const Point> points;
  std::size_t first, last;

  /// A wall rises from an end of the section. The water between two parts has no friction.
  Bands bands() const {
    struct Corner {
      double depth, width, flare, drag, drag_slope;
    };
    std::vector<Corner> corners;
    const auto weight = [&](std::size_t k) { return std::pow(points[k].manning, 1.5); };
    for (std::size_t k = first; k < last; ++k) {
      const auto [low, high] = std::minmax(points[k].level, points[k + 1].level);
      const double run = points[k + 1].offset - points[k].offset, rise = high - low;
      const double drag = weight(k) * std::hypot(run, rise);
      if (rise == 0) {
        corners.push_back({low, run, 0, drag, 0});
      } else {
        corners.push_back({low, 0, run / rise, 0, drag / rise});
        corners.push_back({high, 0, -run / rise, 0, -drag / rise});
      }
    }
    if (first == 0) corners.push_back({points[0].level, 0, 0, 0, weight(0)});
    if (last + 1 == points.size())
      corners.push_back({points[last].level, 0, 0, 0, weight(last - 1)});
    std::ranges::stable_sort(corners, {}, &Corner::depth);

    Bands bands{{corners[0].depth}};
    // Nearly level ground adds large slopes, and takes them away again.
    long double flare = 0, drag_slope = 0;
    for (const Corner& corner : corners) {
      if (corner.depth > bands.back().depth) bands.push_back(bands.back().from(corner.depth));
      Band& band = bands.back();
      band.width += corner.width, band.drag += corner.drag;
      band.flare = static_cast<double>(flare += corner.flare);
      band.drag_slope = static_cast<double>(drag_slope += corner.drag_slope);
    }
    bands.back().flare = 0;
    return bands;
  }

  std::size_t lowest() const {
    const auto part = points.subspan(first, last + 1 - first);
    return first + (std::ranges::min_element(part, {}, &Point::level) - part.begin());
  }

  /// The least depth at which A^(5/3) / P^(2/3) falls. Within a band it falls first, if at all.
  std::optional<double> depth_of_drop() const {
    const Bands all = bands();
    for (std::size_t k = 1; k < all.size(); ++k) {
      const Band& band = all[k];
      if (band.drag > all[k - 1].drag_at(band.depth) ||
          5 * band.width * band.drag < 2 * band.area * band.drag_slope) {
        return band.depth;
      }
    }
    return std::nullopt;
  }

  /// The top of the bank between the lowest point and the ground that makes the conveyance drop.
  std::optional<std::size_t> bank_top() const {
    const std::optional<double> depth = depth_of_drop();
    if (!depth) return std::nullopt;
    const std::size_t bottom = lowest();
    std::optional<std::size_t> top;
    double flattest = 0;
    for (std::size_t k = first; k < last; ++k) {
      const auto [low, high] = std::minmax(points[k].level, points[k + 1].level);
      const double flatness =
          (points[k + 1].offset - points[k].offset) / (high - low + depth_resolution);
      if (low > *depth || high < *depth || (high == *depth && low < high) || flatness <= flattest)
        continue;
      const std::size_t foot = points[k].level < points[k + 1].level ? k
                               : low < high || k < bottom            ? k + 1
                                                                     : k;
      flattest = flatness, top = foot;
    }
    if (!top) return std::nullopt;
    for (std::size_t k = *top; k != bottom; k < bottom ? ++k : --k) {
      if (points[k].level >= points[*top].level) top = k;
    }
    return *top > first && *top < last ? top : std::nullopt;
  }
};

/// The points at which the roughness changes. A vertical face goes with the water that it holds.
std::vector<std::size_t> roughness_changes(std::span<const Point> points) {
  std::vector<std::size_t> changes;
  std::optional<std::size_t> previous;
  for (std::size_t k = 0; k + 1 < points.size(); ++k) {
    if (points[k + 1].offset <= points[k].offset) continue;
    if (previous && points[*previous].manning != points[k].manning) {
      const auto faces = points.subspan(*previous + 1, k - *previous);
      changes.push_back(*previous + 1 +
                        (std::ranges::max_element(faces, {}, &Point::level) - faces.begin()));
    }
    previous = k;
  }
  return changes;
}

/// The parts lie between vertical lines: where the roughness changes, and on every bank whose
/// topping would lower the conveyance.
std::vector<Ground> parts_of(std::span<const Point> points) {
  std::vector<Ground> open, parts;
  std::size_t first = 0;
  for (const std::size_t change : roughness_changes(points)) {
    open.push_back({points, first, change});
    first = change;
  }
  open.push_back({points, first, points.size() - 1});
  while (!open.empty()) {
    const Ground ground = open.back();
    open.pop_back();
    if (const std::optional<std::size_t> top = ground.bank_top()) {
      open.push_back({points, ground.first, *top});
      open.push_back({points, *top, ground.last});
    } else {
      parts.push_back(ground);
    }
  }
  std::ranges::stable_sort(parts, {},
                           [&](const Ground& part) { return points[part.lowest()].level; });
  return parts;
}

/// Whether the segments that start at a and at b cross.
bool cross(const Point* a, const Point* b) {
  const auto side = [](const Point* line, const Point& p) {
    return (line[1].offset - line[0].offset) * (p.level - line[0].level) -
           (line[1].level - line[0].level) * (p.offset - line[0].offset);
  };
  return side(a, b[0]) * side(a, b[1]) < 0 && side(b, a[0]) * side(b, a[1]) < 0;
}

/// Between its ends, offsets may turn back under an overhang, which has water or air below it.
/// Gives the first point that turns back otherwise.
std::optional<std::size_t> out_of_order(std::span<const Point> points) {
  for (std::size_t k = 0; k + 1 < points.size(); ++k) {
    const Point &from = points[k], &to = points[k + 1];
    if (to.offset >= from.offset) continue;
    if (from.offset > points.back().offset || to.offset < points.front().offset) return k + 1;
    const double offset = (from.offset + to.offset) / 2, level = (from.level + to.level) / 2;
    int floors = 0;
    for (std::size_t j = 0; j + 1 < points.size(); ++j) {
      const Point &a = points[j], &b = points[j + 1];
      if (j == k) continue;
      if (cross(&a, &from)) return k + 1;
      if ((a.offset <= offset) == (b.offset <= offset)) continue;
      const double there = std::lerp(a.level, b.level, (offset - a.offset) / (b.offset - a.offset));
      if (there < level - depth_resolution) floors += a.offset < b.offset ? 1 : -1;
    }
    if (floors != 1) return k + 1;
  }
  return std::nullopt;
}

/// A survey may close a section with a wall of any height, which is no bank.
double bank_level(std::span<const Point> points, std::size_t top) {
  if (top > 0 && top + 1 < points.size()) return points[top].level;
  const Point &end = points[top], &foot = points[top == 0 ? 1 : top - 1];
  const bool is_closure = end.offset == foot.offset && foot.level > 0 &&
                          end.level - foot.level > points.back().offset - points.front().offset;
  return is_closure ? foot.level : end.level;
}

}  // namespace

const Band& band_at(const Bands& bands, double h) {
  return bands[last_where(bands.size(), [&](std::size_t k) { return bands[k].depth <= h; })];
}

Section::Section(std::vector<Point> points, std::size_t row)
    : thalweg_(std::ranges::min(points, {}, &Point::level).level) {
  constexpr int x_column = 0, offset_column = 1;
  if (points.size() < 2) {
    throw incell::BadRow(
        row, x_column,
        "this section has one point, and needs at least two; give all its rows the same x");
  }
  if (points.size() > most_points) {
    throw incell::BadRow(
        row + most_points, x_column,
        "a section has at most " + std::to_string(most_points) + " points; thin them out");
  }
  const bool is_mirrored = points.back().offset < points.front().offset;
  for (Point& point : points) {
    if (is_mirrored) point.offset = -point.offset;
    point.level = std::round((point.level - thalweg_) / depth_resolution) * depth_resolution;
  }
  if (const std::optional<std::size_t> k = out_of_order(points)) {
    throw incell::BadRow(row + *k, offset_column,
                         "the offsets turn back here, and make no overhang; list the points of a "
                         "section from one bank to the other, and give each section its own x");
  }
  bands_ = Ground{points, 0, points.size() - 1}.bands();
  for (const Band& band : bands_) {
    if (std::isfinite(band.moment) && (band.width > 0 || (band.depth == 0 && band.flare > 0)))
      continue;
    const auto point = std::ranges::find(points, band.depth, &Point::level);
    throw incell::BadRow(
        row + (point - points.begin()), offset_column,
        "the section has no width at this level; leave it open from its lowest point to the sky");
  }
  brim_ = std::min(points.front().level, points.back().level);

  const std::vector<Ground> parts = parts_of(points);
  for (const Ground& part : parts) parts_.push_back(part.bands());
  banks_ = {thalweg_ + bank_level(points, parts[0].first),
            thalweg_ + bank_level(points, parts[0].last)};
  if (is_mirrored) banks_ = {banks_[1], banks_[0]};
}

double Section::conveyance(double h) const {
  double total = 0;
  for (const Bands& part : parts_) {
    if (h <= part[0].depth) break;
    const Band& band = band_at(part, h);
    const double area = band.area_at(h);
    if (area > 0) total += area * incell::square(incell::inverse_cube_root(band.drag_at(h) / area));
  }
  return total;
}

}  // namespace river
