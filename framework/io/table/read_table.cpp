#include "io/table/read_table.hpp"

#include <fmt/ranges.h>
#include <strings.h>

#include "base/checksum.hpp"
#include "io/table/cells.hpp"
#include "io/table/layout.hpp"
#include "io/table/rows.hpp"

namespace incell::engine {
namespace {

/// Two sets of variables in one table may differ by this part of an unknown's size: rounding.
constexpr double allowed_disagreement = 0.01;

constexpr std::size_t left_out = SIZE_MAX;

/// The columns, counted from 0, that hold one of Declaration::sets.
struct SetColumns {
  int set = 0;
  std::vector<std::size_t> columns;
};

class TableReader {
 public:
  TableReader(const std::filesystem::path& file, const System& system, bool has_steady_elsewhere)
      : system_(system),
        has_steady_elsewhere_(has_steady_elsewhere),
        lines_(file),
        layout_(read_layout(lines_, {{"x"}, {"x"}}, {}, "name x and the variables in a header")),
        rows_(lines_, layout_),
        sizes_(system.size()),
        disagreements_(system.size()) {}

  DataTable read() {
    find_sets();
    table_.set = sets_.front().set;
    table_.width = system_.size();
    table_.x_column = layout_.value + 1;
    for (std::string line; lines_.next(line);) {
      if (!holds_no_data(line)) read_row(line);
    }
    table_.lowest_line = row_lines_.front(), table_.highest_line = row_lines_.back();
    refuse_ambiguity();
    if (rows_.descend(table_.x, row_lines_, layout_.value, "sort the rows by x")) reverse();
    return std::move(table_);
  }

 private:
  struct Disagreement {
    double size = 0;
    CellPlace place;
  };

  // Letter case counts only where it tells two of the model's names apart.
  std::optional<std::size_t> column_named(const std::string& name) const {
    std::optional<std::size_t> found;
    for (std::size_t c = 0; c < layout_.names.size(); ++c) {
      const std::string& given = layout_.names[c];
      const bool is_anothers = given == "x" || std::ranges::count(system_.declaration().variables,
                                                                  given, &VariableInfo::name) > 0;
      if (given != name && (is_anothers || strcasecmp(given.c_str(), name.c_str()) != 0)) continue;
      if (!found) {
        found = c;
      } else if (sets_.empty()) {
        throw rows_.error({layout_.pattern_line, c},
                          fmt::format("column {} has this name too; remove one", *found + 1));
      }
    }
    return found;
  }

  void find_sets() {
    const Declaration& model = system_.declaration();
    std::vector<std::string> lacks;
    for (int set = 0; set < std::ssize(model.sets); ++set) {
      SetColumns found{set, {}};
      std::vector<std::string> missing(column_named("x") ? 0 : 1, "x");
      for (const int k : model.sets[set]) {
        const std::optional<std::size_t> column = column_named(model.variables[k].name);
        if (!column && has_steady_elsewhere_ && model.variables[k].steady) {
          found.columns.push_back(left_out);
          continue;
        }
        column ? found.columns.push_back(*column) : missing.push_back(model.variables[k].name);
      }
      if (missing.empty()) sets_.push_back(std::move(found));
      lacks.push_back(fmt::format("{}", fmt::join(missing, " and ")));
    }
    if (!sets_.empty()) return;
    std::ranges::stable_sort(lacks, {}, &std::string::size);
    throw lines_.error(
        layout_.pattern_line, 0,
        fmt::format("the header lacks {}; see `engine models {}`", lacks[0], model.name));
  }

  void read_row(std::string& line) {
    rows_.split(line);
    table_.x.push_back(rows_.number(layout_.value));
    row_lines_.push_back(rows_.line());
    const SetColumns& given = sets_.front();
    State values(table_.width);
    for (int k = 0; k < values.size(); ++k)
      values[k] = given.columns[k] != left_out ? rows_.number(given.columns[k]) : 0;
    table_.values.insert(table_.values.end(), values.begin(), values.end());
    if (std::ranges::count(given.columns, left_out) > 0) return;

    const State u = given.set == 0 ? values : system_.from_set(given.set, values);
    if (const auto violation = system_.violation(u)) {
      const std::vector<int>& variables = system_.declaration().sets[given.set];
      const auto at = std::ranges::find(variables, violation->variable);
      const std::string cause = "the state is inadmissible: " + violation->rule;
      if (at == variables.end()) throw lines_.error(rows_.line(), 0, cause);
      throw rows_.error(rows_.here(given.columns[at - variables.begin()]), cause);
    }
    for (std::size_t s = 1; s < sets_.size(); ++s) compare_with(sets_[s], u);
  }

  // Someone who edits p in a run's output, and leaves e, must not silently get the old state.
  void compare_with(const SetColumns& other, const State& u) {
    const std::vector<std::size_t>& used = sets_.front().columns;
    State values(u.size());
    std::size_t unused_column = 0;
    for (int k = 0; k < u.size(); ++k) {
      const std::optional<TableNumber> parsed = parse_table_number(rows_.cell(other.columns[k]));
      if (!parsed || !std::isfinite(parsed->value)) return;
      values[k] = parsed->value;
      if (std::ranges::find(used, other.columns[k]) == used.end()) unused_column = other.columns[k];
    }
    const State v = system_.from_set(other.set, values);
    if (!is_finite(v)) return;
    for (int k = 0; k < u.size(); ++k) {
      sizes_[k] = std::max({sizes_[k], std::abs(u[k]), std::abs(v[k])});
      if (std::abs(u[k] - v[k]) > disagreements_[k].size) {
        disagreements_[k] = {std::abs(u[k] - v[k]), rows_.here(unused_column)};
      }
    }
  }

  void refuse_ambiguity() const {
    rows_.refuse_ambiguous_commas();
    for (int k = 0; k < sizes_.size(); ++k) {
      if (disagreements_[k].size <= allowed_disagreement * sizes_[k]) continue;
      throw rows_.error(
          disagreements_[k].place,
          fmt::format("the table gives the state twice, and the two values of {} differ by "
                      "{:.3g}; remove the columns that are out of date",
                      system_.declaration().variables[k].name, disagreements_[k].size));
    }
  }

  void reverse() {
    std::ranges::reverse(table_.x);
    std::ranges::reverse(table_.values);
    for (auto row = table_.values.begin(); row != table_.values.end(); row += table_.width) {
      std::reverse(row, row + table_.width);
    }
    std::swap(table_.lowest_line, table_.highest_line);
  }

  const System& system_;
  bool has_steady_elsewhere_;
  TableLines lines_;
  TableLayout layout_;
  std::vector<SetColumns> sets_;  ///< that the table holds in full, in the model's order
  DataTable table_;
  TableRows rows_;
  std::vector<std::int64_t> row_lines_;
  State sizes_;
  std::vector<Disagreement> disagreements_;
};

}  // namespace

DataTable read_table(const std::filesystem::path& file, const System& system,
                     bool has_steady_elsewhere) {
  DataTable table = TableReader(file, system, has_steady_elsewhere).read();
  table.file = file;
  const std::uint32_t of_x = checksum(bytes_of<double>(table.x), table.set);
  table.digest = checksum(bytes_of<double>(table.values), of_x);
  return table;
}

}  // namespace incell::engine
