#include <algorithm>
#include <cmath>

#include "../common/gauss.hpp"
#include "reach.hpp"

namespace river {
namespace {

using incell::max;
using incell::min;

constexpr double tiny = 1e-300;

double mixed(double a, double b, double part) { return a + part * (b - a); }

/// The integral of sqrt(width / area) over some depths of a band. It is smooth in the root of the
/// depth.
double invariant_in(const Band& band, double from, double to) {
  const double low = std::sqrt(from), high = std::sqrt(to);
  return 2 * (high - low) * common::gauss_mean([&](double place) {
           const double h = incell::square(low + place * (high - low));
           return std::sqrt(h * band.width_at(h) / (band.area_at(h) + tiny));
         });
}

}  // namespace

std::size_t Shape::layer_at(double h) const {
  const std::vector<double>& depths = stretch_->depths;
  return last_where(depths.size(), [&](std::size_t k) { return depths[k] <= h; });
}

Band Shape::band(std::size_t k) const {
  const Band &a = stretch_->layers[k].upper, &b = stretch_->layers[k].lower;
  return {a.depth, mixed(a.area, b.area, part_), mixed(a.width, b.width, part_),
          mixed(a.flare, b.flare, part_), mixed(a.moment, b.moment, part_)};
}

double Shape::top_of(std::size_t k) const {
  return k + 1 < stretch_->layers.size() ? stretch_->layers[k + 1].upper.depth : incell::infinity;
}

void Shape::for_bands(double low, double high, const auto& visit) const {
  for (std::size_t k = layer_at(low); low < high; low = top_of(k++)) {
    visit(band(k), low, min(top_of(k), high));
  }
}

double Shape::area(double h) const {
  return std::copysign(band(layer_at(std::abs(h))).area_at(std::abs(h)), h);
}

std::size_t Shape::layer_of(double area) const {
  const auto& areas = stretch_->areas;
  return last_where(areas.size(),
                    [&](std::size_t k) { return mixed(areas[k][0], areas[k][1], part_) <= area; });
}

Wetted Shape::wetted(double area) const {
  const double size = std::abs(area);
  const std::size_t k = layer_of(size);
  const Band last = band(k);
  const double width = last.width_of(size);
  const double h = last.depth + 2 * (size - last.area) / (last.width + width + tiny);
  return {*this, std::copysign(h, area), width,
          max(size / (width + tiny), stretch_->layers[k].deepest)};
}

double Shape::depth(double area) const { return wetted(area).depth; }

double Shape::width_of(double area) const { return band(layer_of(area)).width_of(area); }

std::vector<double> Shape::corner_areas(double low, double high) const {
  std::vector<double> areas;
  for (std::size_t k = layer_of(high), first = layer_of(low); k > first; --k)
    areas.push_back(band(k).area);
  return areas;
}

double Shape::top_width(double h) const {
  return band(layer_at(std::abs(h))).width_at(std::abs(h));
}

double Shape::hydraulic_depth(double h) const {
  const Band last = band(layer_at(h));
  return last.area_at(h) / (last.width_at(h) + tiny);
}

double Shape::moment(double h) const { return band(layer_at(h)).moment_at(h); }

double Shape::mean_area(double first, double second) const {
  const double low = min(first, second), high = max(first, second);
  if (const std::size_t k = layer_at(low); !(high > top_of(k))) return band(k).mean_area(low, high);
  double total = 0;
  for_bands(low, high, [&](const Band& part, double from, double to) {
    total += (to - from) * part.mean_area(from, to);
  });
  return total / (high - low);
}

double Shape::mean_width(double first, double second) const {
  const double low = min(first, second), high = max(first, second);
  if (const std::size_t k = layer_at(low); !(high > top_of(k)))
    return band(k).width_at((low + high) / 2);
  double total = 0;
  for_bands(low, high, [&](const Band& part, double from, double to) {
    total += (to - from) * part.width_at((from + to) / 2);
  });
  return total / (high - low);
}

incell::Vector<2> Shape::taper(double h) const {
  if (!is_inside_) return {};
  const Stretch::Layer& layer = stretch_->layers[layer_at(h)];
  return {(layer.lower.area_at(h) - layer.upper.area_at(h)) / stretch_->length,
          (layer.lower.moment_at(h) - layer.upper.moment_at(h)) / stretch_->length};
}

double Shape::invariant(double low, double high) const {
  double total = 0;
  for_bands(low, high, [&](const Band& part, double from, double to) {
    total += invariant_in(part, from, to);
  });
  return total;
}

double Shape::conveyance(double h) const {
  return mixed(stretch_->upper->conveyance(h), stretch_->lower->conveyance(h), part_);
}

double Shape::brim() const {
  return mixed(stretch_->upper->brim(), stretch_->lower->brim(), part_);
}

// The discharge is A sqrt(2 g (head - h)). In a band it peaks where 2 T (head - h) = A.
double Shape::critical_depth(double head) const {
  double best = 0, most = 0;
  for_bands(0, head, [&](const Band& part, double from, double to) {
    const double left = head - from, linear = 3 * part.width - 2 * part.flare * left;
    const double constant = 2 * part.width * left - part.area;
    const double root = std::sqrt(max(linear * linear + 10 * part.flare * constant, 0));
    const double rise =
        linear > 0 ? 2 * constant / (linear + root) : (root - linear) / (5 * part.flare + tiny);
    const double h = min(max(from + rise, from), to);
    if (const double flow = incell::square(part.area_at(h)) * (head - h); flow > most)
      most = flow, best = h;
  });
  return best;
}

// The head has a minimum where A^3 - measure T rises through zero. That is convex in a band, so
// Newton's method finds its last root from above.
double Shape::critical_area(double measure) const {
  constexpr int most_rounds = 200;
  constexpr double last_step = 1e-9;
  double best = 0, least = incell::infinity;
  for (std::size_t k = 0; k < stretch_->layers.size() && measure > 0; ++k) {
    const Band part = band(k);
    if (part.depth > least) break;
    double h = top_of(k);
    if (h == incell::infinity) h = part.depth + std::cbrt(measure / (part.width * part.width));
    for (int round = 0; round < most_rounds; ++round) {
      const double area = part.area_at(h), width = part.width_at(h);
      const double excess = area * area * area - measure * width;
      const double step = excess / (3 * area * area * width - measure * part.flare);
      if (round == 0 && excess < 0) break;
      if ((excess > 0 && step < 0) || !((h -= step) >= part.depth)) break;
      if (step > last_step * h) continue;
      const double found = part.area_at(h), head = h + measure / (2 * found * found);
      if (head < least) least = head, best = found;
      break;
    }
  }
  return best;
}

double Shape::overturn(double low, double high) const {
  double u = 0, fastest = -incell::infinity, fall = 0;
  const auto pass = [&](const Band& part, double h) {
    const double speed = u + std::sqrt(part.area_at(h) / (part.width_at(h) + tiny));
    fastest = max(fastest, speed), fall = max(fall, fastest - speed);
  };
  // The speed falls where A dT/dh > 3 T^2, which in a band is at its bottom if anywhere.
  for_bands(low, high, [&](const Band& part, double from, double to) {
    pass(part, from);
    const double turn = std::sqrt(max(2 * part.flare * part.area - part.width * part.width, 0) / 5);
    const double lowest =
        part.flare > 0 ? min(max(part.depth + (turn - part.width) / part.flare, from), to) : from;
    if (lowest > from) u += invariant_in(part, from, lowest), pass(part, lowest);
    u += invariant_in(part, lowest, to), pass(part, to);
  });
  return fall;
}

}  // namespace river
