// From a formula as people write it to one that muparser reads as they mean it.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/place.hpp"

namespace incell::engine {

/// The functions through which a translated formula reaches data table number k:
/// `_value(k, argument)` and `_stretch(k, argument)`.
inline constexpr const char *table_value_function = "_value", *table_stretch_function = "_stretch";
/// And raster number k: `_raster(k, x, y)`.
inline constexpr const char* raster_value_function = "_raster";

struct Translation {
  std::string expression;
  /// Piecewise constant expressions. The formula is smooth wherever none of them changes.
  std::vector<std::string> switches;
};

bool is_formula_name(std::string_view word);
/// The names in a text, in order.
std::vector<std::string_view> formula_names_in(std::string_view text);

/// Reads `a < x < b` as two comparisons. Throws the place's error for some mistakes, and passes
/// others on for the parser to find.
Translation translate_formula(std::string_view text, const std::vector<std::string>& tables,
                              const Place& place, const std::vector<std::string>& rasters = {});

}  // namespace incell::engine
