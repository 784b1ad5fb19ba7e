#include "io/table/dates.hpp"

// Otherwise date asks std::time_get for AM or PM alone, and newer versions of that always say AM.
#undef ONLY_C_LOCALE
#define ONLY_C_LOCALE 1
#include <date/tz.h>
#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstring>
#include <map>
#include <set>
#include <sstream>

#include "base/place.hpp"
#include "io/table/cells.hpp"

namespace incell::engine {
namespace {

// date ignores the rule at the end of a zone's file. conda's files have all summer time since about
// 2007 only in that rule, and Debian's all after 2037. The standard library's version reads it.
#if __cpp_lib_chrono >= 201907L
namespace zones = std::chrono;
#else
namespace zones = date;
#endif

using DateFields = date::fields<std::chrono::nanoseconds>;
using DateFormats = std::vector<const char*>;

/// A dash stands for any of "-/.". The last list serves in every order.
const std::vector<DateFormats> day_formats{
    {"%d-%m-%Y", "%d-%m-%y", "%d-%b-%y", "%d %b %y", "%d- %m- %Y"},
    {"%m-%d-%Y", "%m-%d-%y", "%d-%b-%y", "%d %b %y"},
    {"%y-%m-%d", "%y-%b-%d"},
    {"%Y-%m-%d", "%d-%b-%Y", "%d %b %Y", "%d- %b %Y", "%b %d, %Y", "%b %d %Y", "%b- %d, %Y",
     "%b-%d-%Y", "%Y-%b-%d", "%Y %b %d", "%4Y%2m%2d"}};
const DateFormats clock_formats{"%6H:%M:%S", "%6H:%M",   "%I:%M:%S %p",
                                "%I:%M %p",  "%2H%2M%S", "%2H%2M"};

/// How many letters of the text the format reads; 0 if it does not fit.
std::size_t scan(std::string_view text, const char* format, DateFields& fields) {
  // The library computes with what %S read even if that is nothing, or far too much.
  if (const char* seconds = std::strstr(format, "%S")) {
    std::string before(format, seconds);
    std::ranges::replace(before, 'I', 'H');
    const std::string_view rest = text.substr(scan(text, before.c_str(), fields));
    const std::size_t digits = std::min(rest.find_first_not_of("0123456789"), rest.size());
    if (rest.size() == text.size() || digits == 0 || digits > 2) return 0;
  }
  thread_local std::istringstream stream;
  stream.clear();
  stream.str(std::string(text));
  date::from_stream(stream, format, fields = {});
  if (stream.fail() || fields.tod.minutes().count() > 59 || fields.tod.seconds().count() > 60)
    return 0;
  return stream.eof() ? text.size() : static_cast<std::size_t>(stream.tellg());
}

const zones::time_zone* named_zone(std::string_view name) try {
  return zones::locate_zone(std::string(name));
} catch (const std::runtime_error&) {
  return nullptr;
}

/// The offsets that a label such as "+01:00" or "CST" has, in that zone or anywhere.
std::set<double> offsets_of(std::string_view label, const zones::time_zone* zone = nullptr) {
  if (label == "Z" || label == "z") return {0};
  const bool names_utc =
      label.starts_with("UTC") || label.starts_with("GMT") || label.starts_with("utc");
  if (names_utc && (label = trim_cell(label.substr(3))).empty()) return {0};
  for (const char* format : {"%H:%M", "%2H%2M", "%H"}) {
    if (label.find_first_of("+-") != 0 || label.size() < (names_utc ? 2 : 3)) break;
    DateFields offset;
    if (scan(label.substr(1), format, offset) + 1 < label.size()) continue;
    const double seconds = std::chrono::duration<double>(offset.tod.to_duration()).count();
    if (seconds <= 14 * 3600) return {label[0] == '-' ? -seconds : seconds};
  }
  const auto is_capital = [](char letter) { return letter >= 'A' && letter <= 'Z'; };
  if (label.size() < 3 || label.size() > 4 || !std::ranges::all_of(label, is_capital)) return {};
  thread_local std::map<std::pair<std::string, const zones::time_zone*>, std::set<double>> known;
  const auto [entry, is_new] = known.try_emplace({std::string(label), zone});
  if (!is_new || named_zone("UTC") == nullptr) return entry->second;
  for (const zones::time_zone& other : zones::get_tzdb().zones) {
    for (int half = 0; half < 60 && (zone == nullptr || zone == &other); ++half) {
      const auto info =
          other.get_info(date::sys_days(date::year(1996 + half / 2) / (1 + half % 2 * 6) / 15));
      if (info.abbrev == label) entry->second.insert(static_cast<double>(info.offset.count()));
    }
  }
  return entry->second;
}

Stamp stamp_of(const date::year_month_day& day, const DateFields& clock, std::string_view zone) {
  const std::chrono::nanoseconds time = clock.tod.to_duration();
  const auto whole = std::chrono::floor<std::chrono::seconds>(time);
  const auto since = whole + (day.ok() ? date::sys_days(day).time_since_epoch() : date::days{});
  return {static_cast<double>(since.count()), static_cast<double>((time - whole).count()) / 1e9,
          day.ok(), std::string(zone)};
}

/// The text is what follows the day, which is not `ok` if there is none.
std::optional<Stamp> with_clock(const date::year_month_day& day, std::string text) {
  if (day.ok() && (text.empty() || is_zone(text))) return stamp_of(day, {}, text);
  if (!day.ok() && text.find(':') == std::string::npos) return std::nullopt;
  std::ranges::replace(text, ',', '.');
  for (const char* format : clock_formats) {
    DateFields clock;
    const std::size_t length = scan(text, format, clock);
    const std::string_view zone = trim_cell(std::string_view(text).substr(length));
    if (length < 4 || (day.ok() && clock.tod.hours().count() > 24)) continue;
    if (zone.empty() || is_zone(zone)) return stamp_of(day, clock, zone);
  }
  return std::nullopt;
}

std::optional<Stamp> parse_date(std::string_view text, const std::string& spelling,
                                std::size_t order) {
  DateFields fields;
  const bool is_pattern = spelling.find('%') != std::string::npos;
  if (const std::size_t length = is_pattern ? scan(text, spelling.c_str(), fields) : 0) {
    const std::string_view zone = trim_cell(text.substr(length));
    const bool is_whole = fields.ymd.ok() || !(fields.ymd.year().ok() || fields.ymd.month().ok());
    if (is_whole && (zone.empty() || is_zone(zone))) return stamp_of(fields.ymd, fields, zone);
  }
  if (const std::optional<TableNumber> number = parse_table_number(text)) {
    constexpr double days_before_1970 = 25'569, last_second = 2e11;
    const bool is_unix = spelling == "unix";
    const double seconds =
        is_unix ? number->value : std::round((number->value - days_before_1970) * 864e3) / 10;
    if (!(is_unix || spelling == "spreadsheet") || !(std::abs(seconds) < last_second)) return {};
    return Stamp{std::floor(seconds), seconds - std::floor(seconds), true, is_unix ? "UTC" : ""};
  }
  std::string dashed(text);
  for (const char mark : {'/', '.'}) std::ranges::replace(dashed, mark, '-');
  for (const DateFormats* formats : {&day_formats.back(), &day_formats[order]}) {
    for (const char* format : *formats) {
      const std::size_t length = scan(dashed, format, fields);
      const std::size_t rest = std::min(text.find_first_not_of(" ,Tt_", length), text.size());
      // A format may stop within a number, or take few digits for a whole year.
      if (length < 6 || !fields.ymd.ok() || fields.ymd.year() < date::year(1000)) continue;
      if (format[1] == '4' ? length != 8 : rest == length && rest < text.size()) continue;
      if (auto stamp = with_clock(fields.ymd, std::string(text.substr(rest)))) return stamp;
    }
  }
  return with_clock(date::year(0) / 0 / 0, std::string(text));
}

}  // namespace

bool is_date(std::string_view text, const std::string& spelling) {
  return parse_date(text, spelling, 0) || parse_date(text, spelling, 1) ||
         parse_date(text, spelling, 2);
}

bool is_zone(std::string_view text) {
  const bool is_name = text.find('/') < text.size() && text[0] >= 'A' && text[0] <= 'Z';
  return is_name ? named_zone(text) != nullptr : !offsets_of(text).empty();
}

std::vector<Stamp> read_dates(const std::vector<std::string>& texts, const std::string& spelling) {
  const auto stated = static_cast<std::size_t>(std::ranges::find(date_spellings, spelling) -
                                               date_spellings.begin());
  constexpr std::size_t orders = 3;
  std::vector<Stamp> best;
  std::size_t best_order = 0;
  for (std::size_t order = 0; order < orders; ++order) {
    if (stated < orders && order != stated) continue;
    std::vector<Stamp> stamps;
    std::optional<std::size_t> differs;
    for (const std::string& text : texts) {
      // Those who write points, or a month's name, put the day first.
      if (stated != order && order == 1 && text.find('.') < 3) break;
      if (stated != order && order == 2 && text.size() > 3 && std::isalpha(text[3] & 0x7F) != 0)
        break;
      std::optional<Stamp> stamp = parse_date(text, spelling, order);
      if (!stamp || (!stamps.empty() && stamp->has_date != stamps[0].has_date)) break;
      const std::size_t i = stamps.size();
      if (!differs && i < best.size() && *stamp - best[i] != 0) differs = i;
      stamps.push_back(std::move(*stamp));
    }
    if (differs && stamps.size() == texts.size() && best.size() == texts.size()) {
      throw BadDate{*differs, fmt::format("the date {} is ambiguous; give dates = \"{}\" or \"{}\"",
                                          in_quotes(texts[*differs]), date_spellings[best_order],
                                          date_spellings[order])};
    }
    if (stamps.size() > best.size()) best = std::move(stamps), best_order = order;
  }
  if (best.size() == texts.size()) return best;
  const std::string& text = texts[best.size()];
  if (parse_table_number(text)) throw BadDate{best.size(), number_among_dates};
  const char* stopwatch = R"( may be in hours or minutes; for a stopwatch give dates = "%M:%S")";
  const char* other = R"( is no date like the others; mend it, or give dates a pattern)";
  const bool is_stopwatch = is_date(text, "%M:%S") && !is_date(text);
  throw BadDate{best.size(), in_quotes(text) + (is_stopwatch ? stopwatch : other)};
}

void set_zone(Stamp& stamp, const std::string& zone, const Stamp* previous, std::size_t index) {
  const std::string& label = stamp.zone.empty() ? zone : stamp.zone;
  if (label.empty()) return;
  const bool is_name = stamp.zone.empty() || label.find('/') < label.size();
  const auto* rules = is_name || !zone.empty() ? named_zone(is_name ? label : zone) : nullptr;
  if (!is_name || rules == nullptr) {
    std::set<double> offsets = offsets_of(label, rules);
    if (offsets.empty()) offsets = offsets_of(label);
    if (offsets.size() == 1) return void(stamp.offset = *offsets.begin());
    throw BadDate{index, label + R"( names several zones; give zone = "Asia/Manila" or the like)"};
  }
  const zones::local_info info =
      rules->get_info(zones::local_seconds(std::chrono::seconds(std::llround(stamp.seconds))));
  if (info.result == zones::local_info::nonexistent) {
    throw BadDate{index, label + R"( skips this time; without summer time, give zone = "UTC+1")"};
  }
  stamp.offset = info.first.offset.count();
  const bool is_twice = info.result == zones::local_info::ambiguous && previous != nullptr;
  if (is_twice && stamp - *previous <= 0) stamp.offset = info.second.offset.count();
}

}  // namespace incell::engine
