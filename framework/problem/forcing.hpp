#pragma once

#include <vector>

#include "problem/formula.hpp"

namespace incell::engine {

struct Problem;

/// A formula in t at a boundary or in a source, whose course the time steps must follow.
class Forcing {
 public:
  /// It is looked at from t = 0 to `end`, at that point and with those values of the variables.
  Forcing(Formula formula, double x, std::vector<double> variables, double end);

  /// `length`, or the first of its halves over which the formula is nearly straight from `time` on.
  double resolved_length(double time, double length) const;

 private:
  double at(double time) const;
  bool is_straight(double time, double length) const;

  Formula formula_;
  double x_;
  std::vector<double> variables_;
  double interval_, range_ = 0;
};

/// Those of the boundaries, and of the sources that are the same for all x.
std::vector<Forcing> find_forcings(const Problem& problem);

}  // namespace incell::engine
