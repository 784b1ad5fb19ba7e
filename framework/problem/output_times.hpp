#pragma once

#include <cstdint>
#include <string>

namespace incell::engine {

/// The k-th of the times `every` apart, as people mean it: three times 0.1 is 0.3, and a time
/// within round-off of `end` is `end`.
double multiple_of(double every, std::int64_t k, double end);

/// As in "2024-03-31 12:30:00", from the seconds since 1970.
std::string date_text(double seconds);

}  // namespace incell::engine
