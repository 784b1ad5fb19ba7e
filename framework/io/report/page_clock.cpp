#include "io/report/page_clock.hpp"

#include <fmt/format.h>

#include <cmath>

#include "problem/output_times.hpp"

namespace incell::engine {

PageClock::PageClock(const RunDescription& run, bool has_units) : unit(has_units ? "s" : "") {
  constexpr double hour = 3600, day = 24 * hour;
  if (has_units && run.end_time >= 2 * hour) unit = "h", unit_seconds = hour;
  if (has_units && run.end_time >= 10 * day) unit = "d", unit_seconds = day;
  // Dates to the second would not tell the times of a brief run apart.
  if (!run.start || run.end_time < 600 || run.end_time > 1e11) return;
  start = run.start->seconds;
  if (!run.start->offset) return;
  const long minutes = std::lround(*run.start->offset / 60);
  zone = minutes == 0 ? "UTC"
                      : fmt::format("UTC{}{:02}:{:02}", minutes < 0 ? '-' : '+',
                                    std::labs(minutes) / 60, std::labs(minutes) % 60);
}

std::string PageClock::text(double time) const {
  if (start) return date_text(std::round(*start + time));
  return unit_seconds == 1 ? fmt::format("{:.7g}", time)
                           : fmt::format("{:.5g} {}", time / unit_seconds, unit);
}

}  // namespace incell::engine
