#include "problem/expression.hpp"

#include <deque>

namespace incell::engine {
namespace {

/// The values of a node: a row, or one number for all entries.
struct Operand {
  const double* row = nullptr;
  double value = 0;
};

class BlockEvaluator {
 public:
  BlockEvaluator(Index count, const double* x, double t, ConstRows variables)
      : count_(count), x_(x), t_(t), variables_(variables) {}

  /// A row is written to `out`, unless it exists elsewhere. Spare rows from `depth` on are free.
  Operand operator()(const Expression& node, double* out, std::size_t depth) const {
    if (node.kind == Expression::number) return {nullptr, node.value};
    if (node.kind == Expression::t) return {nullptr, t_};
    if (node.kind == Expression::x) return {x_};
    if (node.kind == Expression::variable) return {variables_[node.index]};
    const Operand a = (*this)(*node.operands[0], out, depth);
    if (node.kind == Expression::choice) return choose(node, a, out, depth);
    const Operand b =
        node.operands.size() > 1 ? (*this)(*node.operands[1], spare(depth), depth + 1) : a;
    return combine(node, a, b, out);
  }

 private:
  double* spare(std::size_t depth) const {
    thread_local std::deque<std::vector<double>> rows;
    if (rows.size() <= depth) rows.resize(depth + 1);
    if (std::ssize(rows[depth]) < count_) rows[depth].resize(static_cast<std::size_t>(count_));
    return rows[depth].data();
  }

  template <class Operation>
  Operand map(Operand a, Operand b, double* out, const Operation& operation) const {
    const Index count = count_;
    if (a.row == nullptr && b.row == nullptr) return {nullptr, operation(a.value, b.value)};
    if (a.row == nullptr) {  // NOLINT(bugprone-branch-clone): it does not see into the loops.
#pragma omp simd
      for (Index j = 0; j < count; ++j) out[j] = operation(a.value, b.row[j]);
    } else if (b.row == nullptr) {
#pragma omp simd
      for (Index j = 0; j < count; ++j) out[j] = operation(a.row[j], b.value);
    } else {
#pragma omp simd
      for (Index j = 0; j < count; ++j) out[j] = operation(a.row[j], b.row[j]);
    }
    return {out};
  }

  Operand combine(const Expression& node, Operand left, Operand right, double* out) const {
    const auto apply = [&](const auto& operation) { return map(left, right, out, operation); };
    // A comparison must not hide that a table was asked outside its range.
    const double on_nan = (node.uses & Expression::uses_table) != 0 ? std::nan("") : 0;
    const auto test = [&](const auto& holds) {
      return apply([=](double a, double b) {
        return (holds(a, b) ? 1 : 0) + (std::isunordered(a, b) ? on_nan : 0);
      });
    };
    switch (node.kind) {
      case Expression::negative:
        return apply([](double a, double) { return -a; });
      case Expression::sum:
        return apply(std::plus<double>());
      case Expression::difference:
        return apply(std::minus<double>());
      case Expression::product:
        return apply(std::multiplies<double>());
      case Expression::guarded_product:
        return apply([](double a, double b) { return a == 0 || b == 0 ? 0 : a * b; });
      case Expression::quotient:
        return apply(std::divides<double>());
      case Expression::less:
        return test(std::less<double>());
      case Expression::at_most:
        return test(std::less_equal<double>());
      case Expression::equal:
        return test(std::equal_to<double>());
      case Expression::unequal:
        return test(std::not_equal_to<double>());
      case Expression::both:
        return test([](double a, double b) { return a != 0 && b != 0; });
      case Expression::either:
        return test([](double a, double b) { return a != 0 || b != 0; });
      case Expression::least:
        return apply([](double a, double b) { return std::isnan(b) || b < a ? b : a; });
      case Expression::greatest:
        return apply([](double a, double b) { return std::isnan(b) || b > a ? b : a; });
      default:
        return apply(std::cref(node.function));
    }
  }

  Operand choose(const Expression& node, Operand condition, double* out, std::size_t depth) const {
    if (condition.row == nullptr) {
      if (std::isnan(condition.value)) return condition;
      return (*this)(*node.operands[condition.value != 0 ? 1 : 2], out, depth);
    }
    const Operand yes = (*this)(*node.operands[1], spare(depth), depth + 1);
    const Operand no = (*this)(*node.operands[2], spare(depth + 1), depth + 2);
    for (Index j = 0; j < count_; ++j) {
      const double holds = condition.row[j];
      const Operand& chosen = holds != 0 ? yes : no;
      out[j] = std::isnan(holds) ? holds : (chosen.row != nullptr ? chosen.row[j] : chosen.value);
    }
    return {out};
  }

  Index count_;
  const double* x_;
  double t_;
  ConstRows variables_;
};

}  // namespace

Expression::Pointer Expression::of(double value) {
  return std::make_shared<const Expression>(Expression{.value = value});
}

Expression::Pointer Expression::of(Kind kind, std::vector<Pointer> operands) {
  Expression node{kind, std::move(operands)};
  for (const Pointer& operand : node.operands) node.uses |= operand->uses;
  return std::make_shared<const Expression>(std::move(node));
}

void Expression::evaluate(Index count, const double* places, double time, ConstRows variables,
                          double* values) const {
  const Operand result = BlockEvaluator(count, places, time, variables)(*this, values, 0);
  if (result.row == nullptr) {
    std::fill_n(values, count, result.value);
  } else if (result.row != values) {
    std::copy_n(result.row, count, values);
  }
}

void Expression::for_each_variable(const std::function<void(int)>& visit) const {
  if (kind == variable) visit(index);
  for (const Pointer& operand : operands) operand->for_each_variable(visit);
}

}  // namespace incell::engine
