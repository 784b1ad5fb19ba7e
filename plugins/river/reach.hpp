// A river between its surveyed sections. At each depth above the thalweg, the width and the
// conveyance are linear in x from one section to the next.
#pragma once

#include "section.hpp"

namespace river {

/// From one section to the next, with the corners of both.
struct Stretch {
  struct Layer {
    Band upper, lower;  ///< of the section at the lesser x, and of the other
    /// The largest hydraulic depth that either has below this layer.
    double deepest;
  };

  Stretch(const Section& first, const Section& second, double its_x, double its_length);

  const Section *upper, *lower;
  double x, length;
  std::vector<Layer> layers;
  /// Those of the layers again, close together for the searches.
  std::vector<double> depths;
  std::vector<incell::Vector<2>> areas;
};

struct Wetted;

/// The cross-section at one place, as common::Channel needs it. Depths and areas below zero mirror
/// those above.
class Shape {
 public:
  static constexpr bool is_tabulated = true;

  Shape() = default;
  Shape(const Stretch& stretch, double x)
      : stretch_(&stretch),
        part_((x - stretch.x) / stretch.length),
        is_inside_(part_ >= 0 && part_ <= 1) {
    part_ = incell::min(incell::max(part_, 0), 1);
  }
  static Shape choose(bool first, Shape a, Shape b) { return first ? a : b; }

  double area(double h) const;
  double depth(double area) const;
  Wetted wetted(double area) const;
  double top_width(double h) const;
  double width_of(double area) const;
  double hydraulic_depth(double h) const;
  /// The integral of the area over the depths from 0 to h.
  double moment(double h) const;
  /// Means over the depths between these two.
  double mean_area(double first, double second) const;
  double mean_width(double first, double second) const;
  /// The derivatives in x of the area and the moment, at a fixed depth.
  incell::Vector<2> taper(double h) const;
  /// The integral of sqrt(top_width / area) over the depths from `low` to `high`.
  double invariant(double low, double high) const;
  double conveyance(double h) const;
  double brim() const;
  /// The areas between these two at which the water reaches a corner.
  std::vector<double> corner_areas(double low, double high) const;

  /// A compound section has several critical flows. These give the one that carries most for its
  /// head: its depth from that head, and its area from discharge^2 / g.
  double critical_depth(double head) const;
  double critical_area(double measure) const;
  /// The largest fall of u + c along a simple wave from the lower depth up, in units of sqrt(g).
  double overturn(double low, double high) const;

 private:
  std::size_t layer_at(double h) const;
  std::size_t layer_of(double area) const;
  Band band(std::size_t k) const;
  double top_of(std::size_t k) const;
  /// Calls visit(band, from, to) for the parts of the depths from `low` to `high`.
  void for_bands(double low, double high, const auto& visit) const;

  const Stretch* stretch_ = nullptr;
  double part_ = 0;  ///< of the way along the stretch
  bool is_inside_ = false;
};

/// An area of water at one place.
struct Wetted {
  Shape shape;
  double depth = 0, width = 0;
  double deepest = 0;  ///< about the largest hydraulic depth up to this one, and at least its own

  double conveyance() const {
    if (conveyance_ < 0) conveyance_ = shape.conveyance(depth);
    return conveyance_;
  }
  mutable double conveyance_ = -1;
};

class Reach {
 public:
  /// The columns are x, offset, level and manning. Throws BadRow.
  explicit Reach(incell::Columns columns);
  Reach(const Reach&) = delete;
  Reach& operator=(const Reach&) = delete;

  /// Beyond the survey, the last section goes on.
  Shape at(double x) const;
  /// A step asks about each state many times, so a thread remembers the latest answers. This one
  /// lasts until its next call.
  const Wetted& wetted(double x, double area) const;
  /// The place that stands for all from one x to another. It is their middle, unless the bankfull
  /// area there is far from its mean, as under a short bridge. Then it is the nearest place with
  /// that mean.
  double typical(double from, double to) const;
  /// If not, conveyances are those for a Manning's n of 1.
  bool has_roughness() const { return has_roughness_; }
  double widest() const { return widest_; }
  /// The states hold the thalweg and x, as the model's do.
  const std::vector<incell::Station<4>>& stations() const { return stations_; }

 private:
  std::uint64_t identity_;
  bool has_roughness_;
  double widest_ = 0;
  std::vector<Section> sections_;
  std::vector<incell::Station<4>> stations_;
  std::vector<Stretch> stretches_;
  /// For each of as many equal parts of the reach as there are stretches, the first that it meets.
  std::vector<std::size_t> index_;
  double parts_per_length_;
};

}  // namespace river
