// What a junction needs to know of a model, found by trying states.
#pragma once

#include <string>
#include <vector>

#include "scheme/discretisation.hpp"

namespace incell::engine {

struct EndRoles {
  explicit EndRoles(const Discretisation& discretisation);

  /// An admissible state of that reach, at rest if the model has a mirror image.
  State at_rest(const Discretisation& discretisation) const;
  /// What Discretisation::conserved_flux gives in that reach where nothing flows.
  State flux_origin(const Discretisation& discretisation) const;

  /// Whether the equations keep their form if x and some unknowns change sign. A model need not
  /// declare that.
  bool has_mirror = false;
  /// Those signs.
  State parity;
  /// For each variable, whether it changes sign with the direction of x.
  std::vector<bool> is_odd;
  /// The conserved combinations that have no direction, whose fluxes sum to zero at a junction.
  /// They are orthogonal, and the first is as the model declares it. For a model that
  /// declares none, they are the unknowns whose equations are in conservation form.
  std::vector<State> summed;
  /// How many quantities must be equal at a junction: the waves that enter a fluid at rest.
  int conditions = 0;
  /// A variable that is the first summed flux over `flux_factor`, or -1.
  int flux_variable = -1;
  double flux_factor = 1;
  /// Whether the flow carries an unknown that has no direction and is not conserved.
  bool carries_unconserved = false;
};

/// For a model that says nothing: formulas for what is continuous through every standing wave of a
/// fluid at rest, such as a level or a pressure. Steps of the steady unknowns count only if
/// `has_steps`. There are fewer than `roles.conditions` if no variable, or sum of two, will do.
std::vector<std::string> equal_at_rest(const Discretisation& discretisation, const EndRoles& roles,
                                       bool has_steps);

}  // namespace incell::engine
