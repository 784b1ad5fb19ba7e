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

/// Nines such as -999 and 99.9, the ends of 16 bits, and the fill values of NetCDF and GRIB.
bool is_usual_code(double value) {
  const double size = std::abs(value);
  if (size < 99) return false;
  return size == 32767 || size == 32768 || size == 1e20 || size == 1e30 ||
         (size > 9.9e36 && size < 1e37) ||
         (std::fmod(std::floor(size), 100) == 99 &&
          fmt::format("{}", size).find_first_not_of("9.") == std::string::npos);
}

class SeriesReader {
 public:
  explicit SeriesReader(const SeriesRequest& request)
      : request_(request),
        file_(request.file),
        layout_(read_layout(
            file_, request.columns, request.dates,
            "check the key columns, which takes names or numbers from 1, and the key dates")),
        rows_(file_, layout_.names, layout_.pattern_line, layout_.separator),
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
      throw rows_.error({layout_.pattern_line, column_},
                        "holds numbers and no dates; remove origin and zone, or give dates = "
                        "\"unix\" or \"spreadsheet\"");
    }
    const std::vector<TableFunction::Gap> empty_rows = remove_empty_rows();
    if (!request_.missing || !request_.missing->empty()) refuse_codes();
    put_in_order();
    find_gaps(empty_rows);
    return std::move(series_);
  }

 private:
  void check_header() const {
    const std::vector<std::string>& names = layout_.names;
    if (std::max(std::ranges::max(layout_.argument), layout_.value) >= names.size()) {
      throw rows_.error({layout_.pattern_line, layout_.value},
                        "the header has no such column; check the key columns");
    }
    const bool is_default = request_.columns[0].name.empty() && request_.columns[0].number == 0;
    if (is_default && !layout_.is_dated && names.size() > 2 && !names[1].empty() &&
        (names[0].empty() || names[0] == "Unnamed: 0")) {
      throw rows_.error(
          {layout_.pattern_line, 0},
          fmt::format("the first column has no name, and may be an index that only counts the "
                      "rows; give columns = [{}, {}], or [1, 2] if it is the argument",
                      in_quotes(names[1]), in_quotes(names[2])));
    }
  }

  bool is_missing(std::string_view cell) const {
    const std::optional<TableNumber> number =
        request_.missing ? parse_table_number(cell) : std::nullopt;
    return is_no_reading(cell) ||
           (request_.missing &&
            std::ranges::any_of(*request_.missing, [&](const std::string& code) {
              const std::optional<TableNumber> other = parse_table_number(code);
              return cell == code || (number && other && number->value == other->value);
            }));
  }

  void read_row(std::string& line) {
    rows_.split(line, layout_.value);
    const bool has_reading = !is_missing(rows_.cell(layout_.value));
    if (!has_reading && rows_.cell(column_).empty()) return;
    if (layout_.is_dated) {
      dates_.push_back(layout_.date_in(rows_.cells()));
    } else if (const std::string_view cell = rows_.cell(column_);
               lines_.size() == 1 && !parse_table_number(cell) && is_date(cell)) {
      throw rows_.error({lines_[0], column_},
                        "this is a number among dates; if it counts a spreadsheet's days, give "
                        "dates = \"spreadsheet\"");
    } else {
      series_.arguments.push_back(rows_.number(column_));
    }
    series_.values.push_back(
        has_reading
            ? rows_.number(
                  layout_.value,
                  ". If it means no reading, name it in the key missing; or choose other columns")
            : std::nan(""));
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
        throw BadDate{
            i, "only some of the rows have a zone; give zone = \"UTC\" or the like for the others"};
      }
      previous = &stamps[i];
      if (earliest == nullptr || stamps[i] - *earliest < 0) earliest = previous;
    }
    if (stamps.size() > count) set_zone(stamps.back(), request_.zone, nullptr, count);
    const Stamp& zero = series_.zero.emplace(stamps.size() > count ? stamps.back() : *earliest);
    if (zero.offset.has_value() != stamps[0].offset.has_value()) {
      throw BadDate{
          count, zero.offset ? "it has a zone and the rows have none, which is ambiguous; give the "
                               "table zone = \"UTC\" or the like"
                             : "the rows have a zone and it has none, which is ambiguous; add one, "
                               "as in \"2024-03-31 12:30 UTC\", or give the table the key zone"};
    }
    for (std::size_t i = 0; i < count; ++i) series_.arguments.push_back(stamps[i] - zero);
    series_.units[0].clear();
  } catch (const BadDate& bad) {
    if (bad.index < lines_.size()) throw rows_.error({lines_[bad.index], column_}, bad.cause);
    throw file_.error(0, 0, (request_.origin.empty() ? "time.start: " : "origin: ") + bad.cause);
  }

  std::vector<TableFunction::Gap> remove_empty_rows() {
    std::vector<TableFunction::Gap> removed;
    std::size_t kept = 0;
    for (std::size_t i = 0; i < lines_.size(); ++i) {
      const double argument = series_.arguments[i], value = series_.values[i];
      if (std::isnan(value)) {
        removed.push_back({argument, argument, lines_[i]});
      } else {
        series_.arguments[kept] = argument, series_.values[kept] = value,
        lines_[kept++] = lines_[i];
      }
    }
    series_.arguments.resize(kept), series_.values.resize(kept), lines_.resize(kept);
    if (kept == 0)
      throw rows_.error({layout_.pattern_line, layout_.value},
                        "no row has a reading; check the keys columns and missing");
    return removed;
  }

  /// A true reading may have such a value too, but then it is near a neighbour, or between two.
  void refuse_codes() const {
    constexpr double near_part = 0.25;
    const std::vector<double>& values = series_.values;
    for (std::size_t first = 0, end = 0; first < values.size(); first = end) {
      const double value = values[first];
      while (end < values.size() && values[end] == value) ++end;
      if (!is_usual_code(value) || (request_.missing && value > 0)) continue;
      const double before = first > 0 ? values[first - 1] - value : NAN,
                   after = end < values.size() ? values[end] - value : NAN;
      if (before * after < 0 ||
          std::fmin(std::abs(before), std::abs(after)) < near_part * std::abs(value))
        continue;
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
    if (series_.zero && !series_.zero->offset)
      remedy += ", or zone = \"Europe/Paris\" or the like if the clock has summer time";
    if (!series_.zero && layout_.names.size() > 3)
      remedy +=
          ", or columns = [[YEAR, MONTH, DAY, HOUR, MINUTE], VALUE] for a date in several columns";
    if (!rows_.descend(arguments, lines_, column_, remedy)) return;
    std::ranges::reverse(arguments);
    std::ranges::reverse(values);
  }

  /// Each reaches to the readings on both sides, or at an end to its outermost row.
  void find_gaps(const std::vector<TableFunction::Gap>& empty_rows) {
    const std::vector<double>& arguments = series_.arguments;
    std::map<std::ptrdiff_t, TableFunction::Gap> gaps;
    for (const TableFunction::Gap& row : empty_rows) {
      const auto after = std::ranges::lower_bound(arguments, row.from);
      if (after != arguments.end() && *after == row.from) continue;
      TableFunction::Gap& gap = gaps.try_emplace(after - arguments.begin(), row).first->second;
      gap.from = after == arguments.begin() ? std::min(gap.from, row.from) : after[-1];
      gap.to = after == arguments.end() ? std::max(gap.to, row.from) : *after;
    }
    for (const auto& entry : gaps) series_.gaps.push_back(entry.second);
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
