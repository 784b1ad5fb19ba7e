#pragma once

#include <optional>
#include <vector>

#include "model/declaration.hpp"
#include "problem/formula.hpp"

namespace incell::engine {

/// An entry of [inflows]: a stretch, or a point if its ends are equal.
struct Inlet {
  std::string name;
  double from = 0, to = 0;
};

struct GivenValue {
  int variable = 0;  ///< index in Declaration::variables
  Formula formula;
  Place place;
  std::optional<Inlet> inlet = {};  ///< makes the formula the rate of the unknown's integral

  /// The error for a formula that has no finite value there. `variables` may be empty.
  Error not_finite(std::string_view where, const Declaration& declaration,
                   const std::vector<double>& variables = {}) const;
};

/// Values for some of the model's variables, in the order of the declaration.
struct GivenValues {
  std::vector<GivenValue> values;
  Place place;

  /// Null if that variable is not given.
  const GivenValue* find(int variable) const;
  bool are_constant() const;
  bool uses(Axis axis) const;
  bool has_corners(Axis axis) const;
  /// The first corner of any of the formulas; see Formula::next_corner.
  std::optional<double> next_corner(Axis axis, Corners corners, double from, double to,
                                    double resolution) const;
  /// The first of the model's sets that holds every given variable.
  std::optional<int> set_around(const Declaration& declaration) const;
  /// The first of the model's sets whose variables are all given.
  std::optional<int> set_within(const Declaration& declaration) const;
};

}  // namespace incell::engine
