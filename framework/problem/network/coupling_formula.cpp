#include "problem/network/coupling_formula.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "base/nearest.hpp"

namespace incell::engine {
namespace {

/// Nested calls of a model's functions multiply the length of a formula.
constexpr std::size_t longest_expansion = 4000;

bool is_in_dotted_name(char letter) {
  return std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '_' || letter == '.';
}

/// The text with each name, dotted or not, replaced by change(name, rest). That may consume some of
/// the text that follows the name.
template <class Change>
std::string with_names_changed(std::string_view text, const Change& change) {
  std::string result;
  while (!text.empty()) {
    const auto length = std::ranges::find_if_not(text, is_in_dotted_name) - text.begin();
    const std::string_view word = text.substr(0, std::max<std::size_t>(length, 1));
    text.remove_prefix(word.size());
    // A reach may be called 12, but a number has no end in it.
    const bool is_name = std::isalpha(static_cast<unsigned char>(word[0])) != 0 || word[0] == '_' ||
                         std::ranges::count(word, '.') > 1;
    result += is_name ? change(word, text) : std::string(word);
  }
  return result;
}

/// Takes "(a, b)" from the front of the text. Empty if no such list is there.
std::vector<std::string_view> take_arguments(std::string_view& text) {
  std::size_t start = text.find_first_not_of(' ');
  if (start == std::string_view::npos || text[start] != '(') return {};
  std::vector<std::string_view> arguments;
  int depth = 0;
  for (std::size_t at = start++; at < text.size(); ++at) {
    depth += text[at] == '(' ? 1 : text[at] == ')' ? -1 : 0;
    if (depth > 1 || (depth == 1 && text[at] != ',')) continue;
    arguments.push_back(text.substr(start, at - start));
    start = at + 1;
    if (depth > 0) continue;
    text.remove_prefix(start);
    return arguments;
  }
  return {};
}

std::string with_functions_expanded(std::string_view text,
                                    const std::vector<ModelFunction>& functions,
                                    const Place& place) {
  return with_names_changed(text, [&](std::string_view word, std::string_view& rest) {
    const auto function = std::ranges::find(functions, word, &ModelFunction::name);
    // The name is free for a constant or a reach.
    if (function == functions.end() || rest.find('(') != rest.find_first_not_of(' ') ||
        rest.empty())
      return std::string(word);
    const std::vector<std::string_view> arguments = take_arguments(rest);
    if (arguments.size() != function->arguments.size()) {
      throw place.error(fmt::format("write {}({})", word, listed(function->arguments)));
    }
    std::map<std::string, std::string, std::less<>> known;
    for (std::size_t a = 0; a < arguments.size(); ++a) {
      known[function->arguments[a]] =
          '(' + with_functions_expanded(arguments[a], functions, place) + ')';
    }
    const auto substitute = [&](std::string_view name, std::string_view /*rest*/) {
      const auto found = known.find(name);
      return found != known.end() ? found->second : std::string(name);
    };
    std::string value;
    for (const auto& [name, formula] : function->steps) {
      value = known[name] = '(' + with_names_changed(formula, substitute) + ')';
      if (value.size() <= longest_expansion) continue;
      throw place.error(fmt::format("the arguments of {} are too long; shorten them", word));
    }
    return value;
  });
}

template <class Map>
std::vector<std::string> keys_of(const Map& map) {
  std::vector<std::string> keys;
  keys.reserve(map.size());
  for (const auto& entry : map) keys.push_back(entry.first);
  return keys;
}

Reference end_variable_named(std::string_view word, const CouplingNames& names,
                             const CouplingScope& scope, const Place& place) {
  const std::string_view end = word.substr(0, word.rfind('.')),
                         variable = word.substr(end.size() + 1);
  const auto found = std::ranges::find(names.variables, variable);
  if (found == names.variables.end()) {
    throw place.error(fmt::format("{} ends in no variable of the model{} (choose from: {})",
                                  in_quotes(word), suggestion(variable, names.variables),
                                  listed(names.variables)));
  }
  const bool is_alias = !scope.between.empty() && (end == "first" || end == "second");
  const End which = is_alias ? scope.between[end == "first" ? 0 : 1] : names.end_named(end, place);
  return {Reference::Kind::end, which.number(), static_cast<int>(found - names.variables.begin())};
}

}  // namespace

End CouplingNames::end_named(std::string_view name, const Place& place) const {
  const std::size_t dot = name.rfind('.');
  const std::string_view side = name.substr(dot + 1);
  if ((side != "left" && side != "right") || reaches.empty() != (dot == std::string_view::npos)) {
    throw place.error(fmt::format("{} names no end; write {}", in_quotes(name),
                                  reaches.empty() ? "left or right" : "REACH.left or REACH.right"));
  }
  End end{0, side == "left" ? Side::left : Side::right};
  if (reaches.empty()) return end;
  const std::string_view reach = name.substr(0, dot);
  const auto found = reaches.find(reach);
  if (found == reaches.end()) {
    throw place.error(fmt::format("there is no reach {}{}", in_quotes(reach),
                                  suggestion(reach, keys_of(reaches))));
  }
  end.reach = found->second;
  return end;
}

bool CouplingNames::are_in(std::string_view text) const {
  bool is_found = false;
  with_names_changed(text, [&](std::string_view word, std::string_view rest) {
    is_found = is_found || word.find('.') != std::string_view::npos || lumped.contains(word) ||
               (std::ranges::count(functions, word, &ModelFunction::name) > 0 &&
                !take_arguments(rest).empty());
    return std::string();
  });
  return is_found;
}

CouplingFormula compile_coupling(const std::string& text, const CouplingNames& names,
                                 const CouplingScope& scope, const Place& place) {
  CouplingFormula result{.text = text, .place = place};
  FormulaNames known = scope.constants;
  known.t = true;
  std::vector<ModelFunction> functions = names.functions;
  std::erase_if(functions, [&](const ModelFunction& function) {
    return std::ranges::any_of(known.tables, [&](const auto& table) {
      return table->description().name == function.name;
    });
  });
  std::vector<std::string> words;
  const auto resolve = [&](std::string_view word, std::string_view /*rest*/) {
    const auto seen = std::ranges::find(words, word);
    if (seen != words.end()) return known.variables[seen - words.begin()];
    std::string name(word);
    const auto own = std::ranges::find(names.variables, word);
    if (word.find('.') != std::string_view::npos) {
      result.references.push_back(end_variable_named(word, names, scope, place));
      // The parser knows no dots in names.
      std::ranges::replace(name, '.', '_');
      while (std::isdigit(static_cast<unsigned char>(name[0])) != 0 ||
             known.constants.contains(name) || names.lumped.contains(name) ||
             std::ranges::count(known.variables, name) > 0) {
        name.insert(0, "_");
      }
    } else if (const auto lumped = names.lumped.find(word); lumped != names.lumped.end()) {
      result.references.push_back({Reference::Kind::lumped, lumped->second});
    } else if (own == names.variables.end()) {
      return name;
    } else if (scope.has_own_end) {
      result.references.push_back(
          {Reference::Kind::own, 0, static_cast<int>(own - names.variables.begin())});
    } else {
      throw place.error(fmt::format("{0} of which end? Write {1}right.{0}, for example", word,
                                    names.reaches.empty() ? "" : "REACH."));
    }
    words.emplace_back(word);
    return known.variables.emplace_back(name);
  };
  const std::string plain =
      with_names_changed(with_functions_expanded(text, functions, place), resolve);
  result.is_one_name = known.variables.size() == 1 && plain == known.variables[0];
  if (result.is_one_name) return result;
  try {
    result.formula = Formula(plain, known, place);
  } catch (const Error&) {
    // The same failure, with more names to suggest.
    constexpr std::size_t most_suggested = 30;
    std::vector<std::string> more = keys_of(names.lumped);
    more.resize(std::min(more.size(), most_suggested));
    if (scope.has_own_end) more.insert(more.end(), names.variables.begin(), names.variables.end());
    for (const std::string& name : more) {
      if (std::ranges::count(known.variables, name) == 0) known.variables.push_back(name);
    }
    result.formula = Formula(plain, known, place);
    throw;
  }
  return result;
}

}  // namespace incell::engine
