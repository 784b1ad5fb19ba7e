// The base of every model, and the types in which a model declares itself.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "incell/abi.h"
#include "incell/vector.hpp"
#include "incell/waves.hpp"

namespace incell {

/// A steady unknown has u_t = 0, and so a row of zeros in A(u).
enum class Motion { moving, steady };

struct Variable {
  constexpr Variable(const char* its_name, const char* its_text = nullptr,
                     const char* its_units = nullptr, Motion its_motion = Motion::moving)
      : name(its_name), text(its_text), units(its_units), motion(its_motion) {}
  const char* name;
  const char* text;
  const char* units;
  Motion motion;
};

/// A family of paths. Each path is smooth on each of `legs` equal parts of [0, 1].
struct Family {
  constexpr Family(const char* its_name, const char* its_text = nullptr, int its_legs = 1)
      : name(its_name), text(its_text), legs(its_legs) {}
  const char* name;
  const char* text;
  int legs;
};

enum class Solver { roe, godunov, hll };

/// How pages best draw a model. It changes no result. Variables are given by name.
struct Picture {
  /// Where all layers have no thickness, their levels are not drawn.
  struct Layer {
    std::string_view level = "", thickness = "";
  };
  /// A quantity that is drawn, but is in no table of cells. The model's `diagnose` gives them.
  struct Diagnostic {
    const char *name = nullptr, *text = nullptr, *units = nullptr;
  };

  const char* x_units = nullptr;
  std::string_view ground = "";
  Layer layers[INCELL_MAX_PICTURE_ITEMS] = {};  ///< from the bottom up
  Diagnostic diagnostics[INCELL_MAX_PICTURE_ITEMS] = {};
};

/// What a model's unknowns are, by their names. The engine works out a role that is given to none.
struct Roles {
  struct Momentum {
    const char *momentum = nullptr, *mass = nullptr;
  };

  const char* positive[INCELL_MAX_UNKNOWNS] = {};  ///< never below zero, such as a depth
  Momentum momenta[INCELL_MAX_UNKNOWNS] = {};      ///< each is its mass times a velocity
  const char* beds[INCELL_MAX_UNKNOWNS] = {};      ///< levels that act only through their gradient
};

/// The values that a parameter may take, such as `above(0).at_most(1)`. By default, all.
struct Range {
  double lowest = -infinity, highest = infinity;
  bool excludes_lowest = false, excludes_highest = false;

  constexpr Range below(double bound) const { return {lowest, bound, excludes_lowest, true}; }
  constexpr Range at_most(double bound) const { return {lowest, bound, excludes_lowest, false}; }
};

namespace detail {

/// While one lives, each Parameter that this thread constructs is recorded in it, and takes the
/// next of its values. That is how a member declares itself without a second list.
class ParameterReader {
 public:
  ParameterReader(const double* values, std::size_t count) : values_(values), count_(count) {
    active = this;
  }
  ~ParameterReader() { active = nullptr; }
  ParameterReader(const ParameterReader&) = delete;
  ParameterReader& operator=(const ParameterReader&) = delete;

  static double read(const void* member, const IncellParameter& parameter) {
    if (active == nullptr) return parameter.default_value;
    const std::size_t index = active->declared.size();
    active->declared.push_back(parameter);
    active->members.push_back(member);
    return index < active->count_ ? active->values_[index] : parameter.default_value;
  }

  std::vector<IncellParameter> declared;
  std::vector<const void*> members;

 private:
  static inline thread_local ParameterReader* active = nullptr;
  const double* values_;
  std::size_t count_;
};

}  // namespace detail

/// A member of a model that users may set, and that reads as a double. It has the run's value from
/// its construction on, so later members may be computed from it.
class Parameter {
 public:
  Parameter(const char* name, double default_value, Range range = {}, const char* text = nullptr)
      : value_(detail::ParameterReader::read(
            this, {name, text, default_value, range.lowest, range.highest,
                   (range.excludes_lowest ? INCELL_EXCLUDES_LOWEST : 0U) |
                       (range.excludes_highest ? INCELL_EXCLUDES_HIGHEST : 0U)})) {}
  /// Declares nothing: the value of a parameter that varies, at one place.
  explicit Parameter(double value) : value_(value) {}
  operator double() const { return value_; }

 private:
  double value_;
};

/// Whether a state keeps some rules and, if it does not, the first that it breaks.
struct Verdict {
  bool holds;
  const char* rule;

  friend constexpr Verdict operator&&(const Verdict& a, const Verdict& b) {
    const bool first = a.holds, second = b.holds;
    return {static_cast<bool>(first & second), first ? b.rule : a.rule};
  }
};

/// An end of the domain at which a run file gives some variables.
struct GivenEnd {
  double inward;  ///< 1 at the left end, -1 at the right
  const std::uint8_t* flags;
  int variables;

  /// The variables count from 0: the unknowns, then the derived ones.
  bool gives(int variable) const { return flags[variable] != 0; }
  /// Whether it gives that variable or a later one.
  bool gives_any_from(int variable) const {
    return variable < variables && (gives(variable) || gives_any_from(variable + 1));
  }
};

/// The base of a model with N unknowns. It brings the SDK's names into the model's scope.
template <int N>
struct Model {
  static_assert(1 <= N && N <= INCELL_MAX_UNKNOWNS, "InCell: a model has 1 to 64 unknowns");
  static constexpr int unknown_count = N;

  using State = incell::Vector<N>;
  using Matrix = incell::Matrix<N>;
  template <int size>
  using Vector = incell::Vector<size>;
  using Set = Array<const char*, N>;
  using RoeWaves = incell::RoeWaves<N>;
  using Fluctuations = incell::Fluctuations<N>;
  using Wave = incell::Wave<N>;
  using Solution = incell::Solution<N>;
  using Outcome = incell::Outcome;
  using Variable = incell::Variable;
  using Parameter = incell::Parameter;
  using Family = incell::Family;
  using Solver = incell::Solver;
  using Verdict = incell::Verdict;
  using GivenEnd = incell::GivenEnd;

  static constexpr Motion steady = Motion::steady;
  static constexpr Range above(double bound) { return {bound, infinity, true, false}; }
  static constexpr Range at_least(double bound) { return {bound, infinity, false, false}; }
  /// `rule` is a literal such as "h must be positive": the words before "must" name the variable.
  static constexpr Verdict require(bool holds, const char* rule) { return {holds, rule}; }

  /// A typical magnitude of each unknown in this run. Zero until the engine knows the problem.
  State scales;
};

}  // namespace incell
