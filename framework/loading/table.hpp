#pragma once

#include "model/abilities.hpp"

namespace incell::engine {

/// Checks the table that a plugin gave and copies its declarations. Throws std::runtime_error with
/// the cause.
PluginTable read_table(const IncellPlugin* plugin);

}  // namespace incell::engine
