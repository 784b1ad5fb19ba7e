// The base of a model whose number of unknowns comes from a parameter.
#pragma once

#include <string>
#include <utility>
#include <valarray>
#include <vector>

#include "incell/model.hpp"

namespace incell {

/// The whole number that decides a model's variables. It reads as an int.
class Size {
 public:
  Size(const char* name, int default_value, int lowest, int highest, const char* text = nullptr)
      : value_(static_cast<int>(detail::ParameterReader::read(
            this, {name, text, static_cast<double>(default_value), static_cast<double>(lowest),
                   static_cast<double>(highest), INCELL_SETS_SIZE}))) {}
  operator int() const { return value_; }

 private:
  int value_;
};

/// A matrix as the list of its entries that are not zero.
class SparseMatrix {
 public:
  struct Entry {
    int row, column;
    double value;
  };

  SparseMatrix() { entries_.reserve(INCELL_MAX_UNKNOWNS); }
  /// Values in one place add up.
  void add(int row, int column, double value) { entries_.push_back({row, column, value}); }
  const std::vector<Entry>& entries() const { return entries_; }

 private:
  std::vector<Entry> entries_;
};

/// A variable whose name is made at run time, with its roles as in incell::Roles.
struct SizedVariable {
  std::string name, text = "", units = "";
  Motion motion = Motion::moving;
  bool is_positive = false, is_bed = false;
  std::string mass = "";     ///< the unknown of which this is a momentum
  bool is_optional = false;  ///< zero in an initial state that leaves it out
};

/// It brings the SDK's names into the model's scope. `State(n)` is n zeros.
struct SizedModel {
  using State = std::valarray<double>;
  using Matrix = SparseMatrix;
  using Variables = std::vector<SizedVariable>;
  using Set = std::vector<std::string>;
  using Size = incell::Size;
  using Parameter = incell::Parameter;
  using Verdict = incell::Verdict;

  static constexpr Motion steady = Motion::steady;
  static constexpr Range above(double bound) { return Model<1>::above(bound); }
  static constexpr Range at_least(double bound) { return Model<1>::at_least(bound); }
  static constexpr Verdict require(bool holds, const char* rule) { return {holds, rule}; }
};

}  // namespace incell
