// A formula as a tree. It can be taken apart, and it evaluates a whole block at each node, where
// muparser takes one point at a time.
#pragma once

#include <functional>
#include <memory>
#include <string_view>
#include <vector>

#include "numerics/state.hpp"

namespace incell::engine {

struct FormulaNames;

struct Expression {
  using Pointer = std::shared_ptr<const Expression>;

  enum Kind {
    number,
    x,
    t,
    variable,
    negative,
    sum,
    difference,
    product,
    guarded_product,  ///< zero if either factor is, even where the other has no value
    quotient,
    less,
    at_most,
    equal,
    unequal,
    both,
    either,
    choice,
    least,
    greatest,
    call,
  };
  /// Bits of `uses`.
  static constexpr unsigned uses_x = 1, uses_t = 2, uses_state = 4, uses_table = 8;

  Kind kind = number;
  std::vector<Pointer> operands = {};
  double value = 0;  ///< of a number
  int index = 0;     ///< of a variable
  /// A call has one or two operands. With one, the second argument is the same.
  std::function<double(double, double)> function = {};
  unsigned uses = 0;

  static Pointer of(double value);
  static Pointer of(Kind kind, std::vector<Pointer> operands);

  /// As Formula::evaluate.
  void evaluate(Index count, const double* places, double time, ConstRows variables,
                double* values) const;
  void for_each_variable(const std::function<void(int)>& visit) const;
};

/// `translation` comes from translate_formula, and muparser has found no fault in it.
Expression::Pointer parse_expression(std::string_view translation, const FormulaNames& names);

}  // namespace incell::engine
