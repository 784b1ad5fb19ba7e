// Newton's method for a profile. With v = u - from, ' = d/dt, and R and Q over the trace of R:
//
//   psi R v' = integral from 0 to t of (A - speed) v' - psi Q,      form . v = s(t) form . v(1)
//
// At t = 1, where psi = 0, the first is the jump condition. R is never inverted, so it may be
// singular, and polynomials leave out the growing modes that spoil shooting.
#pragma once

#include "model/viscous/profile.hpp"
#include "numerics/dense.hpp"

namespace incell::engine {

/// The direction along which a profile's coordinate runs.
struct Chord {
  Chord(const ViscousEquations& equations, const State& from, const State& jump);

  State scales;  ///< of the unknowns on both sides
  State form;    ///< takes that jump to 1
  double fastest;
};

/// A profile, with what it takes to find those near it quickly.
struct Collocation {
  /// Moves the profile to the one from `profile.from` that has form . jump = strength. It stops
  /// when its next change is within the tolerance, relative to the chord's scales.
  bool converge(const ViscousEquations& equations, double strength, double tolerance);
  /// The derivative of the profile in its strength, roughly. It needs `jacobian`.
  ViscousProfile tangent() const;

  Chord chord;
  ViscousProfile profile;
  std::shared_ptr<const DenseLu> jacobian = {};  ///< at some profile nearby, or null
};

}  // namespace incell::engine
