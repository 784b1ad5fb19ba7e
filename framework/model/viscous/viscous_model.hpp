#pragma once

#include "model/model.hpp"
#include "model/viscous/viscosity.hpp"

namespace incell::engine {

/// The model under the path viscous-profile. Its contacts, and its edge solvers but Godunov's, stay
/// as they are. `twin` is a second copy of the model, whose scales nobody sets: what is remembered
/// of profiles must not depend on them.
Model with_viscous_shocks(Model model, const Model& twin,
                          std::shared_ptr<const Viscosity> viscosity);

}  // namespace incell::engine
