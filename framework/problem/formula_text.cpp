#include "problem/formula_text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>

namespace incell::engine {
namespace {

/// Each middle term of a chain is written twice, so nested chains could grow without bound.
constexpr std::size_t longest_translation = 19'000;

bool is_name_letter(char letter) {
  return std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '_';
}

/// The text with ^ for **, and no blank between a function and its bracket.
std::string in_parser_spelling(std::string_view text, const Place& place) {
  std::string result;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const std::string_view rest = text.substr(at);
    if ((rest[0] & 0x80) != 0 || rest[0] == '"' || rest[0] == '\0') {
      throw place.error(
          fmt::format("the formula {} has a character that formulas do not know; use "
                      "ASCII, such as pi, - and *",
                      in_quotes(text)));
    }
    if (rest.size() > 1 && rest[1] == '=' && std::string_view("<>!=").find(rest[0]) != rest.npos) {
      result += rest.substr(0, 2);
      ++at;
    } else if (rest[0] == '=') {
      throw place.error(
          fmt::format("the formula {} has a lone =; compare with ==", in_quotes(text)));
    } else if (rest.starts_with("**")) {
      result += '^';
      ++at;
    } else {
      if (rest[0] == '(') result.erase(result.find_last_not_of(" \t\n") + 1);
      result += rest[0];
    }
  }
  return result;
}

int bracket_change(char letter) { return letter == '(' ? 1 : letter == ')' ? -1 : 0; }

struct Operands {
  std::vector<std::string_view> terms, operators;
};

/// Parts the text at those of the operators that stand outside all brackets.
Operands split_at(std::string_view text, std::initializer_list<std::string_view> operators) {
  Operands result;
  std::size_t start = 0;
  int depth = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    depth += bracket_change(text[at]);
    const auto* found = std::ranges::find_if(
        operators, [&](std::string_view word) { return text.substr(at).starts_with(word); });
    if (depth != 0 || found == operators.end()) continue;
    result.terms.push_back(text.substr(start, at - start));
    result.operators.push_back(*found);
    start = at + found->size();
    at = start - 1;
  }
  result.terms.push_back(text.substr(start));
  return result;
}

/// Descends through the operators in the order of their precedence.
class Translator {
 public:
  Translator(std::string_view text, const std::vector<std::string>& tables, const Place& place,
             const std::vector<std::string>& rasters)
      : text_(text), tables_(tables), rasters_(rasters), place_(place) {}

  Translation translate() {
    std::string expression = list(in_parser_spelling(text_, place_));
    std::ranges::sort(switches_);
    switches_.erase(std::unique(switches_.begin(), switches_.end()), switches_.end());
    return {std::move(expression), std::move(switches_)};
  }

 private:
  std::string list(std::string_view text) {
    const Operands parts = split_at(text, {",", "?", ":"});
    std::string result = logic(parts.terms[0]);
    for (std::size_t i = 1; i < parts.terms.size(); ++i) {
      result.append(parts.operators[i - 1]).append(logic(parts.terms[i]));
    }
    return result;
  }

  // The optimiser of muparser 2.3.3 would truncate the constants in 0.5 && 1.
  std::string logic(std::string_view text) {
    const Operands parts = split_at(text, {"&&", "||"});
    if (parts.operators.empty()) return comparison(text);
    std::string result;
    for (std::size_t i = 0; i < parts.terms.size(); ++i) {
      result += fmt::format("{}(({})!=0)", i > 0 ? parts.operators[i - 1] : "",
                            comparison(parts.terms[i]));
    }
    return result;
  }

  std::string comparison(std::string_view text) {
    const Operands parts = split_at(text, {"<=", ">=", "==", "!=", "<", ">"});
    std::string left = arithmetic(parts.terms[0]);
    if (parts.operators.empty()) return left;
    std::vector<std::string> links;
    for (std::size_t i = 0; i < parts.operators.size(); ++i) {
      const std::string_view sign = parts.operators[i];
      if (i > 0 && (sign[0] != parts.operators[0][0] || sign[0] == '=' || sign[0] == '!')) {
        throw place_.error(
            fmt::format("the formula {} chains {} and {}; join the comparisons with &&",
                        in_quotes(text_), parts.operators[i - 1], sign));
      }
      std::string right = arithmetic(parts.terms[i + 1]);
      links.push_back(fmt::format("({}{}{})", left, sign, right));
      if (sign[0] == '<' || sign[0] == '>') switches_.push_back(links.back());
      left = std::move(right);
    }
    std::string result = fmt::format("({})", fmt::join(links, "&&"));
    if (result.size() > longest_translation) {
      throw place_.error("the formula has too many comparisons; give the data in a table");
    }
    return result;
  }

  std::string arithmetic(std::string_view text) {
    std::string result;
    for (std::size_t open = 0; (open = text.find('(')) != std::string_view::npos;) {
      std::size_t close = open, start = open;
      for (int depth = 1; depth > 0 && ++close < text.size();) depth += bracket_change(text[close]);
      if (close == text.size()) break;
      while (start > 0 && is_name_letter(text[start - 1])) --start;
      result.append(text.substr(0, start));
      result +=
          call(text.substr(start, open - start), list(text.substr(open + 1, close - open - 1)));
      text.remove_prefix(close + 1);
    }
    return result.append(text);
  }

  /// `name` is empty for plain brackets.
  std::string call(std::string_view name, const std::string& inside) {
    const std::vector<std::string_view> arguments = split_at(inside, {","}).terms;
    if (const auto table = std::ranges::find(tables_, name); table != tables_.end()) {
      if (arguments.size() != 1 || inside.empty()) {
        throw place_.error(fmt::format("the table {0} takes one argument, as in {0}(x)", name));
      }
      const auto number = table - tables_.begin();
      switches_.push_back(fmt::format("{}({},{})", table_stretch_function, number, inside));
      return fmt::format("{}({},{})", table_value_function, number, inside);
    }
    if (const auto raster = std::ranges::find(rasters_, name); raster != rasters_.end()) {
      if (arguments.size() != 2)
        throw place_.error(
            fmt::format("the raster {0} takes two arguments, as in {0}(x, y)", name));
      return fmt::format("{}({},{})", raster_value_function, raster - rasters_.begin(), inside);
    }
    std::string result = fmt::format("{}({})", name, inside);
    if (name == "floor" || name == "ceil" || name == "round" || name == "rint") {
      switches_.push_back(result);
    } else if (name == "sign" || name == "abs" || name == "atan2") {
      switches_.push_back(fmt::format("(({})<0)", arguments[0]));
    } else if (name == "mod" && arguments.size() == 2) {
      switches_.push_back(fmt::format("floor(({})/({}))", arguments[0], arguments[1]));
    } else if ((name == "min" || name == "max") && arguments.size() == 2) {
      switches_.push_back(fmt::format("(({})<({}))", arguments[0], arguments[1]));
    }
    return result;
  }

  std::string_view text_;
  const std::vector<std::string>&tables_, &rasters_;
  const Place& place_;
  std::vector<std::string> switches_;
};

}  // namespace

bool is_formula_name(std::string_view word) {
  return !word.empty() && std::isdigit(static_cast<unsigned char>(word[0])) == 0 &&
         std::ranges::all_of(word, is_name_letter);
}

std::vector<std::string_view> formula_names_in(std::string_view text) {
  std::vector<std::string_view> names;
  for (std::size_t start = 0, end = 0; start < text.size(); start = end + 1) {
    for (end = start; end < text.size() && is_name_letter(text[end]);) ++end;
    const std::string_view word = text.substr(start, end - start);
    if (is_formula_name(word) && (start == 0 || text[start - 1] != '.')) names.push_back(word);
  }
  return names;
}

Translation translate_formula(std::string_view text, const std::vector<std::string>& tables,
                              const Place& place, const std::vector<std::string>& rasters) {
  return Translator(text, tables, place, rasters).translate();
}

}  // namespace incell::engine
