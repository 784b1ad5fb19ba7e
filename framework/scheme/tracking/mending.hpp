#pragma once

#include "scheme/tracking/pieces.hpp"

namespace incell::engine {

/// Makes an inadmissible piece near a jump admissible by mixing a little of its neighbours into
/// it, which keeps the totals and the fronts. No state may become much faster than `fastest`.
/// False, with nothing changed, if that takes more than a little.
bool mend(const Discretisation& discretisation, const Patch& patch, Pieces& pieces, Index piece,
          double fastest);

}  // namespace incell::engine
