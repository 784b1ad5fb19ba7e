#include "io/run_file/network_tables.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "io/run_file/definitions.hpp"
#include "io/table/cells.hpp"
#include "io/table/lines.hpp"
#include "problem/formula_text.hpp"

namespace incell::engine {
namespace {

using KeyPath = std::vector<std::string>;

/// The short names of columns. Any other is a dotted key of the run file.
const std::map<std::string, std::map<std::string, KeyPath, std::less<>>> short_columns{
    {"reaches",
     {{"from", {"boundary", "left", "junction"}},
      {"to", {"boundary", "right", "junction"}},
      {"length", {"mesh", "x_max"}},
      {"x_min", {"mesh", "x_min"}},
      {"x_max", {"mesh", "x_max"}},
      {"cells", {"mesh", "cells"}},
      {"sections", {"sections"}}}},
    {"junctions",
     {{"first", {"between", "0"}},
      {"second", {"between", "1"}},
      {"equal", {"equal", "0"}},
      {"x", {"at", "0"}},
      {"y", {"at", "1"}}}},
    {"lumped", {}}};

void collect_words(const Node& node, std::set<std::string, std::less<>>& words) {
  if (node.text) {
    for (const std::string_view word : formula_names_in(*node.text)) words.emplace(word);
  }
  for (const Node& child : node.children) collect_words(child, words);
}

/// Gives `table` the keys of `row` that it lacks. The value of an end, or an array, stands whole.
void add_lacking(Node& table, Node row) {
  if (table.kind != Node::Kind::table || row.kind != Node::Kind::table) return;
  for (Node& child : row.children) {
    const auto own = std::ranges::find(table.children, child.name, &Node::name);
    if (own == table.children.end()) {
      table.children.push_back(std::move(child));
    } else if (row.name != "boundary") {
      add_lacking(*own, std::move(child));
    }
  }
}

class NetworkTable {
 public:
  NetworkTable(const std::filesystem::path& file, std::string kind, const Declaration& declaration)
      : lines_(file), source_(file.string()), kind_(std::move(kind)), declaration_(declaration) {}

  std::vector<Node> rows() {
    read_header();
    std::vector<Node> rows;
    std::vector<std::string_view> cells;
    for (std::string line; lines_.next(line);) {
      if (holds_no_data(line)) continue;
      if (!split_cells(line, separator_, header_.size(), cells))
        throw place("").error("a quotation mark is not closed");
      while (cells.size() > header_.size() && cells.back().empty()) cells.pop_back();
      if (cells.size() > header_.size()) {
        throw place("").error(
            fmt::format("has {} cells, and the header {}; put a formula that has commas in "
                        "quotation marks",
                        cells.size(), header_.size()));
      }
      cells.resize(header_.size());
      if (rows.size() == most_reaches)
        throw place("").error(
            fmt::format("more than the limit of {} rows; give fewer", most_reaches));
      rows.push_back(row_of(cells));
    }
    return rows;
  }

 private:
  Place place(std::string key) const {
    return {source_, static_cast<int>(lines_.number()), std::move(key)};
  }

  void read_header() {
    std::string line;
    while (lines_.next(line) && holds_no_data(line)) continue;
    separator_ = std::ranges::max(std::array{',', ';', '\t'}, {},
                                  [&](char c) { return std::ranges::count(line, c); });
    for (const std::string& cell : header_cells(line, separator_)) {
      const std::string name(column_name(cell));
      if (!name.empty() && std::ranges::count(header_, name) > 0)
        throw place(name).error("the header has this column twice; remove one");
      header_.push_back(name);
    }
    name_column_ = std::ranges::find(header_, "name") - header_.begin();
    if (name_column_ == header_.size())
      throw place("").error("the header needs a column called name, beside those of the keys");
  }

  KeyPath path_of(const std::string& column) const {
    const auto& shorts = short_columns.at(kind_);
    if (const auto known = shorts.find(column); known != shorts.end()) return known->second;
    KeyPath path(1);
    for (const char letter : column)
      letter == '.' ? void(path.emplace_back()) : path.back().push_back(letter);
    if (kind_ != "reaches") return path;
    if (path.size() == 2 && path[0] == "initial" && path[1] != "file")
      return {"initial", "states", "0", path[1]};
    if (path.size() > 1) return path;
    const bool is_parameter =
        std::ranges::count(declaration_.parameters, column, &ParameterInfo::name) > 0;
    return {is_parameter ? "parameters" : "constants", column};
  }

  void put(Node& row, const KeyPath& path, std::string_view cell, const std::string& column) const {
    Node* node = &row;
    for (const std::string& part : path) {
      if (part == "0" || part == "1") node->kind = Node::Kind::array;
      node = &child_table(*node, part);
      node->place = place(column);
    }
    const bool is_name = path.back() == "junction" || path[0] == "between";
    const std::optional<TableNumber> number = is_name ? std::nullopt : parse_table_number(cell);
    if (number && number->decimal_mark == ',' && number->may_be_grouped && separator_ != ';')
      throw node->error(
          fmt::format("{} is ambiguous; write it with a point, or with no comma", cell));
    node->kind = number ? Node::Kind::real : Node::Kind::string;
    if (number) {
      node->real = number->value;
      return;
    }
    node->text.emplace();
    // A table writes a quotation mark twice.
    for (std::size_t at = 0; at < cell.size(); at += cell.substr(at).starts_with("\"\"") ? 2 : 1)
      node->text->push_back(cell[at]);
  }

  Node row_of(const std::vector<std::string_view>& cells) const {
    Node row;
    put(row, {"junction"}, cells[name_column_], "name");
    row.name = row.children[0].as_string();
    row.children.clear();
    row.place = place(kind_ + '.' + row.name);
    for (std::size_t c = 0; c < cells.size(); ++c) {
      if (c == name_column_ || cells[c].empty() || header_[c].empty()) continue;
      put(row, path_of(header_[c]), cells[c], header_[c]);
      if (header_[c] != "length" || kind_ != "reaches") continue;
      if (std::ranges::count(header_, "x_min") + std::ranges::count(header_, "x_max") > 0)
        throw place("length").error("x_min or x_max is given too; keep one of the two forms");
      put(row, {"mesh", "x_min"}, "0", "length");
      put(row, {"constants", "length"}, cells[c], "length");
    }
    for (Node& child : row.children) {
      if (child.kind == Node::Kind::array) std::ranges::sort(child.children, {}, &Node::name);
    }
    return row;
  }

  TableLines lines_;
  std::string source_, kind_;
  const Declaration& declaration_;
  char separator_ = ',';
  std::vector<std::string> header_;
  std::size_t name_column_ = 0;
};

// Tables often have columns of remarks. One that no formula names may also be a misspelt key.
void drop_unused_columns(std::vector<Node>& rows, const Node& root, const Declaration& declaration,
                         std::vector<std::string>& notices) {
  std::set<std::string, std::less<>> words, dropped;
  collect_words(root, words);
  for (const Node& row : rows) collect_words(row, words);
  std::vector<std::string> known;
  for (const auto& column : short_columns.at("reaches")) known.push_back(column.first);
  for (const ParameterInfo& parameter : declaration.parameters) known.push_back(parameter.name);
  for (Node& row : rows) {
    std::erase_if(child_table(row, "constants").children, [&](const Node& constant) {
      if (words.contains(constant.name)) return false;
      if (constant.name != "length" && dropped.insert(constant.name).second) {
        notices.push_back(fmt::format("{}: no formula uses the column {}, so it is left out{}",
                                      constant.place.source, in_quotes(constant.name),
                                      suggestion(constant.name, known)));
      }
      return true;
    });
  }
}

}  // namespace

Node& child_table(Node& table, std::string_view name) {
  if (table.kind != Node::Kind::table && table.kind != Node::Kind::array)
    throw table.wrong_kind("a table of the form { key = value }");
  const auto found = std::ranges::find(table.children, name, &Node::name);
  if (found != table.children.end()) return *found;
  Node child;
  child.name = name;
  child.place = {table.place.source, table.place.line, table.key_of_child(name)};
  return table.children.emplace_back(std::move(child));
}

void add_network_tables(Node& root, const Declaration& declaration,
                        const std::filesystem::path& folder, std::vector<std::string>& notices) {
  // The reaches come last, since the others may name their columns.
  for (const char* kind : {"lumped", "junctions", "reaches"}) {
    const Node* file = child_table(root, "network").find(kind);
    if (file == nullptr) continue;
    std::vector<Node> rows = NetworkTable(read_path(*file, folder), kind, declaration).rows();
    if (rows.empty()) throw file->error("the table has no rows; give some, or leave this key out");
    if (kind == std::string_view("reaches")) drop_unused_columns(rows, root, declaration, notices);
    std::vector<Node>& entries = child_table(root, kind).children;
    std::map<std::string, Node> given;
    for (Node& entry : entries) given.emplace(entry.name, Node()).first->second = std::move(entry);
    entries.clear();
    for (Node& row : rows) {
      auto own = given.extract(row.name);
      if (own) add_lacking(row, std::exchange(row, std::move(own.mapped())));
      entries.push_back(std::move(row));
    }
    for (auto& entry : given) entries.push_back(std::move(entry.second));
  }
}

}  // namespace incell::engine
