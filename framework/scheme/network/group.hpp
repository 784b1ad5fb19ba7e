#pragma once

#include <optional>

#include "scheme/network/coupling.hpp"

namespace incell::engine {

/// Couplings and lumped unknowns that name each other, and so are solved together.
///
/// The unknowns take the step y + dt f(Y), where Y = y + theta dt f(Y) is what the ends see. With
/// z = -dt df/dy, theta = 1 / (1 - exp(-z)) - 1 / z is exact for a linear decay. It is the implicit
/// midpoint rule where z is small, and backward Euler where it is large.
class Group {
 public:
  Group(CouplingValues& values, const Network& network) : values_(values), network_(network) {}

  /// `inputs` are the names in its formulas, apart from the variables of its own ends.
  void add(std::unique_ptr<Coupling> coupling, std::vector<Reference> inputs);
  void add(Index lumped) { unknowns_.push_back(lumped); }

  const std::vector<End>& ends() const { return ends_; }
  const std::vector<Index>& unknowns() const { return unknowns_; }

  /// Sets the ports from their insides, and its unknowns in `next`. `sizes` has the largest
  /// magnitude of each unknown so far. If there is no solution, says why.
  std::optional<std::string> solve(double dt, const std::vector<double>& now,
                                   const std::vector<double>& sizes, std::vector<double>& next);
  void warn(double time, Warnings& warnings) const;

 private:
  struct Member {
    std::unique_ptr<Coupling> coupling;
    std::vector<Reference> inputs;
    std::vector<double> solved_for = {};  ///< the inputs' values
    bool is_solved = false;
  };

  double& stage(std::size_t i) { return values_.lumped[unknowns_[i]]; }
  bool settle();
  double rate(std::size_t i);
  double residual(std::size_t i) { return stage(i) - start_[i] - steps_[i] * rate(i); }
  double size_of(std::size_t i) { return std::max(sizes_[i], std::abs(stage(i))); }
  bool find_slopes(double dt, bool all);
  void watch_pace(double dt);
  bool solve_by_newton(double dt);
  bool solve_one_by_one();

  CouplingValues& values_;
  const Network& network_;
  std::vector<Member> members_;
  std::vector<End> ends_;
  std::vector<Index> unknowns_;
  bool reads_other_ends_ = false;

  // For each unknown: y, its size, theta dt, and f.
  std::vector<double> start_, sizes_, steps_, rates_;
  std::vector<double> slopes_;  ///< df/dy, column after column, or only its diagonal
  std::string fault_;
  std::optional<std::size_t> too_quick_;  ///< an unknown that swung or grew too far in the step
};

}  // namespace incell::engine
