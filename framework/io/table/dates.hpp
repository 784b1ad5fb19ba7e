// Dates, times of day and zones in their usual spellings.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace incell::engine {

/// A date, a time of day, or both, to the nanosecond, which one double could not hold.
struct Stamp {
  double seconds = 0;  ///< whole ones on its own clock, since 1970 or since midnight
  double fraction = 0;
  bool has_date = false;
  std::string zone = {};              ///< as written
  std::optional<double> offset = {};  ///< of its clock from UTC, once `set_zone` has found it

  friend double operator-(const Stamp& a, const Stamp& b) {
    return (a.seconds - a.offset.value_or(0) - b.seconds + b.offset.value_or(0)) +
           (a.fraction - b.fraction);
  }
};

/// What is wrong with one of several texts, with the remedy.
struct BadDate {
  std::size_t index = 0;
  std::string cause;
};

/// The words of the key `dates`, which may also be a pattern such as "%M:%S".
inline const std::vector<std::string> date_spellings{"day-first", "month-first", "year-first",
                                                     "spreadsheet", "unix"};

inline constexpr const char* number_among_dates =
    R"(this is a number among dates; for a spreadsheet's days give dates = "spreadsheet")";

bool is_date(std::string_view text, const std::string& spelling = {});
/// An offset such as "UTC+1" or "-05:00", an abbreviation, or a name such as "Europe/Paris".
bool is_zone(std::string_view text);

/// Reads all in one order of day, month and year. Throws BadDate if none fits, or if several do.
std::vector<Stamp> read_dates(const std::vector<std::string>& texts, const std::string& spelling);

/// Sets the offset by the stamp's own zone, or else by `zone`, which may be empty. An hour that
/// comes twice is the first, unless that does not follow `previous`. Throws BadDate with `index`.
void set_zone(Stamp& stamp, const std::string& zone, const Stamp* previous = nullptr,
              std::size_t index = 0);

}  // namespace incell::engine
