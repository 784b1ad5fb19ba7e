#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include "numerics/state.hpp"

namespace incell::engine {

enum class Solver { roe, godunov, hll };

struct VariableInfo {
  std::string name, text, units;
  bool steady = false;  ///< u_t = 0
  /// The roles that the model declares. Ask model/roles.hpp, which also finds those left unsaid.
  bool is_positive = false, is_bed = false;
  int mass = -1;             ///< the unknown of which this is a momentum
  bool is_optional = false;  ///< zero in an initial state that leaves it out
};

struct ParameterInfo {
  std::string name, text;
  double default_value = 0, lowest = 0, highest = 0;
  bool excludes_lowest = false, excludes_highest = false;
  bool may_vary = false;   ///< with x
  bool sets_size = false;  ///< a whole number that decides the variables

  bool allows(double value) const {
    return std::isfinite(value) && (excludes_lowest ? value > lowest : value >= lowest) &&
           (excludes_highest ? value < highest : value <= highest);
  }
};

struct PathInfo {
  std::string name, text;
  int legs = 1;
  bool follows_curves = false;  ///< contacts follow their integral curves, and only shocks the path
  /// Shocks come from the viscosity, and all else from the first path that is not of this kind.
  bool is_viscous = false;
};

inline PathInfo viscous_profile_path() {
  return {"viscous-profile", "shocks are the limits of the viscous profiles", 1, false, true};
}

/// What a model says about itself. Validation, `engine models` and the reference all read this.
struct Declaration {
  std::string name, summary;
  int unknowns = 0;
  int dimensions = 1;                   ///< 2 for the variables of a plane; see PlaneLayout
  std::vector<VariableInfo> variables;  ///< the unknowns, then the derived variables
  std::vector<std::vector<int>> sets;   ///< variables that fix a state; set 0 is the unknowns
  std::vector<ParameterInfo> parameters;
  std::vector<PathInfo> paths;   ///< never empty; the first is the default
  std::vector<State> conserved;  ///< weights of each conserved combination of the unknowns
  std::optional<Solver> default_solver;
  bool has_viscosity = false;
  bool is_convex = false;  ///< no wave inside a jump is faster than those of its two states
  std::string former_name;
};

/// The paths of a model that declares none. Where all that moves is conserved, they would agree.
inline std::vector<PathInfo> default_paths(const Declaration& declaration) {
  const PathInfo segments{"segments", "straight segments"};
  const auto steady = std::ranges::count(declaration.variables, true, &VariableInfo::steady);
  if (std::ssize(declaration.conserved) + steady >= declaration.unknowns) return {segments};
  return {{"integral-curves", "contacts follow their integral curves, and shocks straight segments",
           1, true},
          segments};
}

}  // namespace incell::engine
