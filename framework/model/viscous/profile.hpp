// A travelling wave of the viscous equations, as polynomials in a coordinate t from 0 to 1.
#pragma once

#include "model/viscous/viscosity.hpp"
#include "numerics/lobatto_nodes.hpp"

namespace incell::engine {

/// A degree, and how the part s of the jump that the profile has made depends on t. Strong shocks
/// have fractional powers of s at their ends, which a higher grading smooths.
struct ProfileRule {
  static constexpr int rungs = 9;
  /// The rules of a ladder, from the coarsest. One ladder is graded as it rises, and one is not.
  static const ProfileRule& on_ladder(int rung, bool is_graded);

  ProfileRule(int its_rung, bool its_is_graded);
  double part_at(double t) const;
  double part_rate(double t) const;

  int rung;
  bool is_graded;
  int grading;  ///< s rises as this power of t at both ends
  LobattoNodes nodes;
};

class ViscousProfile {
 public:
  /// With no height.
  ViscousProfile(const ViscousEquations& equations, const ProfileRule& rule, const State& start);

  const ProfileRule& rule() const { return *rule_; }
  int count() const { return rule_->nodes.count(); }
  /// At each node: u - from for moving unknown number a, and psi = trace(R) dt/dx.
  double* change(int a) { return values.data() + a * count(); }
  const double* change(int a) const { return values.data() + a * count(); }
  double* rate() { return change(moving_); }
  const double* rate() const { return change(moving_); }
  double& speed() { return values.back(); }
  double speed() const { return values.back(); }

  State change_at(int node) const;
  State jump() const { return change_at(count() - 1); }
  State end() const { return from + jump(); }
  State state_at(double t) const;
  ViscousProfile on_rule(const ProfileRule& other) const;

  State from;
  std::vector<double> values;  ///< the changes, the rate and the speed

 private:
  const ViscousEquations* equations_;
  const ProfileRule* rule_;
  int moving_;
};

/// A point of a profile. x is in units of eps, and is zero where half of the jump is made.
struct ProfilePoint {
  double x = 0;
  State u;
};

/// From left to right, leaving out a thousandth of the jump at each end.
std::vector<ProfilePoint> points_of(const ViscousEquations& equations,
                                    const ViscousProfile& profile);

}  // namespace incell::engine
