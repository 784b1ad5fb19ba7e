#include "problem/formula.hpp"

#include <fmt/format.h>
#include <muParserDLL.h>
#include <muParserDef.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <mutex>
#include <utility>

#include "base/nearest.hpp"
#include "problem/expression.hpp"
#include "problem/formula_functions.hpp"
#include "problem/formula_text.hpp"
#include "problem/plane/raster.hpp"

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

std::vector<std::string> function_names() {
  std::vector<std::string> names{"min", "max"};
  for (const auto& function : functions_of_one) names.emplace_back(function.first);
  for (const auto& function : functions_of_two) names.emplace_back(function.first);
  return names;
}

// Versions of muparser share a soname but not the layout of their classes, and a host such as
// Python may have loaded any of them. Only the C interface is the same in all.
using Parser = std::unique_ptr<void, void (*)(muParserHandle_t)>;

/// The parsers of one formula for one thread, and the values that they read.
struct Evaluator {
  const FormulaNames* names = nullptr;
  Parser value{nullptr, mupRelease};
  std::array<std::vector<Parser>, 2> switches;  ///< for each axis
  std::array<double, 2> point{};                ///< x and t
  std::vector<double> variables;
  Corners corners = Corners::kinks;
  const TableFunction* refusing = nullptr;
  double refused = 0;
  double line = 0;
  const Raster* refusing_raster = nullptr;
  std::array<double, 2> refused_point{};
};

// muparser 2.3.3 passes no context to a function.
thread_local Evaluator* running_evaluator = nullptr;

double table_value(double number, double argument) {
  Evaluator& evaluator = *running_evaluator;
  const TableFunction& table = *evaluator.names->tables.at(static_cast<std::size_t>(number));
  const double value = table(argument);
  if (std::isnan(value) && !std::isnan(argument)) {
    evaluator.refusing = &table;
    evaluator.refused = argument;
  }
  return value;
}

double raster_value(double number, double x, double y) {
  Evaluator& evaluator = *running_evaluator;
  const Raster& raster = *evaluator.names->rasters.at(static_cast<std::size_t>(number));
  const double value = raster(x, y);
  if (std::isnan(value) && !std::isunordered(x, y))
    evaluator.refusing_raster = &raster, evaluator.refused_point = {x, y};
  return value;
}

double table_stretch(double number, double argument) {
  const Evaluator& evaluator = *running_evaluator;
  return evaluator.names->tables.at(static_cast<std::size_t>(number))
      ->stretch(argument, evaluator.corners);
}

// The library's own message is not used: it would overflow a buffer with a long formula.
std::string explained(muParserHandle_t parser, std::string_view expression,
                      const FormulaNames& known) {
  const int code = mupGetErrorCode(parser);
  if (code == mu::ecTOO_MANY_PARAMS || code == mu::ecTOO_FEW_PARAMS) {
    return fmt::format("a function in it has too {} arguments",
                       code == mu::ecTOO_MANY_PARAMS ? "many" : "few");
  }
  if (code == mu::ecMISSING_PARENS) return "one of its brackets is not closed";
  if (code == mu::ecMISSING_ELSE_CLAUSE) return "a ? lacks its :";
  if (code == mu::ecUNEXPECTED_EOF) return "it ends too soon";
  expression.remove_prefix(std::min<std::size_t>(mupGetErrorPos(parser), expression.size()));
  const std::vector<std::string_view> words = formula_names_in(expression);
  if (code != mu::ecUNASSIGNABLE_TOKEN || words.empty() || !expression.starts_with(words[0])) {
    return "check its brackets and operators, and write products with *";
  }
  const std::string word(words[0]);
  std::vector<std::string> names;
  if (known.t) names.emplace_back("t");
  if (known.x) names.emplace_back("x");
  if (!known.line.empty()) names.push_back(known.line);
  names.insert(names.end(), known.variables.begin(), known.variables.end());
  for (const auto& constant : known.constants) names.push_back(constant.first);
  bool is_function = is_formula_function(word);
  for (const auto& table : known.tables) {
    names.push_back(table->description().name);
    is_function = is_function || names.back() == word;
  }
  for (const auto& raster : known.rasters) {
    names.push_back(raster->description().name);
    is_function = is_function || names.back() == word;
  }
  if (is_function) return fmt::format("write {}(...), with brackets", word);
  const std::string allowed = listed(names);
  std::ranges::move(function_names(), std::back_inserter(names));
  return fmt::format("unknown name {}{} (here it may use {}, and functions such as sin and exp)",
                     in_quotes(word), word.size() > 1 ? suggestion(word, names) : "", allowed);
}

/// The number with the fewest digits between two that are close: the one that the user wrote.
double roundest_between(double low, double high) {
  if (low <= 0 && high >= 0) return 0;
  // While the last digit's steps are wider than the gap, fewer digits find no other number.
  const double spanned = std::floor(std::log10(std::abs(high) / (high - low))) - 1;
  for (int digits = static_cast<int>(std::clamp(spanned, 1.0, 14.0)); digits < 17; ++digits) {
    const std::string text = fmt::format("{:.{}g}", high, digits);
    double rounded = high;
    std::from_chars(text.data(), text.data() + text.size(), rounded);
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
    const auto is_taken = [this](const std::string& name) {
      // Along the left side of a plane, x is a constant.
      const bool is_x = name == "x" && (names.x || names.line.empty());
      return !is_formula_name(name) || is_x || name == "t" || name == names.line ||
             is_formula_function(name);
    };
    for (const std::string& name : names.variables) names.constants.erase(name);
    std::erase_if(names.constants, [&](const auto& constant) { return is_taken(constant.first); });
    const std::vector<std::string_view> words = formula_names_in(text);
    for (std::size_t k = 0; k < names.variables.size(); ++k) {
      const std::string& name = names.variables[k];
      if (std::ranges::count(words, name) > 0 && !is_taken(name)) variables.push_back(k);
    }
    uses = {names.x && std::ranges::count(words, "x") > 0, std::ranges::count(words, "t") > 0};
    uses_line = std::ranges::count(words, names.line) > 0;

    std::vector<std::string> tables;
    tables.reserve(names.tables.size());
    for (const auto& table : names.tables) tables.push_back(table->description().name);
    std::vector<std::string> rasters;
    rasters.reserve(names.rasters.size());
    for (const auto& raster : names.rasters) rasters.push_back(raster->description().name);
    Translation translation = translate_formula(text, tables, place, rasters);
    expression = std::move(translation.expression);
    for (std::string& candidate : translation.switches) {
      if (const auto axis = only_axis(candidate)) switches[*axis].push_back(std::move(candidate));
    }
  }

  class Loan {
   public:
    explicit Loan(Program& program) : program_(program), evaluator_(program.take()) {
      running_evaluator = evaluator_.get();
      evaluator_->refusing = nullptr, evaluator_->refusing_raster = nullptr;
      evaluator_->line = OnLine::position();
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
  std::string expression;
  std::array<bool, 2> uses{};
  bool uses_line = false;
  std::vector<std::size_t> variables;  ///< those that it uses
  std::array<std::vector<std::string>, 2> switches;

 private:
  std::optional<std::size_t> only_axis(const std::string& part) const {
    const std::vector<std::string_view> words = formula_names_in(part);
    const auto has = [&](std::string_view name) { return std::ranges::count(words, name) > 0; };
    const bool has_x = names.x && has("x");
    if (has_x == has("t") || has(names.line) || std::ranges::any_of(names.variables, has))
      return std::nullopt;
    return has_x ? 0 : 1;
  }

  std::unique_ptr<Evaluator> take() {
    const std::scoped_lock lock(lending_);
    if (idle_.empty()) return new_evaluator();
    std::unique_ptr<Evaluator> evaluator = std::move(idle_.back());
    idle_.pop_back();
    return evaluator;
  }

  Parser new_parser(const std::string& text, Evaluator& evaluator) const {
    Parser parser(mupCreate(muBASETYPE_FLOAT), mupRelease);
    void* own = parser.get();
    mupClearFun(own);
    for (const auto& [name, function] : functions_of_one) mupDefineFun1(own, name, function, 1);
    for (const auto& [name, function] : functions_of_two) mupDefineFun2(own, name, function, 1);
    mupDefineMultFun(own, "min", &extreme<-1>, 1);
    mupDefineMultFun(own, "max", &extreme<1>, 1);
    if (!names.tables.empty()) {
      mupDefineFun2(own, table_value_function, &table_value, 0);
      mupDefineFun2(own, table_stretch_function, &table_stretch, 0);
    }
    if (!names.rasters.empty()) mupDefineFun3(own, raster_value_function, &raster_value, 0);
    mupClearConst(own);
    if (!names.line.empty()) mupDefineVar(own, names.line.c_str(), &evaluator.line);
    for (const auto& [name, value] : names.constants) mupDefineConst(own, name.c_str(), value);
    if (names.x) mupDefineVar(own, "x", &evaluator.point[0]);
    if (names.t) mupDefineVar(own, "t", &evaluator.point[1]);
    for (const std::size_t k : variables) {
      mupDefineVar(own, names.variables[k].c_str(), &evaluator.variables[k]);
    }
    mupSetExpr(own, text.c_str());
    return parser;
  }

  std::unique_ptr<Evaluator> new_evaluator() const {
    auto evaluator = std::make_unique<Evaluator>();
    evaluator->names = &names;
    evaluator->variables.resize(names.variables.size());
    evaluator->value = new_parser(expression, *evaluator);
    for (std::size_t axis = 0; axis < switches.size(); ++axis) {
      for (const std::string& text : switches[axis]) {
        evaluator->switches[axis].push_back(new_parser(text, *evaluator));
      }
    }
    return evaluator;
  }

  std::mutex lending_;
  std::vector<std::unique_ptr<Evaluator>> idle_;
};

bool is_formula_function(const std::string& name) {
  static const std::vector<std::string> functions = function_names();
  return std::ranges::count(functions, name) > 0 || name == table_value_function ||
         name == table_stretch_function || name == raster_value_function;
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
  {
    const Program::Loan evaluator(*program_);
    void* parser = evaluator->value.get();
    int results = 0;
    mupEvalMulti(parser, &results);
    if (mupError(parser) != 0) {
      throw place.error(fmt::format("bad formula {}: {}", in_quotes(text_),
                                    explained(parser, program_->expression, program_->names)));
    }
    if (results != 1) {
      throw place.error(
          fmt::format("the formula {} has a comma outside a function; write decimals "
                      "with a point",
                      in_quotes(text_)));
    }
  }
  if (uses(Axis::x) || uses(Axis::t) || uses_variables() || uses_line()) return;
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
  const double value = mupEval(evaluator->value.get());
  if (const Raster* raster = evaluator->refusing_raster) {
    const auto [at_x, at_y] = evaluator->refused_point;
    throw program_->place.error(raster->refusal(at_x, at_y));
  }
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
    values[j] = mupEval(evaluator->value.get());
    if (std::exchange(evaluator->refusing, nullptr) != nullptr) values[j] = std::nan("");
    if (std::exchange(evaluator->refusing_raster, nullptr) != nullptr) values[j] = std::nan("");
  }
}

std::shared_ptr<const Expression> Formula::expression() const {
  return program_ ? parse_expression(program_->expression, program_->names)
                  : Expression::of(value_);
}

bool Formula::uses(Axis axis) const {
  return program_ && program_->uses[static_cast<std::size_t>(axis)];
}

bool Formula::uses_variables() const { return program_ && !program_->variables.empty(); }

bool Formula::uses_line() const { return program_ && program_->uses_line; }

bool Formula::may_jump() const {
  constexpr std::array steps{"floor", "ceil", "round", "rint", "sign", "mod", "atan2"};
  const auto is_step = [&](std::string_view word) { return std::ranges::count(steps, word) > 0; };
  return program_ && (program_->expression.find_first_of("<>=") != std::string::npos ||
                      std::ranges::any_of(formula_names_in(text_), is_step));
}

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

std::vector<Formula::TableCall> Formula::table_calls() const {
  std::vector<TableCall> calls;
  if (!program_) return calls;
  for (const std::string_view word : formula_names_in(text_)) {
    for (const auto& table : program_->names.tables) {
      if (word != table->description().name) continue;
      const std::size_t open = text_.find('(', word.data() - text_.data());
      std::size_t end = open + 1;
      for (int depth = 1; depth > 0; ++end)
        depth += text_.at(end) == '(' ? 1 : text_[end] == ')' ? -1 : 0;
      const std::string argument = text_.substr(open, end - open);
      calls.push_back({table.get(),
                       {std::string(word) + argument, program_->names, program_->place},
                       {argument, program_->names, program_->place}});
    }
  }
  return calls;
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
    for (const Parser& parser : evaluator->switches[along]) {
      const auto piece_at = [&](double point) {
        evaluator->point[along] = point;
        const double piece = mupEval(parser.get());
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
