#include "io/table/cells.hpp"

#include <strings.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdlib>

#include "base/place.hpp"

namespace incell::engine {
namespace {

constexpr std::string_view no_break_space = "\u00A0", typographic_minus = "\u2212";

bool is_cell_blank(char c) { return c == ' ' || c == '\t'; }
bool is_cell_digit(char c) { return c >= '0' && c <= '9'; }

// A doubled quote stands for itself.
std::size_t closing_quote(std::string_view line, std::size_t opening) {
  std::size_t at = line.find(line[opening], opening + 1);
  while (at != std::string_view::npos && at + 1 < line.size() && line[at + 1] == line[opening]) {
    at = line.find(line[opening], at + 2);
  }
  return at;
}

std::string_view unquoted(std::string_view cell) {
  const bool is_quoted =
      cell.size() >= 2 && (cell[0] == '"' || cell[0] == '\'') && cell.back() == cell[0];
  return is_quoted ? trim_cell(cell.substr(1, cell.size() - 2)) : cell;
}

}  // namespace

std::string_view trim_cell(std::string_view text) {
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    while (!text.empty() && is_cell_blank(text.front())) text.remove_prefix(1);
    while (!text.empty() && is_cell_blank(text.back())) text.remove_suffix(1);
    if (text.starts_with(no_break_space)) text.remove_prefix(no_break_space.size());
    if (text.ends_with(no_break_space)) text.remove_suffix(no_break_space.size());
  }
  return text;
}

bool split_cells(std::string_view line, char separator, std::size_t last_cell,
                 std::vector<std::string_view>& cells) {
  const auto separates = [&](char c) { return c == separator || (separator == ' ' && c == '\t'); };
  cells.clear();
  for (std::size_t at = 0;; ++at) {
    while (at < line.size() && is_cell_blank(line[at]) &&
           line[at] != (separator == '\t' ? '\t' : 0))
      ++at;
    if (at >= line.size() && separator == ' ') return true;
    const std::size_t begin = at;
    if (at < line.size() && line[at] == '"') {
      at = closing_quote(line, at);
      if (at == std::string_view::npos) return false;
    }
    for (; at < line.size() && !separates(line[at]); ++at) {
      if (line[at] == '#' && cells.size() >= last_cell && at > 0 && is_cell_blank(line[at - 1]) &&
          line.substr(at, 4) != "#N/A") {
        line = line.substr(0, at);
        break;
      }
    }
    cells.push_back(unquoted(trim_cell(line.substr(begin, at - begin))));
    if (at >= line.size()) return true;
  }
}

std::string_view column_name(std::string_view cell) {
  return trim_cell(cell.substr(0, cell.find_first_of("[(")));
}

std::string_view column_units(std::string_view cell) {
  const std::size_t open = cell.find_last_of("[(");
  if (open == std::string_view::npos || !(cell.ends_with(']') || cell.ends_with(')'))) return {};
  return trim_cell(cell.substr(open + 1, cell.size() - open - 2));
}

std::vector<std::string> header_cells(std::string_view line, char separator) {
  std::vector<std::string_view> parts;
  std::vector<std::string> cells;
  std::string text(line.substr(
      std::min(line.find_first_not_of("#%!", line.find_first_not_of(' ')), line.size())));
  if (separator == wide_gap) {
    for (std::size_t at = 0; at < text.size(); ++at) {
      if (text[at] == '\t' || (text[at] == ' ' && is_cell_blank(text[at + 1]))) text[at] = wide_gap;
    }
  }
  split_cells(text, separator, std::string_view::npos, parts);
  if (separator == wide_gap)
    std::erase_if(parts, [](std::string_view part) { return part.empty(); });
  bool in_units = false;
  for (const std::string_view part : parts) {
    // Between blanks, the units in "h [m]" are no column.
    const bool is_units = separator == ' ' && !cells.empty() &&
                          (in_units || (!part.empty() && column_name(part).empty()));
    if (is_units) {
      cells.back().append(" ").append(part);
    } else {
      cells.emplace_back(part);
    }
    in_units = is_units && !part.ends_with(']') && !part.ends_with(')');
  }
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

bool holds_no_data(std::string_view line) {
  line = trim_cell(line);
  if (line.find_first_not_of(";,|\t \"\x1A") == std::string_view::npos) return true;
  // A spreadsheet's error in the first column must not pass for a comment.
  for (const char* error : {"#N/A", "#DIV/0", "#VALUE", "#REF", "#NUM", "#NAME", "#NULL"}) {
    if (line.starts_with(error)) return false;
  }
  return line[0] == '#' || line[0] == '%' || line[0] == '!' || line.starts_with("```");
}

bool is_no_reading(std::string_view cell) {
  const auto is_it = [&](std::string_view word) {
    return cell.size() == word.size() && strncasecmp(cell.data(), word.data(), word.size()) == 0;
  };
  return cell.find_first_not_of('-') == std::string_view::npos ||
         std::ranges::any_of(std::array{"nan", "na", "n/a", "#n/a", "null"}, is_it);
}

std::optional<TableNumber> parse_table_number(std::string_view cell) {
  std::array<char, 400> text;  // room for the largest double in fixed notation
  if (cell.empty() || cell.size() + 2 > text.size()) return std::nullopt;
  if (cell[0] == '+' && cell.size() > 1 && cell[1] != '-') cell.remove_prefix(1);

  TableNumber number;
  std::size_t length = 0;
  for (std::size_t i = 0; i < cell.size(); ++i) {
    char c = cell[i];
    if (is_cell_digit(c)) {
      // The usual case.
    } else if (c == '.' || c == ',') {
      if (c == ',' && i + 1 == cell.size()) return std::nullopt;
      const std::size_t digits = length - (length > 0 && text[0] == '-' ? 1 : 0);
      number.may_be_grouped = digits >= 1 && digits <= 3 && text[length - digits] != '0' &&
                              cell.size() == i + 4 &&
                              std::all_of(cell.begin() + i + 1, cell.end(), is_cell_digit);
      number.decimal_mark = c;
      c = '.';
    } else if (c == 'D' || c == 'd') {
      c = 'e';
    } else if (cell.substr(i).starts_with(typographic_minus)) {
      i += typographic_minus.size() - 1;
      c = '-';
    } else if ((c == '+' || c == '-') && number.decimal_mark != 0 && is_cell_digit(cell[i - 1]) &&
               cell.size() == i + 4) {
      text[length++] = 'e';
    }
    text[length++] = c;
  }
  text[length] = 0;
  const auto [end, status] = std::from_chars(text.data(), text.data() + length, number.value);
  if (end != text.data() + length) return std::nullopt;
  if (status == std::errc::result_out_of_range) number.value = std::strtod(text.data(), nullptr);
  return number;
}

std::string describe_bad_number(std::string_view cell) {
  if (cell.empty()) return "the cell is empty; fill it in or remove the row";
  std::string digits(cell);
  std::erase_if(digits, [](char c) {
    return std::string_view(".,' \u00A0\u202F").find(c) != std::string_view::npos;
  });
  return in_quotes(cell) +
         (parse_table_number(cell) ? " is not a finite number"
          : parse_table_number(digits)
              ? " is not one plain number; save the table without thousands separators"
              : " is not a number; write it like -1.5e3");
}

}  // namespace incell::engine
