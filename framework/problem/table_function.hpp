#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/place.hpp"
#include "numerics/state.hpp"

namespace incell::engine {

enum class Interpolation { linear, cubic, step };
enum class Outside { refuse, hold, repeat, extend };
inline constexpr std::array<std::string_view, 3> interpolation_names{"linear", "cubic", "step"};
inline constexpr std::array<std::string_view, 4> outside_names{"refuse", "hold", "repeat",
                                                               "extend"};

/// Which points of a function count as corners. Jumps always do.
enum class Corners { jumps, kinks };

/// A data table of two columns, as a function that formulas can call.
class TableFunction {
 public:
  /// A row of the file that has no reading.
  struct EmptyRow {
    double argument = 0;
    std::int64_t line = 0;
  };

  /// What an entry of [tables] says.
  struct Description {
    std::string name;
    Place place = {};
    Interpolation interpolation = Interpolation::linear;
    Outside outside = Outside::refuse;
    std::filesystem::path file = {};  ///< empty if the run file lists the points
    std::string settings = {};        ///< an inline TOML table that gives this function again
    /// The header's units of the argument and the value. Empty if it has none, or they were scaled.
    std::array<std::string, 2> units = {};
    std::vector<EmptyRow> empty_rows = {};
  };

  /// At least one row. The arguments never fall; a repeated one is a jump.
  TableFunction(Description description, std::vector<double> arguments, std::vector<double> values);

  const Description& description() const { return description_; }
  const std::vector<double>& arguments() const { return arguments_; }
  const std::vector<double>& values() const { return values_; }

  /// Continues the first and last stretch as far as these arguments, unless the table repeats.
  void extend_to(double lowest, double highest);

  /// On a jump, the value after it. NaN where the table refuses.
  double operator()(double argument) const;
  /// Why the table refuses an argument, with the remedy.
  std::string refusal(double argument) const;
  /// A number that rises with the argument, and changes only at a corner.
  double stretch(double argument, Corners corners) const;

 private:
  void find_cubic_slopes();
  double period() const { return arguments_.back() - arguments_.front(); }
  double cycle(double argument) const;
  Index rows_up_to(double argument) const;
  double extended(double argument) const;

  Description description_;
  std::vector<double> arguments_, values_;
  std::vector<double> slopes_;  ///< of a cubic, at each row
  std::vector<double> jumps_;   ///< their arguments
  double lowest_, highest_;     ///< the range in which `outside` does not apply
};

}  // namespace incell::engine
