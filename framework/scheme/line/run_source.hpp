#pragma once

#include "problem/given_values.hpp"
#include "scheme/unknown_roles.hpp"

namespace incell::engine {

/// The model's source together with that of the run file. The run file's takes nothing from an
/// unknown that cannot be negative once that is used up.
class RunSource {
 public:
  RunSource(const System& system, const GivenValues& rates, Mask nonnegative);

  /// As System::relax: replaces u with the v that solves v = u + dt S(v, x, t).
  void relax(Index count, Rows u, const double* x, double t, const double* dt) const;
  /// Adds dt times the run file's source at u, which may be inadmissible.
  void add_gains(Index count, ConstRows u, const double* x, double t, double dt, Rows gains) const;

 private:
  struct Points;

  /// v from the increments w of the run file's source, and the residuals w - dt S(v).
  void apply(const Points& points, ConstRows w, Rows v) const;
  void find_residuals(const Points& points, ConstRows w, Rows variables, Rows residuals) const;
  State solve_stiff(const Points& point) const;
  void require_finite(const Points& point) const;
  bool is_empty(const State& u) const;

  const System& system_;
  const std::vector<GivenValue>& rates_;
  Mask nonnegative_;
  int terms_, variables_;
  bool uses_state_;
};

}  // namespace incell::engine
