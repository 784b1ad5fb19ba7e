// From a guess to a profile that is accurate and admissible.
#pragma once

#include "model/generic/integral_curve.hpp"
#include "model/viscous/collocation.hpp"
#include "model/viscous/fault.hpp"

namespace incell::engine {

/// Finds the profiles of one field's shocks, from their left states (side = 1) or their right ones.
class ProfileSearch {
 public:
  /// How far apart two rules may put a shock's far state and speed, relative to their scales.
  static constexpr double full_accuracy = 1e-10, rough_accuracy = 1e-4;

  ProfileSearch(const ViscousEquations& equations, const Field& field, int side)
      : equations_(equations), field_(field), side_(side) {}

  const ViscousEquations& equations() const { return equations_; }
  const Field& field() const { return field_; }
  double speed_at(const State& u) const;

  /// A straight path with the profile of a weak shock. None if the field is not damped.
  std::optional<Collocation> guess(const State& from, const State& jump, double speed) const;
  /// Solves for that strength on ever finer rules, and leaves the coarser of two that agree.
  bool settle(Collocation& at, double strength, double accuracy) const;

  /// Whether the speed passes one of the part without viscosity, between these two states.
  bool has_sub_shock(const State& from, const State& to, double speed) const;
  /// Why a shock has no profile, as far as its two states tell.
  ProfileFault cause(const State& from, const State& to, double speed) const;

 private:
  int inviscid_sign(const State& u, double speed) const;
  bool is_admissible(const ViscousProfile& profile) const;
  double climb(Collocation& at, bool is_graded, double strength, double accuracy) const;

  const ViscousEquations& equations_;
  Field field_;
  int side_;
};

}  // namespace incell::engine
