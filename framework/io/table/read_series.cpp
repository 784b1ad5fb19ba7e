#include "io/table/read_series.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "base/place.hpp"
#include "io/table/cells.hpp"
#include "io/table/rows.hpp"

namespace incell::engine {
namespace {

constexpr const char* remedy_for_layout =
    R"(give columns their names or numbers, or give a pattern such as dates = "%Y-%j %H:%M")";

/// Nines such as -999 and 99.9, the ends of 16 bits, and the fill values of NetCDF and GRIB.
bool is_usual_code(double value) {
  const double size = std::abs(value);
  if (size == 32767 || size == 32768 || size == 1e20 || size == 1e30 || size > 9.9e36)
    return size < 1e37;
  return std::fmod(std::floor(size), 100) == 99 &&
         fmt::format("{}", size).find_first_not_of("9.") == std::string::npos;
}

class SeriesReader {
 public:
  explicit SeriesReader(const SeriesRequest& request)
      : request_(request),
        file_(request.file),
        layout_(read_layout(file_, request.columns, request.dates, remedy_for_layout)),
        rows_(file_, layout_),
        column_(layout_.argument[0]) {}

  Series read() {
    check_header();
    for (std::string line; lines_.size() < layout_.most_rows && file_.next(line);) {
      if (!holds_no_data(line)) read_row(line);
    }
    rows_.refuse_ambiguous_commas();
    series_.units = layout_.units;
    if (!dates_.empty()) {
      count_seconds();
    } else if (!request_.origin.empty() || !request_.zone.empty()) {
      throw column_error(column_, "holds no dates; remove origin and zone, or give the key dates");
    }
    remove_empty_rows();
    if (!request_.missing || !request_.missing->empty()) refuse_codes();
    put_in_order();
    return std::move(series_);
  }

 private:
  Error column_error(std::size_t column, std::string_view cause) const {
    return rows_.error({layout_.pattern_line, column}, cause);
  }

  void check_header() const {
    const std::vector<std::string>& names = layout_.names;
    if (std::max(std::ranges::max(layout_.argument), layout_.value) >= names.size()) {
      throw column_error(layout_.value, "the header has no such column; check the key columns");
    }
    const bool is_default = request_.columns[0].name.empty() && request_.columns[0].number == 0;
    if (!is_default || layout_.is_dated || names.size() < 3 || names[1].empty()) return;
    if (!names[0].empty() && names[0] != "Unnamed: 0") return;
    throw column_error(
        0, fmt::format("this column has no name, and may be an index that only counts the rows; "
                       "give columns = [{}, {}], or [1, 2] if it is the argument",
                       in_quotes(names[1]), in_quotes(names[2])));
  }

  bool is_missing(std::string_view cell) const {
    const auto names_it = [&](const std::string& code) {
      const auto number = parse_table_number(cell), other = parse_table_number(code);
      return cell == code || (number && other && number->value == other->value);
    };
    return request_.missing && std::ranges::any_of(*request_.missing, names_it);
  }

  void read_row(std::string& line) {
    rows_.split(line, layout_.value);
    const std::string_view value = rows_.cell(layout_.value);
    const bool is_empty = is_no_reading(value) || is_missing(value);
    if (is_empty && rows_.cell(column_).empty()) return;
    if (layout_.is_dated) {
      dates_.push_back(layout_.date_in(rows_.cells()));
    } else if (lines_.size() == 1 && is_date(rows_.cell(column_))) {
      throw rows_.error({lines_[0], column_}, number_among_dates);
    } else {
      series_.arguments.push_back(rows_.number(column_));
    }
    const char* remedy = ". If it means no reading, name it in the key missing, or check columns";
    series_.values.push_back(is_empty ? NAN : rows_.number(layout_.value, remedy));
    lines_.push_back(rows_.line());
  }

  void count_seconds() try {
    const std::size_t count = dates_.size();
    if (!request_.origin.empty()) dates_.push_back(request_.origin);
    std::vector<Stamp> stamps = read_dates(dates_, request_.dates);
    if (request_.origin.empty() && !request_.start.empty() && stamps[0].has_date) {
      stamps.push_back(read_dates({request_.start}, {})[0]);
    }
    const bool descends = stamps[count - 1] - stamps[0] < 0;
    const Stamp *previous = nullptr, *earliest = nullptr;
    for (std::size_t k = 0; k < count; ++k) {
      const std::size_t i = descends ? count - 1 - k : k;
      if (stamps[i].zone.empty() && request_.zone.empty()) stamps[i].zone = layout_.zone;
      set_zone(stamps[i], request_.zone, previous, i);
      if (previous != nullptr && previous->offset.has_value() != stamps[i].offset.has_value()) {
        throw BadDate{i, "only some rows have a zone; give the key zone for the others"};
      }
      previous = &stamps[i];
      if (earliest == nullptr || stamps[i] - *earliest < 0) earliest = previous;
    }
    if (stamps.size() > count) set_zone(stamps.back(), request_.zone, nullptr, count);
    const Stamp& zero = series_.zero.emplace(stamps.size() > count ? stamps.back() : *earliest);
    if (zero.offset.has_value() != stamps[0].offset.has_value()) {
      throw BadDate{count,
                    "only one of it and the rows has a zone, which is ambiguous; give the table "
                    "the key zone, or end both with a zone such as UTC or +01:00"};
    }
    for (std::size_t i = 0; i < count; ++i) series_.arguments.push_back(stamps[i] - zero);
    series_.units[0].clear();
  } catch (const BadDate& bad) {
    if (bad.index < lines_.size()) throw rows_.error({lines_[bad.index], column_}, bad.cause);
    throw file_.error(0, 0, (request_.origin.empty() ? "time.start: " : "origin: ") + bad.cause);
  }

  void remove_empty_rows() {
    std::vector<double>&arguments = series_.arguments, &values = series_.values;
    std::size_t kept = 0;
    for (std::size_t i = 0; i < lines_.size(); ++i) {
      if (std::isnan(values[i])) {
        series_.empty_rows.push_back({arguments[i], lines_[i]});
      } else {
        arguments[kept] = arguments[i], values[kept] = values[i], lines_[kept++] = lines_[i];
      }
    }
    arguments.resize(kept), values.resize(kept), lines_.resize(kept);
    if (kept == 0) throw column_error(layout_.value, "no row has a reading; check the key columns");
  }

  /// A true reading may have such a value too, but then it is near a neighbour, or between two.
  void refuse_codes() const {
    constexpr double near_part = 0.25;
    const std::vector<double>& values = series_.values;
    for (std::size_t first = 0, end = 0; first < values.size(); first = end) {
      const double value = values[first];
      while (end < values.size() && values[end] == value) ++end;
      if (!is_usual_code(value) || (request_.missing && value > 0)) continue;
      const double before = first > 0 ? values[first - 1] / value - 1 : NAN;
      const double after = end < values.size() ? values[end] / value - 1 : NAN;
      if (before * after < 0 || std::fmin(std::abs(before), std::abs(after)) < near_part) continue;
      throw rows_.error({lines_[first], layout_.value},
                        fmt::format("{0} is a usual code for no reading; give missing = {0} to "
                                    "skip such rows, or missing = [] if it is a true value",
                                    value));
    }
  }

  void put_in_order() {
    std::vector<double>&arguments = series_.arguments, &values = series_.values;
    if (request_.sort) {
      std::map<double, std::pair<double, int>> means;
      for (std::size_t i = 0; i < values.size(); ++i) {
        auto& [mean, count] = means[arguments[i]];
        mean += values[i] / (count + 1) - mean / (count + 1), ++count;
      }
      arguments.clear(), values.clear();
      for (const auto& [argument, mean] : means)
        arguments.push_back(argument), values.push_back(mean.first);
      return;
    }
    std::string remedy = "give sort = true to sort the rows and average repeats";
    if (series_.zero && !series_.zero->has_date) {
      remedy += ", or give each its date if they pass midnight";
    } else if (series_.zero && !series_.zero->offset) {
      remedy += R"(, or for a clock with summer time zone = "Europe/Paris" or the like)";
    } else if (!series_.zero && layout_.names.size() > 3) {
      remedy += ", or for a date in several columns, columns = [[YEAR, MONTH, DAY, ...], VALUE]";
    }
    if (!rows_.descend(arguments, lines_, column_, remedy)) return;
    std::ranges::reverse(arguments);
    std::ranges::reverse(values);
  }

  const SeriesRequest& request_;
  TableLines file_;
  TableLayout layout_;
  TableRows rows_;
  std::size_t column_;  ///< the argument's first
  Series series_;
  std::vector<std::int64_t> lines_;  ///< of each row
  std::vector<std::string> dates_;
};

}  // namespace

Series read_series(const SeriesRequest& request) { return SeriesReader(request).read(); }

}  // namespace incell::engine
