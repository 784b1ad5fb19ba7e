#include "io/run_file/table_keys.hpp"

#include <fmt/format.h>

#include <cmath>

#include "io/run_file/definitions.hpp"
#include "io/run_file/plane_keys.hpp"
#include "io/run_file/toml_text.hpp"
#include "io/table/read_series.hpp"
#include "problem/table_initial.hpp"

namespace incell::engine {
namespace {

std::string date_in(const Node& node, const std::string& spelling) {
  std::string text = node.kind == Node::Kind::date ? node.date : node.as_string();
  if (!is_date(text, spelling)) throw node.error("is no date; write it like \"2024-03-31 12:30\"");
  return text;
}

const std::vector<Node>& pair_in(const Node& node, std::string_view example) {
  if (node.kind != Node::Kind::array || node.children.size() != 2) {
    throw node.error(fmt::format("must be a pair, such as {}", example));
  }
  return node.children;
}

/// Reads one entry of [tables], and notes the settings that give it again.
class TableEntry {
 public:
  TableEntry(const Node& node, const std::filesystem::path& folder, std::string start)
      : node_(node),
        folder_(folder),
        start_(std::move(start)),
        description_{.name = node.name, .place = node.place} {}

  TableFunction read() {
    if (node_.kind == Node::Kind::string) return finished(from_file(node_));
    node_.with_keys({"file", "points", "columns", "interpolation", "outside", "scale", "missing",
                     "sort", "dates", "zone", "origin"});
    const Node *file = node_.find("file"), *points = node_.find("points");
    if ((file == nullptr) == (points == nullptr)) {
      throw node_.error("give either file = \"NAME.csv\" or points = [[0, 1], [2, 3]]");
    }
    Series series = file != nullptr ? from_file(*file) : from_points(*points);
    if (const Node* scale = node_.find("scale")) apply_scale(*scale, series);
    description_.interpolation = static_cast<Interpolation>(
        choice("interpolation", {interpolation_names.begin(), interpolation_names.end()}));
    description_.outside =
        static_cast<Outside>(choice("outside", {outside_names.begin(), outside_names.end()}));
    return finished(std::move(series));
  }

  const std::optional<Stamp>& zero() const { return zero_; }

 private:
  void note(std::string_view key, const std::string& value) {
    settings_.push_back(fmt::format("{} = {}", key, value));
  }

  int choice(const char* key, const std::vector<std::string>& words) {
    const Node* node = node_.find(key);
    const int index = node != nullptr ? node->as_choice(words) : 0;
    note(key, toml_string(words[index]));
    return index;
  }

  Series from_file(const Node& file) {
    SeriesRequest request{.file = read_path(file, folder_), .start = start_};
    description_.file = request.file;
    note("file", toml_string(std::filesystem::absolute(request.file).string()));
    if (const Node* columns = node_.find("columns")) request.columns = read_columns(*columns);
    if (const Node* missing = node_.find("missing")) request.missing = read_missing(*missing);
    if (const Node* sort = node_.find("sort"); sort != nullptr && sort->as_boolean()) {
      request.sort = true;
      note("sort", "true");
    }
    if (const Node* dates = node_.find("dates")) {
      request.dates = dates->as_string();
      if (request.dates.find('%') == std::string::npos) dates->as_choice(date_spellings);
      if (request.dates.find_first_of("zZ") != std::string::npos) {
        throw dates->error(
            "leave the zone out of the pattern; one that ends a date is read in any case");
      }
      note("dates", toml_string(request.dates));
    }
    if (const Node* zone = node_.find("zone")) {
      if (!is_zone(request.zone = zone->as_string())) {
        throw zone->error(R"(is no zone; write it like "America/New_York", "UTC" or "UTC+1")");
      }
      note("zone", toml_string(request.zone));
    }
    if (const Node* origin = node_.find("origin")) {
      note("origin", toml_string(request.origin = date_in(*origin, request.dates)));
    }
    try {
      return read_series(request);
    } catch (const Error& error) {
      throw node_.error(error.what());
    }
  }

  std::vector<std::string> read_missing(const Node& missing) {
    std::vector<std::string> codes, written;
    for (const Node& node :
         missing.kind == Node::Kind::array ? missing.children : std::vector{missing}) {
      const bool is_word = node.kind == Node::Kind::string;
      codes.push_back(is_word ? node.as_string() : toml_real(node.as_real()));
      written.push_back(is_word ? toml_string(codes.back()) : codes.back());
    }
    note("missing", '[' + listed(written) + ']');
    return codes;
  }

  ColumnChoices read_columns(const Node& columns) {
    constexpr std::int64_t last_column = 100'000;
    ColumnChoices choices;
    const auto add = [&](const Node& node) {
      if (node.kind == Node::Kind::string && !node.as_string().empty()) {
        return toml_string(choices.emplace_back().name = node.as_string());
      }
      return std::to_string(choices.emplace_back().number =
                                static_cast<std::size_t>(node.as_integer(1, last_column)));
    };
    const std::vector<Node>& pair =
        pair_in(columns, R"(["time", "level"], [1, 3] or [["year", "month", "day"], "level"])");
    std::vector<std::string> parts;
    if (pair[0].kind == Node::Kind::array)
      std::ranges::transform(pair[0].children, std::back_inserter(parts), add);
    const std::string argument = parts.empty() ? add(pair[0]) : '[' + listed(parts) + ']';
    note("columns", fmt::format("[{}, {}]", argument, add(pair[1])));
    return choices;
  }

  Series from_points(const Node& points) {
    for (const char* key : {"columns", "missing", "sort", "dates", "zone", "origin"}) {
      if (const Node* node = node_.find(key)) throw node->error("is only for a file; remove it");
    }
    Series series;
    std::vector<double>& arguments = series.arguments;
    std::vector<std::string> written;
    for (const Node& point : points.as_array()) {
      const std::vector<Node>& pair = pair_in(point, "[0, 2.5]");
      const double argument = pair[0].as_real();
      if (!arguments.empty() && argument < arguments.back()) {
        throw point.error(
            fmt::format("the arguments must rise, but {} follows {}", argument, arguments.back()));
      }
      if (arguments.size() > 1 && argument == arguments[arguments.size() - 2]) {
        throw point.error(fmt::format("{} stands in three points; a jump takes two", argument));
      }
      arguments.push_back(argument);
      series.values.push_back(pair[1].as_real());
      written.push_back(toml_reals({argument, series.values.back()}));
    }
    if (arguments.empty()) throw points.error("is empty; give at least one point");
    note("points", '[' + listed(written) + ']');
    return series;
  }

  void apply_scale(const Node& scale, Series& series) {
    std::vector<double> factors;
    for (const Node& node : pair_in(scale, "[3600, 1]")) {
      const std::size_t k = factors.size();
      const double factor = factors.emplace_back(node.as_real());
      if (k == 0 && factor == 0) throw node.error("must not be zero");
      for (double& number : k == 0 ? series.arguments : series.values) {
        number *= factor;
        if (!std::isfinite(number)) throw node.error("is too large for the table's numbers");
      }
      if (std::abs(factor) != 1) series.units[k].clear();
    }
    for (TableFunction::EmptyRow& row : series.empty_rows) row.argument *= factors[0];
    if (factors[0] < 0) {
      std::ranges::reverse(series.arguments);
      std::ranges::reverse(series.values);
    }
    note("scale", toml_reals(factors));
  }

  TableFunction finished(Series series) {
    description_.settings = toml_inline_table(settings_);
    description_.units = series.units;
    description_.empty_rows = std::move(series.empty_rows);
    zero_ = series.zero;
    return {std::move(description_), std::move(series.arguments), std::move(series.values)};
  }

  const Node& node_;
  const std::filesystem::path& folder_;
  std::string start_;
  std::optional<Stamp> zero_;
  TableFunction::Description description_;
  std::vector<std::string> settings_;
};

/// Where a table with dates or times of day has its t = 0.
struct TableZero {
  const Node* node;
  Stamp stamp;

  bool has_origin() const { return node->find("origin") != nullptr; }
};

StartDate read_start(const Node& node) try {
  StartDate start{date_in(node, {}), 0, {}};
  Stamp stamp = read_dates({start.text}, {})[0];
  if (!stamp.has_date) throw node.error("needs a date, as in \"2024-03-31 12:30\"");
  set_zone(stamp, {});
  start.seconds = stamp.seconds + stamp.fraction, start.offset = stamp.offset;
  return start;
} catch (const BadDate&) {
  throw node.error(
      "is ambiguous; write it like \"2024-03-31 12:30\" or \"2024-03-31 12:30 +01:00\"");
}

/// Refuses tables that put t = 0 at different moments, unless their origins say so.
void share_clock(std::vector<TableZero> zeros, RunDescription& run) {
  // The first decides: one with a date and a zone, if there is one.
  std::ranges::stable_sort(zeros, {}, [](const TableZero& zero) {
    return std::tuple(zero.has_origin(), !zero.stamp.has_date, !zero.stamp.offset);
  });
  if (zeros.empty() || zeros[0].has_origin()) return;
  const Stamp& first = zeros[0].stamp;
  const bool has_start = run.start.has_value();
  if (!has_start && first.has_date) run.start = {{}, first.seconds + first.fraction, {}};
  if (run.start && !run.start->offset) run.start->offset = first.offset;
  const double start_of_day =
      run.start ? run.start->seconds - 86'400 * std::floor(run.start->seconds / 86'400)
                : first.seconds + first.fraction;
  for (const TableZero& zero : zeros) {
    const auto& [node, stamp] = zero;
    const bool has_origin = zero.has_origin();
    if (!stamp.has_date) {
      // Times from 0:00 have elapsed, and belong to no clock.
      const double time = stamp.seconds + stamp.fraction;
      if (has_origin || time == 0 || std::abs(time - start_of_day) < 1e-3) continue;
      throw node->error(
          "has times without dates, and begins at another time than the run; give it origin = "
          "\"06:00\" or the like, the time that is t = 0");
    }
    if (has_start && (has_origin || !stamp.offset)) continue;
    if (!first.has_date ||
        (stamp - first == 0 && stamp.offset.has_value() == first.offset.has_value()))
      continue;
    const std::string& other = zeros[0].node->place.key;
    if (has_start)
      throw node->error(fmt::format(
          "has another zone than {}, so time.start is ambiguous; add a zone to that", other));
    if (stamp.offset.has_value() != first.offset.has_value()) {
      throw node->error(
          fmt::format("only one of this table and {} has a zone; give the other the key zone, and "
                      "give time.start",
                      other));
    }
    throw node->error(
        fmt::format("begins {:.9g} s {} {}, so the two disagree on t = 0; give time.start, the "
                    "date and time at which the run begins",
                    std::abs(stamp - first), stamp - first > 0 ? "after" : "before", other));
  }
}

}  // namespace

void read_tables(const Node& tables, const Node* start, const std::filesystem::path& folder,
                 RunDescription& run) {
  if (start != nullptr) run.start = read_start(*start);
  if (tables.kind != Node::Kind::table) throw tables.wrong_kind("a table of named data tables");
  std::vector<TableZero> zeros;
  for (const Node& node : tables.children) {
    require_free_name(node, run);
    if (read_raster_entry(node, folder, run)) continue;
    TableEntry entry(node, folder, run.start ? run.start->text : "");
    auto table = std::make_shared<TableFunction>(entry.read());
    if (const std::optional<Stamp>& zero = entry.zero()) zeros.push_back({&node, *zero});
    // The output of a finite-volume code covers its domain, although no row stands at either end.
    if (!table->description().file.empty() && are_cell_centres(table->arguments(), run.mesh)) {
      table->extend_to(run.mesh.x_min, run.mesh.x_max);
    }
    run.tables.push_back(std::move(table));
  }
  share_clock(std::move(zeros), run);
}

}  // namespace incell::engine
