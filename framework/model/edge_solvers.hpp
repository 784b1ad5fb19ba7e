#pragma once

#include "model/model.hpp"
#include "model/plugin_system.hpp"

namespace incell::engine {

/// Gives a model that has its path, Roe matrix and Riemann solver the three edge solvers.
void add_edge_solvers(const std::shared_ptr<const PluginSystem>& system, Model& model);

}  // namespace incell::engine
