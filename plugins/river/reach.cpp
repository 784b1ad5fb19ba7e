#include "reach.hpp"

#include <algorithm>
#include <atomic>
#include <bit>
#include <cmath>

namespace river {
namespace {

enum Column : int { x_column, offset_column, level_column, manning_column };

std::atomic<std::uint64_t> reaches_made;

/// The rows of one section.
struct Rows {
  std::size_t first, end;
};

/// In ascending order of x.
std::vector<Rows> sections_in(std::span<const double> x) {
  std::vector<Rows> sections;
  for (std::size_t row = 0; row < x.size(); ++row) {
    if (row == 0 || x[row] != x[row - 1]) sections.push_back({row, row});
    ++sections.back().end;
  }
  std::ranges::stable_sort(sections, {}, [&](const Rows& rows) { return x[rows.first]; });
  for (std::size_t s = 1; s < sections.size(); ++s) {
    if (x[sections[s].first] != x[sections[s - 1].first]) continue;
    throw incell::BadRow(sections[s].first, x_column,
                         "earlier rows have this x too; keep the rows of a section together");
  }
  return sections;
}

/// An empty cell repeats the roughness above it.
std::vector<Point> points_in(incell::Columns columns, const Rows& rows, bool has_roughness) {
  std::vector<Point> points;
  double manning = has_roughness ? incell::not_a_number : 1;
  for (std::size_t row = rows.first; row < rows.end; ++row) {
    if (const double given = columns[manning_column][row]; !std::isnan(given)) manning = given;
    // The last point starts no ground.
    if (!(manning > 0) && (row + 1 < rows.end || std::isnan(manning))) {
      throw incell::BadRow(row, manning_column,
                           std::isnan(manning)
                               ? "is empty; give it at the first point of each section"
                               : "must be positive, such as 0.035");
    }
    points.push_back({columns[offset_column][row], columns[level_column][row], manning});
  }
  return points;
}

}  // namespace

Stretch::Stretch(const Section& first, const Section& second, double its_x, double its_length)
    : upper(&first), lower(&second), x(its_x), length(its_length) {
  for (const Section* section : {upper, lower}) {
    for (const Band& band : section->bands()) depths.push_back(band.depth);
  }
  std::ranges::sort(depths);
  depths.erase(std::unique(depths.begin(), depths.end()), depths.end());
  for (const double h : depths) {
    double deepest = 0;
    if (!layers.empty()) {
      const auto [a, b, below] = layers.back();
      deepest = std::max({below, a.area_at(h) / a.width_at(h), b.area_at(h) / b.width_at(h)});
    }
    layers.push_back(
        {band_at(first.bands(), h).from(h), band_at(second.bands(), h).from(h), deepest});
    areas.push_back({layers.back().upper.area, layers.back().lower.area});
  }
}

Reach::Reach(incell::Columns columns)
    : identity_(++reaches_made),
      has_roughness_(
          !std::ranges::all_of(columns[manning_column], [](double n) { return std::isnan(n); })) {
  const std::vector<Rows> all = sections_in(columns[x_column]);
  for (const Rows& rows : all) {
    const std::vector<Point> points = points_in(columns, rows, has_roughness_);
    const Section& section = sections_.emplace_back(points, rows.first);
    const double x = columns[x_column][rows.first];
    stations_.push_back({x, {0, 0, section.thalweg(), x}, rows.first, {}, section.banks()});
    for (const Point& point : points)
      stations_.back().outline.push_back({point.offset, point.level});
    widest_ = std::max(widest_, section.bands().back().width);
  }
  if (all.size() < 2) {
    throw incell::BadRow(all[0].end - 1, x_column,
                         "the file has one section; give one at each end of the reach");
  }
  for (std::size_t s = 0; s + 1 < all.size(); ++s) {
    const double x = stations_[s].x;
    stretches_.emplace_back(sections_[s], sections_[s + 1], x, stations_[s + 1].x - x);
  }
  const double start = stations_.front().x;
  parts_per_length_ = static_cast<double>(stretches_.size()) / (stations_.back().x - start);
  for (std::size_t s = 0; s < stretches_.size(); ++s) {
    const double end = (stations_[s + 1].x - start) * parts_per_length_;
    while (static_cast<double>(index_.size()) <= end) index_.push_back(s);
  }
  index_.resize(stretches_.size() + 2, stretches_.size() - 1);
}

Shape Reach::at(double x) const {
  const double place = (x - stretches_[0].x) * parts_per_length_;
  const auto part = static_cast<std::size_t>(
      place > 0 ? std::min(place, static_cast<double>(stretches_.size())) : 0);
  const Stretch* first = &stretches_[index_[part]];
  const std::size_t count = index_[part + 1] - index_[part] + 1;
  return {first[last_where(count, [&](std::size_t s) { return first[s].x <= x; })], x};
}

const Wetted& Reach::wetted(double x, double area) const {
  struct Entry {
    std::array<std::uint64_t, 3> key;
    Wetted value;
  };
  constexpr unsigned bits = 12;
  constexpr std::uint64_t golden = 0x9e3779b97f4a7c15;
  thread_local std::vector<Entry> entries(1U << bits);
  const std::array key{identity_, std::bit_cast<std::uint64_t>(x),
                       std::bit_cast<std::uint64_t>(area)};
  Entry& entry = entries[(std::rotl(key[1], 29) ^ key[2]) * golden >> (64 - bits)];
  if (entry.key[2] != key[2] || entry.key[1] != key[1] || entry.key[0] != key[0])
    entry = {key, at(x).wetted(area)};
  return entry.value;
}

double Reach::typical(double from, double to) const {
  constexpr double far = 0.15;
  const double middle = (from + to) / 2;
  auto station = std::ranges::upper_bound(stations_, from, {}, &incell::Station<4>::x);
  if (station == stations_.end() || station->x >= to) return middle;
  std::vector<double> places{from};
  double h = 0;
  for (; station != stations_.end() && station->x < to; ++station) {
    places.push_back(station->x);
    h = std::max(h, std::min(station->banks[0], station->banks[1]) - station->state[2]);
  }
  places.push_back(to);
  h = h > 0 ? h : 1;
  const auto area = [&](double x) { return at(x).area(h); };
  double mean = 0, nearest = incell::infinity;
  for (std::size_t k = 1; k < places.size(); ++k) {
    mean += (area(places[k - 1]) + area(places[k])) / 2 * (places[k] - places[k - 1]) / (to - from);
  }
  if (std::abs(area(middle) - mean) <= far * mean) return middle;
  for (std::size_t k = 1; k < places.size(); ++k) {
    const double part = (mean - area(places[k - 1])) / (area(places[k]) - area(places[k - 1]));
    const double x = std::lerp(places[k - 1], places[k], part);
    if (part >= 0 && part <= 1 && std::abs(x - middle) < std::abs(nearest - middle)) nearest = x;
  }
  return std::isfinite(nearest) ? nearest : middle;
}

}  // namespace river
