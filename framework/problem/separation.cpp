#include "problem/separation.hpp"

namespace incell::engine {
namespace {

using Terms = std::vector<SeparatedTerm>;

/// A product of sums is not multiplied out into more terms.
constexpr std::size_t most_terms = 64;

bool is_shape(const Expression& node) {
  return (node.uses & ~Expression::uses_table) == Expression::uses_x;
}
bool is_mixed(const Expression& node) {
  return (node.uses & Expression::uses_x) != 0 && !is_shape(node);
}

Terms as_one_term(const Expression::Pointer& node) {
  if (node->kind == Expression::number && node->value == 0) return {};
  return {is_shape(*node) ? SeparatedTerm{node, nullptr} : SeparatedTerm{nullptr, node}};
}

Terms joined(Terms first, const Terms& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

Terms multiplied(const Terms& first, const Terms& second) {
  const auto product = [](const Expression::Pointer& a, const Expression::Pointer& b) {
    return a && b ? Expression::of(Expression::guarded_product, {a, b}) : (a ? a : b);
  };
  Terms terms;
  for (const SeparatedTerm& a : first) {
    for (const SeparatedTerm& b : second)
      terms.push_back({product(a.shape, b.shape), product(a.rest, b.rest)});
  }
  return terms;
}

/// The terms of 1 where the condition has that truth, and 0 elsewhere. At most one of them is 1.
Terms indicator(const Expression::Pointer& condition, bool truth) {
  const std::vector<Expression::Pointer>& parts = condition->operands;
  if (is_mixed(*condition)) {
    if (condition->kind == Expression::unequal && as_one_term(parts[1]).empty())
      return indicator(parts[0], truth);
    if (condition->kind == Expression::both || condition->kind == Expression::either) {
      const bool goes_on = condition->kind == Expression::both;
      Terms terms = multiplied(indicator(parts[0], goes_on), indicator(parts[1], truth));
      if (truth != goes_on) terms = joined(std::move(terms), indicator(parts[0], truth));
      if (terms.size() <= most_terms) return terms;
    }
  }
  return as_one_term(Expression::of(truth ? Expression::unequal : Expression::equal,
                                    {condition, Expression::of(0)}));
}

Terms multiplied_out(const Expression::Pointer& node) {
  const std::vector<Expression::Pointer>& parts = node->operands;
  const auto negated = [](const Terms& terms) {
    return multiplied(as_one_term(Expression::of(-1)), terms);
  };
  const auto inverse = [](const Expression::Pointer& part) {
    return part ? Expression::of(Expression::quotient, {Expression::of(1), part}) : part;
  };
  switch (node->kind) {
    case Expression::negative:
      return negated(separate(parts[0]));
    case Expression::sum:
      return joined(separate(parts[0]), separate(parts[1]));
    case Expression::difference:
      return joined(separate(parts[0]), negated(separate(parts[1])));
    case Expression::product:
      return multiplied(separate(parts[0]), separate(parts[1]));
    case Expression::quotient: {
      Terms divisor = separate(parts[1]);
      if (divisor.size() != 1) divisor = {{nullptr, parts[1]}};
      return multiplied(separate(parts[0]),
                        {{inverse(divisor[0].shape), inverse(divisor[0].rest)}});
    }
    case Expression::both:
    case Expression::either:
      return indicator(node, true);
    case Expression::choice:
      return joined(multiplied(indicator(parts[0], true), separate(parts[1])),
                    multiplied(indicator(parts[0], false), separate(parts[2])));
    default:
      return as_one_term(node);
  }
}

}  // namespace

std::vector<SeparatedTerm> separate(const Expression::Pointer& expression) {
  if (!is_mixed(*expression)) return as_one_term(expression);
  Terms terms = multiplied_out(expression);
  const auto has_shape = [](const SeparatedTerm& term) { return term.shape != nullptr; };
  const bool is_of_use = terms.size() <= most_terms && std::ranges::any_of(terms, has_shape);
  return is_of_use ? terms : as_one_term(expression);
}

}  // namespace incell::engine
