#pragma once

#include "model/generic/probe.hpp"

namespace incell::engine {

/// Coordinates without units round one state. They come from the model's first declared set of
/// variables, such as density, velocity and pressure, or else from its unknowns, with each momentum
/// divided by its mass: the logarithm of each that cannot change its sign, and each other over its
/// scale. Strong waves are nearly straight in them.
class Chart {
 public:
  /// `a` is the matrix at u.
  Chart(const Probe& probe, const State& u, const Matrix& a);

  State variables(const State& u) const;
  /// NaN if the model refuses these values.
  State state(const State& variables) const;

  /// The way between two sets of variables. Far beyond its scale, any variable counts by its
  /// logarithm.
  State offset(const State& from, const State& to) const;
  State moved(State from, const State& offset) const;
  /// The offset for a unit of a small change of the unknowns.
  State slope(const State& u, const State& change) const;

  /// Whether variable k is an unknown, which may shrink with others as a vacuum nears.
  bool is_unknown(int k) const { return set_ == 0 && mass_of_[k] < 0; }
  Mask logarithmic() const { return logarithmic_; }
  const State& scales() const { return scales_; }

 private:
  double spread_at(const State& variables) const;
  bool keeps_its_sign(const State& variables, int k) const;

  const System& system_;
  int set_;
  std::array<int, max_unknowns> mass_of_{};  ///< the unknown by which each is divided, or -1
  State scales_;
  Mask logarithmic_ = 0;
};

}  // namespace incell::engine
