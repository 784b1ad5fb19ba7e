// parse_expression of problem/expression.hpp. muparser's C interface does not show its own tree.
#include <charconv>

#include "problem/expression.hpp"
#include "problem/formula.hpp"
#include "problem/formula_functions.hpp"
#include "problem/formula_text.hpp"
#include "problem/plane/raster.hpp"

namespace incell::engine {
namespace {

struct Infix {
  std::string_view sign;
  int precedence;
  Expression::Kind kind;
  bool is_reversed = false;
};

constexpr int power_precedence = 6;
constexpr std::array infixes{Infix{"||", 1, Expression::either},
                             Infix{"&&", 2, Expression::both},
                             Infix{"<=", 3, Expression::at_most},
                             Infix{">=", 3, Expression::at_most, true},
                             Infix{"<", 3, Expression::less},
                             Infix{">", 3, Expression::less, true},
                             Infix{"==", 3, Expression::equal},
                             Infix{"!=", 3, Expression::unequal},
                             Infix{"+", 4, Expression::sum},
                             Infix{"-", 4, Expression::difference},
                             Infix{"*", 5, Expression::product},
                             Infix{"/", 5, Expression::quotient},
                             Infix{"^", power_precedence, Expression::call}};

class ExpressionParser {
 public:
  using Pointer = Expression::Pointer;

  ExpressionParser(std::string_view text, const FormulaNames& names) : rest_(text), names_(names) {}

  Pointer whole() {
    Pointer first = chain(0);
    if (!take("?")) return first;
    const Pointer yes = whole();
    take(":");
    return Expression::of(Expression::choice, {first, yes, whole()});
  }

 private:
  bool take(std::string_view sign) {
    while (!rest_.empty() && rest_[0] <= ' ') rest_.remove_prefix(1);
    const bool is_next = rest_.starts_with(sign);
    if (is_next) rest_.remove_prefix(sign.size());
    return is_next;
  }

  /// Operands joined by operators of at least that precedence.
  Pointer chain(int precedence) {
    for (Pointer left = operand();;) {
      const auto* infix = std::ranges::find_if(infixes, [&](const Infix& candidate) {
        return candidate.precedence >= precedence && take(candidate.sign);
      });
      if (infix == infixes.end()) return left;
      const Pointer right = chain(std::min(infix->precedence + 1, power_precedence));
      if (infix->precedence == power_precedence) {
        const bool is_square =
            right->kind == Expression::number && right->value == 2 && left->operands.empty();
        left = is_square ? Expression::of(Expression::product, {left, left})
                         : called("pow", {left, right});
      } else {
        left = Expression::of(
            infix->kind, infix->is_reversed ? std::vector{right, left} : std::vector{left, right});
      }
    }
  }

  Pointer operand() {
    if (take("-")) return Expression::of(Expression::negative, {chain(power_precedence)});
    if (take("+")) return chain(power_precedence);
    if (take("(")) return arguments().front();
    std::size_t length = 0;
    while (length < rest_.size() && is_formula_name(rest_.substr(0, length + 1))) ++length;
    if (length == 0) {
      double value = 0;
      rest_.remove_prefix(std::from_chars(rest_.data(), rest_.data() + rest_.size(), value).ptr -
                          rest_.data());
      return Expression::of(value);
    }
    const std::string name(rest_.substr(0, length));
    rest_.remove_prefix(length);
    return take("(") ? called(name, arguments()) : named(name);
  }

  std::vector<Pointer> arguments() {
    std::vector<Pointer> list{whole()};
    while (take(",")) list.push_back(whole());
    take(")");
    return list;
  }

  Pointer named(const std::string& name) const {
    if (const auto constant = names_.constants.find(name); constant != names_.constants.end())
      return Expression::of(constant->second);
    if (name == names_.line) {
      Expression node = *Expression::of(Expression::call, {Expression::of(0)});
      node.function = [](double, double) { return OnLine::position(); };
      node.uses = Expression::uses_x;
      return std::make_shared<const Expression>(std::move(node));
    }
    Expression leaf{.kind = Expression::x, .uses = Expression::uses_x};
    if (name == "t") {
      leaf.kind = Expression::t, leaf.uses = Expression::uses_t;
    } else if (name != "x") {
      leaf.kind = Expression::variable, leaf.uses = Expression::uses_state;
      leaf.index =
          static_cast<int>(std::ranges::find(names_.variables, name) - names_.variables.begin());
    }
    return std::make_shared<const Expression>(std::move(leaf));
  }

  Pointer called(std::string_view name, std::vector<Pointer> list) const {
    if (name == "min" || name == "max") {
      const Expression::Kind kind = name == "min" ? Expression::least : Expression::greatest;
      for (std::size_t k = 1; k < list.size(); ++k)
        list[0] = Expression::of(kind, {list[0], list[k]});
      return list[0];
    }
    Expression node = *Expression::of(Expression::call, list);
    if (name == raster_value_function) {
      const auto& raster = names_.rasters.at(static_cast<std::size_t>(list[0]->value));
      node.operands.erase(node.operands.begin());
      node.function = [raster](double x, double y) { return (*raster)(x, y); };
      node.uses |= Expression::uses_table;
    }
    if (name == table_value_function) {
      const auto& table = names_.tables.at(static_cast<std::size_t>(list[0]->value));
      node.function = [table](double /*number*/, double argument) { return (*table)(argument); };
      node.uses |= Expression::uses_table;
    }
    for (const auto& known : functions_of_one) {
      if (name == known.first)
        node.function = [f = known.second](double a, double) { return f(a); };
    }
    for (const auto& known : functions_of_two) {
      if (name == known.first) node.function = known.second;
    }
    return std::make_shared<const Expression>(std::move(node));
  }

  std::string_view rest_;
  const FormulaNames& names_;
};

}  // namespace

Expression::Pointer parse_expression(std::string_view translation, const FormulaNames& names) {
  return ExpressionParser(translation, names).whole();
}

}  // namespace incell::engine
