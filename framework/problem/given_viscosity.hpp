#pragma once

#include "model/viscous/viscosity.hpp"
#include "problem/run_description.hpp"

namespace incell::engine {

/// The viscosity of the run file's keys. `own` is the model's, which serves if they give only a
/// dissipation, and `system` gives the derived variables.
std::shared_ptr<const Viscosity> viscosity_from(const GivenViscosity& given,
                                                std::shared_ptr<const Viscosity> own,
                                                std::shared_ptr<const System> system);

/// Throws Error (bad_input) if the model has a viscosity that cannot regularise these states.
void check_viscosity(const RunDescription& run, const Model& model,
                     const std::vector<State>& states);
/// The same for a sample of the initial data.
void check_viscosity(const RunDescription& run, const Problem& problem);

}  // namespace incell::engine
