#pragma once

#include "io/json.hpp"
#include "problem/run_description.hpp"

namespace incell::engine {

/// The outlines and banks of the model's stations within the mesh, evenly thinned to about that
/// many bytes. Empty if it has none.
Json cross_sections(const RunDescription& run, double bytes);

}  // namespace incell::engine
