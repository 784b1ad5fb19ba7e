// model.path, model.viscosity and model.dissipation.
#pragma once

#include "io/run_file/node.hpp"
#include "problem/run_description.hpp"

namespace incell::engine {

/// A viscosity in the run file makes viscous-profile the default.
void read_model_path(const Node& table, ModelChoice& model, std::vector<std::string>& notices);

/// It needs the run's constants and tables.
void read_viscosity(const Node& table, RunDescription& run);

}  // namespace incell::engine
