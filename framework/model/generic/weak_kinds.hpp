// Which of a chain's jumps are shocks, contacts and fans.
#pragma once

#include "model/generic/weak_chain.hpp"

namespace incell::engine {

/// Heights relative to the scales of the unknowns.
namespace height {
constexpr double round_off = 4e-15;
constexpr double noise = 1e-11;     ///< of a matrix that is made by differences, along a curve
constexpr double unordered = 1e-9;  ///< the speed of a lower wave is not worth comparing
constexpr double faint = 1e-5;      ///< a lower shock's speed is best had from those beside it
constexpr double convex = 1e-4;     ///< an inflection inside a lower wave changes only round-off
constexpr double straight = 1e-3;   ///< a lower fan is within 1e-10 of its Hugoniot curve
constexpr double one_step = 0.1;    ///< a lower fan is one step of its integral curve
constexpr double weak = 0.15;       ///< for a higher wave, the outer eigenvectors are a poor guide
constexpr double strong_fan = 0.5;
}  // namespace height

class WeakKinds {
 public:
  /// `scales` and `fastest` are those of the whole Riemann problem.
  WeakKinds(const System& system, const PathIntegral& path, const State& scales, double fastest)
      : system_(system), path_(path), scales_(scales), fastest_(fastest) {}

  /// Gives a wave of height `size` its kind and speeds, from the eigenvalues before and after it.
  /// False if it is none of the three kinds.
  bool classify(Wave& wave, double size, const Link& link, const State& before, const State& after,
                bool is_step) const;
  /// Whether it has to be moved from the jump conditions onto an integral curve.
  bool is_curved(const Wave& wave, const Link& link) const;
  /// Gives a fan or a contact the defect of its integral curve. Returns its distance from that
  /// curve.
  double bend(const Wave& fan, Link& link) const;

 private:
  /// Whether the jump conditions put a contact where it should be.
  bool is_straight_contact(const Wave& wave, double speed) const;

  const System& system_;
  const PathIntegral& path_;
  const State& scales_;
  double fastest_;
};

}  // namespace incell::engine
