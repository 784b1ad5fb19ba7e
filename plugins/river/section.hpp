// One surveyed cross-section, as functions of the depth above its lowest point.
#pragma once

#include <cmath>
#include <incell/data.hpp>
#include <span>
#include <vector>

namespace river {

/// `manning` holds from this point to the next.
struct Point {
  double offset, level, manning;
};

/// The depths between two corners of a section, in which its width is linear. The members have
/// their values at the least of those depths.
struct Band {
  double depth = 0, area = 0, width = 0;
  double flare = 0;   ///< the slope of the width
  double moment = 0;  ///< the integral of the area over the depth
  double drag = 0;    ///< the integral of manning^(3/2) over the wetted perimeter
  double drag_slope = 0;

  double width_at(double h) const { return width + flare * (h - depth); }
  double area_at(double h) const { return area + (width + flare / 2 * (h - depth)) * (h - depth); }
  double width_of(double wetted) const {
    return std::sqrt(incell::max(width * width + 2 * flare * (wetted - area), 0));
  }
  double drag_at(double h) const { return drag + drag_slope * (h - depth); }
  /// The mean of the area over the depths between these two.
  double mean_area(double first, double second) const {
    const double a = first - depth, b = second - depth;
    return area + width * (a + b) / 2 + flare / 6 * (a * a + b * b + a * b);
  }
  double moment_at(double h) const { return moment + (h - depth) * mean_area(depth, h); }
  /// The rest of the band, from h up.
  Band from(double h) const {
    return {h, area_at(h), width_at(h), flare, moment_at(h), drag_at(h), drag_slope};
  }
};

/// The last index at which a condition holds that holds up to some index, or 0. This bisection has
/// no branches, which the processor could not predict.
std::size_t last_where(std::size_t count, const auto& holds) {
  std::size_t first = 0;
  for (; count > 1; count -= count / 2) first += holds(first + count / 2) * (count / 2);
  return first;
}

/// The last band has no top: vertical walls rise from the section's ends.
using Bands = std::vector<Band>;
/// The band that holds h, which is not below the first.
const Band& band_at(const Bands& bands, double h);

class Section {
 public:
  /// The points run from one bank to the other, and the first is `row` of the data. Throws BadRow.
  Section(std::vector<Point> points, std::size_t row);

  double thalweg() const { return thalweg_; }
  /// The depth at which the water reaches the lower end.
  double brim() const { return brim_; }
  /// The levels at which the main channel ends, on the side of the lower offsets first.
  incell::Vector<2> banks() const { return banks_; }
  const Bands& bands() const { return bands_; }
  /// The sum over the parts of A R^(2/3) / manning.
  double conveyance(double h) const;

 private:
  double thalweg_, brim_;
  incell::Vector<2> banks_;
  Bands bands_;
  std::vector<Bands> parts_;  ///< the lowest first
};

}  // namespace river
