#pragma once

#include <optional>
#include <string>

#include "problem/run_description.hpp"

namespace incell::engine {

/// How a page shows times: as dates if the run has a start, and else in a unit that suits it.
struct PageClock {
  /// `has_units` says whether the model's t is in seconds.
  PageClock(const RunDescription& run, bool has_units);

  std::string text(double time) const;

  std::string unit;  ///< empty for a plain number
  double unit_seconds = 1;
  std::optional<double> start;  ///< in seconds since 1970, on the clock of `zone`
  std::string zone;             ///< such as "UTC+01:00"; empty if it is not known
};

}  // namespace incell::engine
