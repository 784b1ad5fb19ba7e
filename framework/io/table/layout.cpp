#include "io/table/layout.hpp"

#include <fmt/format.h>
#include <strings.h>

#include <algorithm>

#include "base/nearest.hpp"
#include "base/place.hpp"
#include "io/table/cells.hpp"
#include "io/table/dates.hpp"

namespace incell::engine {
namespace {

/// Commas come late, since they may mark decimals between the other separators.
constexpr std::string_view row_separators = ";\t|, ";
constexpr std::string_view header_separators = ";\t|,\f ";
/// As in "Mar 1, 2024 12:30 PM EST" between blanks.
constexpr std::size_t most_date_cells = 6;

using Cells = std::vector<std::string_view>;

struct NumberedLine {
  std::int64_t number = 0;
  std::string text;
};

/// The most cells from `first` on that together spell a date, or 0.
std::size_t date_cells_at(const Cells& cells, std::size_t first, const std::string& dates) {
  std::size_t count = 0;
  std::string text;
  for (std::size_t c = first; c < std::min(cells.size(), first + most_date_cells); ++c) {
    // A number after a date is the value, unless it is an offset such as -0500.
    const bool is_offset = cells[c].size() == 5 && cells[c][1] == '0' && is_zone(cells[c]);
    if (is_no_reading(cells[c]) || (count > 0 && parse_table_number(cells[c]) && !is_offset)) break;
    text.append(c > first ? " " : "").append(cells[c]);
    if (is_date(text, dates)) count = c - first + 1;
  }
  // A faulty time is still a row's, and is refused as such.
  const bool is_timelike =
      cells[first].find(':') != std::string_view::npos &&
      cells[first].find_first_not_of("0123456789:./- ") == std::string_view::npos;
  return count == 0 && is_timelike ? 1 : count;
}

/// As in "Time, GMT-05:00", "time_utc" or "Time (CET)".
std::string zone_in_heading(std::string heading) {
  for (const char mark : {'(', ')', '[', ']', ','}) std::ranges::replace(heading, mark, ' ');
  const std::size_t utc = std::min({heading.find("UTC"), heading.find("utc"), heading.find("GMT")});
  const std::string_view text = trim_cell(heading);
  const std::string_view last =
      utc < heading.size() ? trim_cell(&heading[utc]) : text.substr(text.rfind(' ') + 1);
  return last.size() > 1 && is_zone(last) ? std::string(last) : "";
}

/// The first cell that is the name, or else is the name with units, in any letter case.
std::optional<std::size_t> column_called(const std::vector<std::string>& header,
                                         const std::string& name) {
  for (const bool any_case : {false, true}) {
    for (const bool with_units : {true, false}) {
      for (std::size_t c = 0; c < header.size(); ++c) {
        const std::string cell(with_units ? header[c] : column_name(header[c]));
        if (any_case ? strcasecmp(cell.c_str(), name.c_str()) == 0 : cell == name) return c;
      }
    }
  }
  return std::nullopt;
}

/// From the header, or from a line between it and the rows, whose units need no brackets.
void take_units(const std::vector<std::string>& cells, TableLayout& layout, bool is_below) {
  if (layout.separator == ' ' && cells.size() != layout.names.size()) return;
  for (std::size_t k = 0; k < 2; ++k) {
    const std::size_t c = k == 0 ? layout.argument[0] : layout.value;
    if (!layout.units[k].empty() || c >= cells.size()) continue;
    const bool is_bare = is_below && !column_name(cells[c]).empty();
    layout.units[k] = is_bare ? cells[c] : column_units(cells[c]);
  }
  for (const std::size_t c : layout.argument) {
    if (layout.is_dated && layout.zone.empty() && c < cells.size())
      layout.zone = zone_in_heading(cells[c]);
  }
}

/// One way to part a line that may be the first row.
class RowReading {
 public:
  RowReading(std::string_view line, char separator, const std::string& dates)
      : separator_(separator), dates_(dates) {
    split_cells(line, separator, 1, cells_);
    size_ = cells_.size();
    while (size_ > 2 && cells_[size_ - 1].empty()) --size_;
    for (std::size_t c = 0;
         separator == ' ' && c < std::min(size_, most_date_cells) && date_cells_ == 0; ++c) {
      date_cells_ = date_cells_at(cells_, date_column_ = c, dates);
    }
  }

  /// The layout, if this line has the columns under that header, which may be empty.
  std::optional<TableLayout> under(std::vector<std::string> header,
                                   const ColumnChoices& choices) const {
    // One heading, or one column's number, may stand for a date and a time with a blank between.
    const bool is_joined = date_cells_ > 1 && header.size() < size_ && choices.size() == 2;
    if (is_joined && header.size() > date_column_) {
      header.insert(header.begin() + static_cast<std::ptrdiff_t>(date_column_) + 1,
                    std::min(date_cells_ - 1, size_ - header.size()), "time");
    }
    TableLayout layout;
    layout.separator = separator_;
    layout.is_dated = layout.is_listed = choices.size() > 2;
    for (const ColumnChoice& choice : choices) {
      std::size_t column = choice.number > 0 ? choice.number - 1 : layout.argument.size();
      if (is_joined && choice.number > date_column_ + 1) column += date_cells_ - 1;
      if (!choice.name.empty()) column = column_called(header, choice.name).value_or(SIZE_MAX);
      if (column >= cells_.size()) return std::nullopt;
      layout.value = column;
      if (&choice == &choices.back()) break;
      const std::size_t count = layout.is_listed ? 1 : date_cells_at(cells_, column, dates_);
      layout.is_dated = layout.is_dated || count > 0;
      for (std::size_t c = 0; c < std::max<std::size_t>(count, 1); ++c)
        layout.argument.push_back(column + c);
    }
    const bool dated = layout.is_listed ? is_date(layout.date_in(cells_), dates_) : layout.is_dated;
    if (!dated && !parse_table_number(cells_[layout.argument[0]])) return std::nullopt;
    for (const char* name : {"tz", "tz_cd", "zone", "timezone", "time_zone", "time zone"}) {
      const std::size_t c = column_called(header, name).value_or(SIZE_MAX);
      if (!dated || c >= size_ || std::ranges::count(layout.argument, c) > 0) continue;
      if (is_zone(cells_[c])) layout.argument.push_back(c);
    }
    for (const std::string& cell : header)
      layout.names.emplace_back(column_name(cell).empty() ? cell : column_name(cell));
    if (header.empty()) layout.names.resize(std::max(size_, layout.value + 1));
    take_units(header, layout, false);
    return layout;
  }

  bool fits(const TableLayout& layout) const {
    return layout.names.size() >= size_ && layout.names.size() <= cells_.size();
  }
  std::string_view cell(std::size_t column) const { return cells_[column]; }
  /// Between blanks, a row without a reading is told from a title only by the rows that follow it.
  bool may_be_gap() const {
    return (date_cells_ > 0 && date_column_ == 0) ||
           (size_ > 1 && parse_table_number(cells_[0]) && is_no_reading(cells_[size_ - 1]));
  }
  std::size_t size() const { return size_; }

 private:
  char separator_;
  const std::string& dates_;
  Cells cells_;
  std::size_t size_ = 0, date_column_ = 0, date_cells_ = 0;
};

class LayoutSearch {
 public:
  LayoutSearch(const TableLines& lines, const ColumnChoices& choices, const std::string& dates)
      : lines_(lines),
        choices_(choices),
        dates_(dates),
        needs_header_(!std::ranges::all_of(choices, &std::string::empty, &ColumnChoice::name)) {}

  /// The layout, if this line is the first row. One whose value is bad still is that row.
  std::optional<TableLayout> try_row(const std::string& line) const {
    std::optional<TableLayout> faulty;
    for (const char separator : row_separators) {
      const RowReading row(line, separator, dates_);
      std::optional<TableLayout> layout = row.size() > 1 ? headed(row, separator) : std::nullopt;
      if (!layout) continue;
      const std::string_view value = row.cell(layout->value);
      // Without a header, two tabs may only align the numbers.
      const bool is_gap = is_no_reading(value) && layout->pattern_line < lines_.number();
      if (row.fits(*layout) && (parse_table_number(value) || is_gap)) {
        refuse_bad_row_above(*layout);
        return layout;
      }
      if (!faulty && (separator != ' ' || parse_table_number(value))) faulty = std::move(layout);
    }
    return faulty;
  }

  /// Notes a line that is no row.
  void pass(const std::string& line) {
    if (line.find_first_not_of(" \t#") == std::string::npos) return;
    above_.push_back({lines_.number(), line});
    // Without names, the header is the last line, or the one above a row of units.
    if (!needs_header_ && headers_.size() > 1) headers_.erase(headers_.begin());
    const auto names_all = [&](char separator) { return missing_from(line, separator).empty(); };
    if (std::ranges::none_of(header_separators, names_all)) return;
    // A comment below the header may name the columns too.
    const bool is_firm = needs_header_ && !headers_.empty() && !holds_no_data(headers_.back().text);
    if (!is_firm || !holds_no_data(line)) headers_.push_back(above_.back());
  }

  /// SWASHES ends some of its tables with a row of unset memory, past the count that it states.
  std::size_t stated_rows() const {
    constexpr std::string_view label = "# Number of cells: ";
    bool is_swashes = false;
    for (const NumberedLine& line : above_) {
      is_swashes = is_swashes || line.text.starts_with("# Generated by SWASHES");
      if (is_swashes && line.text.starts_with(label)) {
        return std::max<std::size_t>(std::strtoull(&line.text[label.size()], nullptr, 10), 1);
      }
    }
    return SIZE_MAX;
  }

  Error failure(std::string_view remedy) const {
    if (lines_.number() == 0) return lines_.error(0, 0, "the file is empty");
    std::string cause = "no rows of numbers, or of dates such as 2024-03-31 12:30, were found";
    std::int64_t number = needs_header_ && !headers_.empty() ? headers_.back().number : 0;
    // The header is the line that lacks the fewest names, or else has the most words.
    std::pair<std::size_t, std::ptrdiff_t> best{needs_header_ && number == 0 ? SIZE_MAX : 0, 0};
    for (const NumberedLine& line : above_) {
      for (const char separator : header_separators) {
        const std::vector<std::string> header = header_cells(line.text, separator),
                                       names = missing_from(line.text, separator);
        const auto words = std::ranges::count_if(
            header, [](const std::string& cell) { return std::isalpha(cell[0] & 0x7F) != 0; });
        const std::pair rank{names.size(),
                             separator == ' ' ? -std::min<std::ptrdiff_t>(words, 2) : -words};
        if (names.empty() || rank >= best) continue;
        best = rank, number = line.number;
        cause = words == 0 ? "no header was found"
                           : fmt::format("no column is called {}{} (the header has: {})",
                                         in_quotes(names[0]), suggestion(names[0], header),
                                         in_quotes(listed(header)));
      }
    }
    return lines_.error(number, 0, fmt::format("{}; {}", cause, remedy));
  }

 private:
  /// A first row with a bad argument must not pass for a header or a row of units.
  void refuse_bad_row_above(const TableLayout& layout) const {
    if (above_.size() < 2 || holds_no_data(above_.back().text)) return;
    const std::vector<std::string> cells = header_cells(above_.back().text, layout.separator);
    // A unit may be 1.
    const auto is_number = [&](const std::string& cell) {
      return parse_table_number(cell) && !(needs_header_ && cell == "1");
    };
    if (needs_header_ && above_.back().number == layout.pattern_line) return;
    if (!needs_header_ && !is_subheading(layout.separator)) return;
    if (std::ranges::none_of(cells, is_number)) return;
    throw lines_.error(above_.back().number, layout.argument[0] + 1,
                       "this is no number or date; write it as in the rows below");
  }

  std::vector<std::string> missing_from(const std::string& line, char separator) const {
    const std::vector<std::string> header = header_cells(line, separator);
    std::vector<std::string> names;
    for (const ColumnChoice& choice : choices_) {
      if (!choice.name.empty() && !column_called(header, choice.name)) names.push_back(choice.name);
    }
    return names;
  }

  /// Under the last header that fits the row. One that was typed need not have its separator.
  std::optional<TableLayout> headed(const RowReading& row, char separator) const {
    std::optional<TableLayout> misfit;
    for (auto line = headers_.rbegin(); line != headers_.rend(); ++line) {
      const char first = separator == ' ' ? wide_gap : separator;
      for (const char tried : first + std::string(header_separators)) {
        const std::vector<std::string> header = header_cells(line->text, tried);
        auto layout = header.size() > 1 ? row.under(header, choices_) : std::nullopt;
        if (!layout) continue;
        layout->pattern_line = line->number;
        if (line->number != above_.back().number || (!needs_header_ && is_subheading(separator))) {
          take_units(header_cells(above_.back().text, separator), *layout, true);
        }
        if (row.fits(*layout)) return layout;
        // The rows will be refused.
        const bool is_sure =
            tried != ' ' && line == headers_.rbegin() && !holds_no_data(line->text);
        if (!misfit && tried == separator && (needs_header_ || is_sure)) misfit = std::move(layout);
      }
    }
    if (misfit || needs_header_) return misfit;
    std::optional<TableLayout> layout = row.under({}, choices_);
    if (layout) layout->pattern_line = lines_.number();
    return layout;
  }

  /// Whether the last line stands under another with as many cells.
  bool is_subheading(char separator) const {
    return above_.size() > 1 && header_cells(above_[above_.size() - 2].text, separator).size() ==
                                    header_cells(above_.back().text, separator).size();
  }

  const TableLines& lines_;
  const ColumnChoices& choices_;
  const std::string& dates_;
  bool needs_header_;
  std::vector<NumberedLine> above_, headers_;  ///< the lines so far, and the possible headers
};

}  // namespace

std::string TableLayout::date_in(const Cells& cells) const {
  // Numbers in columns of their own are the parts of 2024-03-31 12:30:00.
  const bool is_in_parts = argument.size() > 2 && parse_table_number(cells[argument[0]]);
  const std::string_view marks = !is_listed ? "" : is_in_parts ? "-- ::" : " ::";
  std::string text(cells[argument[0]]);
  for (std::size_t k = 1; k < argument.size(); ++k) {
    const std::string_view cell = cells[argument[k]];
    const char mark = k <= marks.size() && parse_table_number(cell) ? marks[k - 1] : ' ';
    const bool is_hour = is_listed && mark == ' ' && parse_table_number(cell) && cell.size() <= 2;
    const bool lacks_zero = (mark == ':' || is_hour) && cell.size() == 1;
    text.append(1, mark).append(lacks_zero ? "0" : "").append(cell);
    if (is_hour && (k + 1 == argument.size() || !parse_table_number(cells[argument[k + 1]])))
      text += ":00";
  }
  return std::string(trim_cell(text));
}

TableLayout read_layout(TableLines& lines, const ColumnChoices& choices, const std::string& dates,
                        std::string_view remedy) {
  LayoutSearch search(lines, choices, dates);
  std::int64_t first_gap = 0;
  for (std::string line; lines.next(line) && lines.number() <= last_header_line;) {
    if (auto layout = holds_no_data(line) ? std::nullopt : search.try_row(line)) {
      layout->most_rows = search.stated_rows();
      lines.rewind(first_gap > 0 ? first_gap : lines.number());
      return *layout;
    }
    if (RowReading(line, ' ', dates).may_be_gap()) {
      if (first_gap == 0) first_gap = lines.number();
    } else if (!trim_cell(line).empty()) {
      first_gap = 0;
      search.pass(line);
    }
  }
  throw search.failure(remedy);
}

}  // namespace incell::engine
