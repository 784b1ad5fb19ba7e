#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "scheme/boundary/far_state.hpp"
#include "scheme/ledger.hpp"
#include "scheme/steady_watch.hpp"
#include "scheme/tracking/front.hpp"
#include "scheme/warning.hpp"

namespace incell::engine {

/// All that a run carries from one step to the next, beside the cell averages.
struct SolverState {
  double time = 0;
  std::int64_t steps = 0;
  double fastest = 0;  ///< the largest speed times its CellShapes::pace, which bounds the step
  State scales;        ///< a typical magnitude of each unknown
  std::int64_t next_front_id = 0;
  std::vector<Front> fronts;  ///< from left to right
  /// What tracking has taken from its savings; see Budget. Older checkpoints have none.
  std::optional<double> debt;
  std::map<std::string, std::int64_t> fallbacks;  ///< counts by kind
  Warnings warnings;
  std::array<State, 2> outside;  ///< what each end keeps beyond the domain, if anything
  std::array<FarState, 2> far;
  Ledger ledger;
  SteadyWatch steady;
  std::vector<double> lumped, lumped_sizes;  ///< the values, and their largest magnitudes so far
  std::vector<SolverState> reaches;          ///< of a network; see Simulation::whole_state
  /// What two dimensions add. The members above serve the rows.
  struct Plane {
    double fastest = 0;           ///< along y
    Ledger ledger;                ///< its ends are the bottom and the top
    std::vector<double> outside;  ///< the cells round the domain, if any side is open
  } plane;
};

}  // namespace incell::engine
