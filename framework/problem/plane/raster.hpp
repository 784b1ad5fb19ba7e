#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "base/place.hpp"
#include "numerics/state.hpp"

namespace incell::engine {

/// Values at the centres of pixels, as a file has them.
struct Pixels {
  std::array<std::vector<double>, 2> centres;  ///< along x and y: two or more, in order
  std::vector<double> values;                  ///< x runs fastest; NaN is a hole
  bool is_in_degrees = false;
};

/// A raster as a function of two arguments that formulas can call. It is bilinear between the
/// pixels' centres, and covers the outer pixels whole.
class Raster {
 public:
  /// What an entry of [tables] says.
  struct Description {
    std::string name;
    Place place = {};
    std::filesystem::path file = {};
    std::string settings = {};  ///< an inline TOML table that gives this function again
    bool is_stepped = false;    ///< constant in each pixel
    bool holds_outside = false;
  };

  Raster(Description description, Pixels pixels);

  const Description& description() const { return description_; }
  const Pixels& pixels() const { return pixels_; }

  /// NaN outside, and in a hole.
  double operator()(double x, double y) const;
  /// Why it has no value there, with the remedy.
  std::string refusal(double x, double y) const;
  /// The same for some point of a rectangle, from and to along each axis, if there is one.
  std::optional<std::string> refusal(const std::array<std::array<double, 2>, 2>& rectangle) const;

 private:
  struct Between {
    Index first;
    double part;
  };
  Between between(std::size_t axis, double at) const;
  bool covers(std::size_t axis, double at) const;
  double value(Index column, Index row) const;

  Description description_;
  Pixels pixels_;  ///< ascending
  std::array<std::array<double, 2>, 2> bounds_{};
};

}  // namespace incell::engine
