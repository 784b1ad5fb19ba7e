#include "problem/formula.hpp"

#include <fmt/format.h>
#include <muParser.h>

#include <algorithm>
#include <cmath>
#include <mutex>
#include <utility>

#include "base/nearest.hpp"
#include "problem/formula_text.hpp"

namespace incell::engine {
namespace {

constexpr std::size_t longest_formula = 4000;

template <int sign>
double extreme(const double* values, int count) {
  double result = values[0];
  for (int k = 1; k < count; ++k) {
    if (std::isnan(values[k]) || sign * values[k] > sign * result) result = values[k];
  }
  return result;
}

// The library's own list varies between its versions, and has random numbers in some.
void define_functions(mu::Parser& parser) {
  const std::initializer_list<std::pair<const char*, double (*)(double)>> of_one{
      {"sin", std::sin},
      {"cos", std::cos},
      {"tan", std::tan},
      {"asin", std::asin},
      {"acos", std::acos},
      {"atan", std::atan},
      {"sinh", std::sinh},
      {"cosh", std::cosh},
      {"tanh", std::tanh},
      {"asinh", std::asinh},
      {"acosh", std::acosh},
      {"atanh", std::atanh},
      {"exp", std::exp},
      {"log", std::log},
      {"ln", std::log},
      {"log2", std::log2},
      {"log10", std::log10},
      {"sqrt", std::sqrt},
      {"cbrt", std::cbrt},
      {"abs", std::fabs},
      {"floor", std::floor},
      {"ceil", std::ceil},
      {"round", std::round},
      {"rint", std::rint},
      {"erf", std::erf},
      {"erfc", std::erfc},
      {"sech", [](double a) { return 1 / std::cosh(a); }},
      {"sign", [](double a) { return a > 0   ? 1
                                     : a < 0 ? -1
                                             : a; }}};
  const std::initializer_list<std::pair<const char*, double (*)(double, double)>> of_two{
      {"pow", std::pow},
      {"atan2", std::atan2},
      {"hypot", std::hypot},
      {"mod", [](double a, double b) { return a - b * std::floor(a / b); }}};
  parser.ClearFun();
  for (const auto& [name, function] : of_one) parser.DefineFun(name, function);
  for (const auto& [name, function] : of_two) parser.DefineFun(name, function);
  parser.DefineFun("min", &extreme<-1>);
  parser.DefineFun("max", &extreme<1>);
}

/// The parsers of one formula for one thread, and the values that they read.
struct Evaluator {
  const TableFunctions* tables = nullptr;
  mu::Parser value;
  std::array<std::vector<mu::Parser>, 2> switches;  ///< for each axis
  std::array<double, 2> point{};                    ///< x and t
  std::vector<double> variables;
  Corners corners = Corners::kinks;
  const TableFunction* refusing = nullptr;
  double refused = 0;
};

// muparser 2.3.3 passes no context to a function.
thread_local Evaluator* running_evaluator = nullptr;

double table_value(double number, double argument) {
  Evaluator& evaluator = *running_evaluator;
  const TableFunction& table = *evaluator.tables->at(static_cast<std::size_t>(number));
  const double value = table(argument);
  if (std::isnan(value) && !std::isnan(argument)) {
    evaluator.refusing = &table;
    evaluator.refused = argument;
  }
  return value;
}

double table_stretch(double number, double argument) {
  const Evaluator& evaluator = *running_evaluator;
  return evaluator.tables->at(static_cast<std::size_t>(number))
      ->stretch(argument, evaluator.corners);
}

std::string explained(const mu::ParserError& error, const FormulaNames& known) {
  const std::vector<std::string_view> words = formula_names_in(error.GetToken());
  if (error.GetCode() != mu::ecUNASSIGNABLE_TOKEN || words.empty() ||
      !error.GetToken().starts_with(words[0])) {
    return error.GetMsg() + "; check its brackets and operators, and write products with *";
  }
  const std::string word(words[0]);
  std::vector<std::string> names;
  if (known.t) names.emplace_back("t");
  if (known.x) names.emplace_back("x");
  names.insert(names.end(), known.variables.begin(), known.variables.end());
  for (const auto& constant : known.constants) names.push_back(constant.first);
  bool is_function = is_formula_function(word);
  for (const auto& table : known.tables) {
    names.push_back(table->description().name);
    is_function = is_function || names.back() == word;
  }
  if (is_function) return fmt::format("write {}(...), with brackets", word);
  const std::string allowed = listed(names);
  mu::Parser parser;
  define_functions(parser);
  for (const auto& function : parser.GetFunDef()) names.push_back(function.first);
  return fmt::format("unknown name {}{} (here it may use {}, and functions such as sin and exp)",
                     in_quotes(word), word.size() > 1 ? suggestion(word, names) : "", allowed);
}

/// The number with the fewest digits between two that are close: the one that the user wrote.
double roundest_between(double low, double high) {
  if (low <= 0 && high >= 0) return 0;
  // While the last digit's steps are wider than the gap, fewer digits find no other number.
  const double spanned = std::floor(std::log10(std::abs(high) / (high - low))) - 1;
  for (int digits = static_cast<int>(std::clamp(spanned, 1.0, 14.0)); digits < 17; ++digits) {
    const double rounded = std::strtod(fmt::format("{:.{}g}", high, digits).c_str(), nullptr);
    if (rounded >= low && rounded <= high) return rounded;
  }
  return high;
}

}  // namespace

/// A formula that varies. It lends each caller an evaluator that no other thread is using.
class Formula::Program {
 public:
  Program(std::string_view text, FormulaNames known, Place where)
      : names(std::move(known)), place(std::move(where)) {
    // A model may name its variables and parameters as it likes.
    const auto is_taken = [](const std::string& name) {
      return !is_formula_name(name) || name == "x" || name == "t" || is_formula_function(name);
    };
    for (const std::string& name : names.variables) names.constants.erase(name);
    std::erase_if(names.constants, [&](const auto& constant) { return is_taken(constant.first); });
    const std::vector<std::string_view> words = formula_names_in(text);
    for (std::size_t k = 0; k < names.variables.size(); ++k) {
      const std::string& name = names.variables[k];
      if (std::ranges::count(words, name) > 0 && !is_taken(name)) variables.push_back(k);
    }
    uses = {std::ranges::count(words, "x") > 0, std::ranges::count(words, "t") > 0};

    std::vector<std::string> tables;
    tables.reserve(names.tables.size());
    for (const auto& table : names.tables) tables.push_back(table->description().name);
    Translation translation = translate_formula(text, tables, place);
    expression_ = std::move(translation.expression);
    for (std::string& candidate : translation.switches) {
      if (const auto axis = only_axis(candidate)) switches[*axis].push_back(std::move(candidate));
    }
  }

  class Loan {
   public:
    explicit Loan(Program& program) : program_(program), evaluator_(program.take()) {
      running_evaluator = evaluator_.get();
      evaluator_->refusing = nullptr;
    }
    ~Loan() {
      const std::scoped_lock lock(program_.lending_);
      program_.idle_.push_back(std::move(evaluator_));
    }
    Evaluator* operator->() const { return evaluator_.get(); }

   private:
    Program& program_;
    std::unique_ptr<Evaluator> evaluator_;
  };

  FormulaNames names;
  Place place;
  std::array<bool, 2> uses{};
  std::vector<std::size_t> variables;  ///< those that it uses
  std::array<std::vector<std::string>, 2> switches;

 private:
  std::optional<std::size_t> only_axis(const std::string& expression) const {
    const std::vector<std::string_view> words = formula_names_in(expression);
    const auto has = [&](std::string_view name) { return std::ranges::count(words, name) > 0; };
    if (has("x") == has("t") || std::ranges::any_of(names.variables, has)) return std::nullopt;
    return has("x") ? 0 : 1;
  }

  std::unique_ptr<Evaluator> take() {
    const std::scoped_lock lock(lending_);
    if (idle_.empty()) return new_evaluator();
    std::unique_ptr<Evaluator> evaluator = std::move(idle_.back());
    idle_.pop_back();
    return evaluator;
  }

  std::unique_ptr<Evaluator> new_evaluator() const {
    auto evaluator = std::make_unique<Evaluator>();
    evaluator->tables = &names.tables;
    evaluator->variables.resize(names.variables.size());
    mu::Parser& parser = evaluator->value;
    define_functions(parser);
    if (!names.tables.empty()) {
      parser.DefineFun(table_value_function, &table_value, false);
      parser.DefineFun(table_stretch_function, &table_stretch, false);
    }
    parser.ClearConst();
    for (const auto& [name, value] : names.constants) parser.DefineConst(name, value);
    if (names.x) parser.DefineVar("x", &evaluator->point[0]);
    if (names.t) parser.DefineVar("t", &evaluator->point[1]);
    for (const std::size_t k : variables) {
      parser.DefineVar(names.variables[k], &evaluator->variables[k]);
    }
    for (std::size_t axis = 0; axis < switches.size(); ++axis) {
      evaluator->switches[axis].assign(switches[axis].size(), parser);
      for (std::size_t s = 0; s < switches[axis].size(); ++s) {
        evaluator->switches[axis][s].SetExpr(switches[axis][s]);
      }
    }
    parser.SetExpr(expression_);
    return evaluator;
  }

  std::string expression_;
  std::mutex lending_;
  std::vector<std::unique_ptr<Evaluator>> idle_;
};

bool is_formula_function(const std::string& name) {
  static const mu::funmap_type functions = [] {
    mu::Parser parser;
    define_functions(parser);
    return parser.GetFunDef();
  }();
  return functions.contains(name) || name == table_value_function || name == table_stretch_function;
}

Formula::Formula(std::string text, const FormulaNames& names, const Place& place)
    : text_(std::move(text)) {
  if (text_.size() > longest_formula) {
    throw place.error(
        fmt::format("the formula is longer than the limit of {} characters; give the "
                    "data in a file",
                    longest_formula));
  }
  program_ = std::make_shared<Program>(text_, names, place);
  try {
    const Program::Loan evaluator(*program_);
    evaluator->value.Eval();
    if (evaluator->value.GetNumResults() != 1) {
      throw place.error(
          fmt::format("the formula {} has a comma outside a function; write decimals "
                      "with a point",
                      in_quotes(text_)));
    }
  } catch (const mu::ParserError& error) {
    throw place.error(
        fmt::format("bad formula {}: {}", in_quotes(text_), explained(error, program_->names)));
  }
  if (uses(Axis::x) || uses(Axis::t) || uses_variables()) return;
  value_ = (*this)(0, 0);
  program_.reset();
  if (!std::isfinite(value_)) {
    throw place.error(
        fmt::format("the formula {} must be finite, not {}", in_quotes(text_), value_));
  }
}

double Formula::operator()(double x, double t, const double* variables) const {
  if (!program_) return value_;
  const Program::Loan evaluator(*program_);
  evaluator->point = {x, t};
  for (const std::size_t k : program_->variables) evaluator->variables[k] = variables[k];
  const double value = evaluator->value.Eval();
  if (evaluator->refusing == nullptr) return value;
  throw program_->place.error(evaluator->refusing->refusal(evaluator->refused));
}

void Formula::evaluate(Index count, const double* x, double t, ConstRows variables,
                       double* values) const {
  if (!program_) {
    std::fill_n(values, count, value_);
    return;
  }
  const Program::Loan evaluator(*program_);
  const bool is_uniform = !uses(Axis::x) && !uses_variables();
  for (Index j = 0; j < count; ++j) {
    if (is_uniform && j > 0) {
      values[j] = values[0];
      continue;
    }
    evaluator->point = {x[j], t};
    for (const std::size_t k : program_->variables) {
      evaluator->variables[k] = variables[static_cast<int>(k)][j];
    }
    values[j] = evaluator->value.Eval();
    if (std::exchange(evaluator->refusing, nullptr) != nullptr) values[j] = std::nan("");
  }
}

bool Formula::uses(Axis axis) const {
  return program_ && program_->uses[static_cast<std::size_t>(axis)];
}

bool Formula::uses_variables() const { return program_ && !program_->variables.empty(); }

bool Formula::has_corners(Axis axis) const {
  return program_ && !program_->switches[static_cast<std::size_t>(axis)].empty();
}

std::optional<std::pair<const TableFunction*, std::string>> Formula::as_table_call() const {
  const std::vector<std::string_view> words = formula_names_in(text_);
  if (!program_ || words.size() != 2) return std::nullopt;
  std::string bare = text_;
  std::erase(bare, ' ');
  for (const auto& table : program_->names.tables) {
    const std::string call = fmt::format("{}({})", table->description().name, words[1]);
    if (bare == call || bare == '-' + call) return std::pair(table.get(), std::string(words[1]));
  }
  return std::nullopt;
}

std::optional<double> Formula::next_corner(Axis axis, Corners corners, double from, double to,
                                           double resolution) const {
  if (!has_corners(axis)) return std::nullopt;
  const Program::Loan evaluator(*program_);
  evaluator->corners = corners;
  const auto along = static_cast<std::size_t>(axis);
  std::optional<double> first;
  // A switch may change and change back, as in abs(t - 5) < 1. The corner that another switch finds
  // between the two changes reveals it, so the search is repeated until it finds no earlier one.
  for (bool has_narrowed = true; std::exchange(has_narrowed, false);) {
    for (const mu::Parser& parser : evaluator->switches[along]) {
      const auto piece_at = [&](double point) {
        evaluator->point[along] = point;
        const double piece = parser.Eval();
        return std::isnan(piece) ? 0 : piece;
      };
      const double start = piece_at(from);
      if (piece_at(to) == start) continue;
      double low = from, high = to;
      for (double middle = 0; middle = low + (high - low) / 2,
                  high - low > resolution && middle > low && middle < high;) {
        (piece_at(middle) == start ? low : high) = middle;
      }
      const double corner = roundest_between(low, high);
      first = corner > from ? corner : high;
      to = low;
      has_narrowed = true;
    }
  }
  return first;
}

}  // namespace incell::engine
