#pragma once

#include <deque>

#include "model/roles.hpp"
#include "problem/source_shape.hpp"
#include "scheme/source/implicit.hpp"

namespace incell::engine {

/// The model's source, the run file's and its inflows, as one. The run file's is averaged over the
/// cell that holds x, and takes nothing from an unknown that cannot be negative once that is used
/// up. Any thread may use it.
class Sources {
 public:
  Sources(const Problem& problem, const UnknownRoles& roles);

  /// Whether no unknown's rate depends on that unknown, even through others. Such a source, as
  /// gravity and rain are, cannot be stiff.
  bool is_explicit() const { return is_explicit_; }

  /// Replaces u with the v that solves v = u + dt S(v, x, t).
  void relax(Index count, Rows u, const double* x, double t, const double* dt) const;
  /// dt S(u, x, t), where u may be inadmissible. Without `as_means` it varies within a cell.
  /// NaN if the model relaxes at once.
  void gains(Index count, ConstRows u, const double* x, double t, double dt, Rows result,
             bool as_means = true) const;
  /// The unknowns to which the run file gives a rate.
  Mask given_rows() const { return given_rows_; }
  /// The value below which the run file's source cannot take an unknown.
  double floor_of(int k) const { return holds(nonnegative_ & given_rows_, k) ? 0 : -HUGE_VAL; }
  /// Throws if a formula of the run file has no value at an admissible state.
  void require_finite(const State& u, double x, double t) const;

 private:
  /// A part of one unknown's rate: the product of a shape in x, if there is one, and the rest.
  struct Term {
    int unknown, shape;
    Expression::Pointer rest;
    bool is_implicit;
  };

  /// The rows x, dt and then each shape.
  Rows data_at(Index count, const double* x, bool as_means) const;
  /// Adds dt times the terms of one kind, or of both.
  void add_terms(Index count, ConstRows u, ConstRows data, double t, std::optional<bool> implicit,
                 Rows gains) const;
  void implicit_gain(Index count, ConstRows z, ConstRows data, double t, Rows gain) const;
  bool is_empty(const State& u) const;

  const System& system_;
  const std::vector<GivenValue>& given_;
  const int size_;
  const Mask nonnegative_;
  Mask given_rows_ = 0, implicit_rows_ = 0;
  bool needs_derived_ = false, is_explicit_ = false;
  std::vector<Term> terms_;
  std::deque<SourceShape> shapes_;
};

}  // namespace incell::engine
