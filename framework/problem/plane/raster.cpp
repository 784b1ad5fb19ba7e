#include "problem/plane/raster.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace incell::engine {
namespace {

/// Files round their coordinates, so a point this part of a pixel beyond one is still in it.
constexpr double pixel_slack = 1e-2;

}  // namespace

Raster::Raster(Description description, Pixels pixels)
    : description_(std::move(description)), pixels_(std::move(pixels)) {
  auto& [x, y] = pixels_.centres;
  const Index columns = std::ssize(x), rows = std::ssize(y);
  const auto row = [&](Index j) { return pixels_.values.begin() + j * columns; };
  for (Index j = 0; j < rows && x[0] > x[1]; ++j) std::reverse(row(j), row(j + 1));
  for (Index j = 0; j < rows / 2 && y[0] > y[1]; ++j)
    std::swap_ranges(row(j), row(j + 1), row(rows - 1 - j));
  for (std::size_t axis = 0; axis < 2; ++axis) {
    std::vector<double>& at = pixels_.centres[axis];
    std::ranges::sort(at);
    bounds_[axis] = {at[0] - (at[1] - at[0]) / 2, at.back() + (at.back() - at[at.size() - 2]) / 2};
  }
}

double Raster::value(Index column, Index row) const {
  return pixels_.values[row * std::ssize(pixels_.centres[0]) + column];
}

bool Raster::covers(std::size_t axis, double at) const {
  const auto [low, high] = bounds_[axis];
  const double slack =
      pixel_slack * (high - low) / static_cast<double>(pixels_.centres[axis].size());
  return description_.holds_outside ? !std::isnan(at) : at >= low - slack && at <= high + slack;
}

Raster::Between Raster::between(std::size_t axis, double at) const {
  const std::vector<double>& centres = pixels_.centres[axis];
  const Index last = std::ssize(centres) - 2;
  at = std::clamp(at, centres.front(), centres.back());
  const double share = (at - centres.front()) / (centres.back() - centres.front());
  Index first = std::min(static_cast<Index>(share * static_cast<double>(last + 1)), last);
  if (at < centres[first] || at > centres[first + 1])
    first = std::min<Index>(std::ranges::upper_bound(centres, at) - centres.begin() - 1, last);
  return {first, (at - centres[first]) / (centres[first + 1] - centres[first])};
}

// Beside a hole, the pixels that have values share its weight.
double Raster::operator()(double x, double y) const {
  if (!covers(0, x) || !covers(1, y)) return std::numeric_limits<double>::quiet_NaN();
  const auto [i, a] = between(0, x);
  const auto [j, b] = between(1, y);
  const double nearest = value(i + (a < 0.5 ? 0 : 1), j + (b < 0.5 ? 0 : 1));
  if (description_.is_stepped && !std::isnan(nearest)) return nearest;
  double base = nearest, excess = 0, weights = 0;
  for (int n = 0; n < 4 && std::isnan(base); ++n) {
    if (std::abs(a - (n & 1)) < 0.5 + pixel_slack && std::abs(b - (n >> 1)) < 0.5 + pixel_slack)
      base = value(i + (n & 1), j + (n >> 1));
  }
  for (int n = 0; n < 4; ++n) {
    const double corner = value(i + (n & 1), j + (n >> 1));
    const double weight = ((n & 1) != 0 ? a : 1 - a) * ((n >> 1) != 0 ? b : 1 - b);
    if (!std::isnan(corner)) excess += weight * (corner - base), weights += weight;
  }
  return base + excess / weights;
}

std::string Raster::refusal(double x, double y) const {
  if (covers(0, x) && covers(1, y)) {
    return fmt::format(
        "the raster {} has a hole, with no data, at x = {:.9g}, y = {:.9g}; fill it, or give the "
        "table the key fill, a value for its holes",
        description_.name, x, y);
  }
  return fmt::format(
      "the raster {} does not cover x = {:.9g}, y = {:.9g}: it reaches from {:.9g} to {:.9g} in x, "
      "and from {:.9g} to {:.9g} in y; move the mesh into it, or give the table outside = \"hold\"",
      description_.name, x, y, bounds_[0][0], bounds_[0][1], bounds_[1][0], bounds_[1][1]);
}

std::optional<std::string> Raster::refusal(
    const std::array<std::array<double, 2>, 2>& rectangle) const {
  const auto& [along_x, along_y] = rectangle;
  for (const std::size_t end : {0, 1}) {
    if (!covers(0, along_x[end]) || !covers(1, along_y[end]))
      return refusal(along_x[end], along_y[end]);
  }
  const auto& [x, y] = pixels_.centres;
  for (Index j = 0; j < std::ssize(y); ++j) {
    for (Index i = 0; i < std::ssize(x) && y[j] > along_y[0] && y[j] < along_y[1]; ++i) {
      if (std::isnan(value(i, j)) && x[i] > along_x[0] && x[i] < along_x[1])
        return refusal(x[i], y[j]);
    }
  }
  return std::nullopt;
}

}  // namespace incell::engine
