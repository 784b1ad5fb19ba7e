#include "io/table/rows.hpp"

#include <fmt/format.h>

#include "io/table/cells.hpp"

namespace incell::engine {

Error TableRows::error(const CellPlace& at, std::string_view cause) const {
  const std::string name = at.column < layout_.names.size() ? layout_.names[at.column] : "";
  return lines_.error(at.line, at.column + 1, (name.empty() ? "" : name + ": ").append(cause));
}

void TableRows::split(std::string& line, std::size_t may_end_at) {
  constexpr int most_lines_in_row = 100;
  line_ = lines_.number();
  const std::size_t count = layout_.names.size();
  std::string more;
  while (!split_cells(line, layout_.separator, count - 1, cells_)) {
    if (lines_.number() - line_ >= most_lines_in_row || line.size() > longest_table_line ||
        !lines_.next(more)) {
      throw error(here(cells_.size()), "a quote is opened and not closed");
    }
    line += ' ' + more;
  }
  while (cells_.size() > count && cells_.back().empty()) cells_.pop_back();
  if (cells_.size() <= may_end_at) cells_.resize(count);
  if (cells_.size() == count) return;
  const bool commas_clash = layout_.separator == ',' && cells_.size() > count;
  const bool has_header = !layout_.names.back().empty();
  throw error(
      here(std::min(count, cells_.size())),
      fmt::format("the row has {} cells, but the {} on line {} has {}{}", cells_.size(),
                  has_header ? "header" : "row", layout_.pattern_line, count,
                  commas_clash ? "; decimal commas need semicolons between the cells" : ""));
}

double TableRows::number(std::size_t column, std::string_view remedy) {
  const std::optional<TableNumber> parsed = parse_table_number(cells_[column]);
  if (!parsed || !std::isfinite(parsed->value)) {
    throw error(here(column), describe_bad_number(cells_[column]).append(remedy));
  }
  if (parsed->decimal_mark == 0) return parsed->value;
  if (decimal_mark_ == 0) {
    decimal_mark_ = parsed->decimal_mark;
    first_mark_ = here(column);
  } else if (parsed->decimal_mark != decimal_mark_) {
    throw error(here(column),
                fmt::format("{} has '{}', but line {}, column {} has '{}'; use one decimal mark "
                            "and no thousands separators",
                            cells_[column], parsed->decimal_mark, first_mark_.line,
                            first_mark_.column + 1, decimal_mark_));
  }
  marks_may_group_ = marks_may_group_ && parsed->may_be_grouped;
  return parsed->value;
}

bool TableRows::descend(const std::vector<double>& arguments,
                        const std::vector<std::int64_t>& lines, std::size_t column,
                        std::string_view remedy) const {
  const std::size_t count = arguments.size();
  std::int64_t rises = 0;
  for (std::size_t i = 1; i < count; ++i)
    rises += arguments[i] > arguments[i - 1] ? 1 : arguments[i] < arguments[i - 1] ? -1 : 0;
  const auto clash = [&](std::size_t i, std::size_t j) {
    return rises < 0 ? arguments[i] < arguments[j] : arguments[i] > arguments[j];
  };
  for (std::size_t i = 1; i < count; ++i) {
    if (clash(i - 1, i)) {
      // The earlier row is the odd one if it clashes with the next too.
      const bool is_earlier = i + 1 < count && clash(i - 1, i + 1) && (i == 1 || !clash(i - 2, i));
      throw error({lines[is_earlier ? i - 1 : i], column},
                  fmt::format("this row is out of order with line {}; {}",
                              lines[is_earlier ? i : i - 1], remedy));
    }
    if (i > 1 && arguments[i] == arguments[i - 2]) {
      throw error({lines[i], column},
                  fmt::format("three rows have this argument, and a jump takes two; {}", remedy));
    }
  }
  return rises < 0;
}

void TableRows::refuse_ambiguous_commas() const {
  if (decimal_mark_ != ',' || !marks_may_group_ || layout_.separator == ';') return;
  throw error(first_mark_,
              "the comma may mark decimals or thousands; use decimal points, or semicolons "
              "between the cells");
}

}  // namespace incell::engine
