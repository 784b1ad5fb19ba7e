#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/place.hpp"
#include "problem/plane/on_line.hpp"
#include "problem/table_function.hpp"

namespace incell::engine {

struct Expression;
class Raster;

using TableFunctions = std::vector<std::shared_ptr<const TableFunction>>;

/// The names that a formula may use, beside the functions.
struct FormulaNames {
  bool x = false, t = false;
  std::map<std::string, double> constants = {};
  TableFunctions tables = {};
  std::vector<std::string> variables = {};
  /// In a plane, the name of the coordinate that OnLine gives, and the functions of two arguments.
  std::string line = {};
  std::vector<std::shared_ptr<const Raster>> rasters = {};
};

enum class Axis { x, t };

/// Whether formulas have a function of that name.
bool is_formula_function(const std::string& name);

/// A number, or a formula in x, t and a model's variables. Any thread may use it.
class Formula {
 public:
  explicit Formula(double value = 0) : value_(value) {}
  /// Throws the place's error if the text is no formula in those names.
  Formula(std::string text, const FormulaNames& names, const Place& place);

  /// `variables` has a value for each of FormulaNames::variables. Throws the place's error if a
  /// table is asked outside its range; the result may not be finite for other reasons.
  double operator()(double x, double t, const double* variables = nullptr) const;
  /// The values at `count` points, with NaN where a table is asked outside its range.
  void evaluate(Index count, const double* x, double t, ConstRows variables, double* values) const;

  /// Its tree, which evaluates blocks several times as fast.
  std::shared_ptr<const Expression> expression() const;

  bool is_constant() const { return program_ == nullptr; }
  bool uses(Axis axis) const;
  bool uses_variables() const;
  bool uses_line() const;
  /// Whether it has a comparison, or a function such as floor.
  bool may_jump() const;
  /// The table, if the formula is one call of it and no more, and the argument of that call.
  std::optional<std::pair<const TableFunction*, std::string>> as_table_call() const;
  struct TableCall;
  std::vector<TableCall> table_calls() const;

  /// The first corner in (from, to], to within `resolution`: a point where a comparison, a
  /// function such as floor or abs, or a table passes from one piece to the next. Only parts of the
  /// formula that depend on that axis alone are looked at.
  std::optional<double> next_corner(Axis axis, Corners corners, double from, double to,
                                    double resolution) const;
  bool has_corners(Axis axis) const;

  /// As the user wrote it; empty for a plain number.
  const std::string& text() const { return text_; }

 private:
  class Program;
  std::string text_;
  double value_ = 0;
  std::shared_ptr<Program> program_;
};

/// One call of a table in a formula, as formulas in the same names.
struct Formula::TableCall {
  const TableFunction* table = nullptr;
  Formula call, argument;
};

}  // namespace incell::engine
