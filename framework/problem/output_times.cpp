#include "problem/output_times.hpp"

#include <fmt/chrono.h>

#include <charconv>
#include <cmath>
#include <limits>
#include <string>

namespace incell::engine {

double multiple_of(double every, std::int64_t k, double end) {
  constexpr double round_off = 2 * std::numeric_limits<double>::epsilon();
  double time = static_cast<double>(k) * every, decimal = time;
  const std::string digits = fmt::format("{:.14g}", time);
  std::from_chars(digits.data(), digits.data() + digits.size(), decimal);
  if (std::abs(decimal - time) <= round_off * time) time = decimal;
  return std::abs(time - end) <= 2 * round_off * end ? end : time;
}

std::string date_text(double seconds) {
  const double whole = std::floor(seconds);
  return fmt::format("{:%Y-%m-%d %H:%M:%S}{}", fmt::gmtime(static_cast<std::time_t>(whole)),
                     seconds > whole ? fmt::format("{:.6f}", seconds - whole).substr(1) : "");
}

}  // namespace incell::engine
