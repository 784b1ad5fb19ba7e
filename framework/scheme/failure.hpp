// Says when, where and why a run cannot go on. All ranks call these together.
#pragma once

#include "base/error.hpp"
#include "scheme/patch/patch.hpp"

namespace incell::engine {

Error failed_step(const Setting& setting, Grid& grid, const Step& step, const Trouble& trouble);

Error collapsed_step(const Setting& setting, Grid& grid, const Team& team, double time, double dt);

}  // namespace incell::engine
