// The viscous jump condition near a given pair of states, at a cost that a front can pay each step.
//
// A warm start from the last step would tie results to the order of the calls. So each pair is
// rounded to a coarse lattice, whose points are the anchors, and to a fine one, at whose points the
// defects are found. Both are remembered, and a result still depends on its arguments alone.
#pragma once

#include "model/viscous/anchor.hpp"
#include "model/viscous/memo.hpp"

namespace incell::engine {

/// What a shock's profile adds to the integral of A du along the model's own path.
struct ShockCorrection {
  /// The same for a pair that is near, to first order.
  State at(const State& other_left, const State& other_right) const;
  bool is_near(const State& other_left, const State& other_right) const;
  /// Of an integral of A du, relative to the shock's scales and speeds.
  double size_of(const State& integral) const;

  std::shared_ptr<const Anchor> anchor = {};  ///< null if the pair has no profile, or needs none
  ProfileFault fault = ProfileFault::none;
  Field field = {};
  int side = 1;
  State left = {}, right = {}, defect = {};
};

class ViscousShocks {
 public:
  /// Relative to the scales of its states. For a lower shock, paths agree on the speed to 1e-9.
  static constexpr double least_height = 1e-4;

  /// The system must be one whose scales are never set, and `path` must be its own.
  ViscousShocks(ViscousEquations equations, std::shared_ptr<const PathIntegral> path);

  const ViscousEquations& equations() const { return equations_; }
  /// The name of the path that serves where there is no profile.
  const std::string& fallback_path() const { return equations_.system->chosen_path().name; }
  bool is_weak(const State& left, const State& right) const;

  /// For the shock that has one of these states, and reaches as far towards the other.
  /// `integral` is that along the path.
  ShockCorrection correction(const State& left, const State& right, const State& integral) const;
  ShockCorrection correction(const State& left, const State& right) const;
  /// Why a shock of a Riemann solution is not that of a profile.
  ProfileFault fault_of(const Wave& wave) const;
  /// Empty if there is none.
  std::vector<ProfilePoint> profile(const State& left, const State& right) const;

 private:
  std::optional<ShockGuess> guess_shock(const State& left, const State& right,
                                        const State& integral) const;
  ShockGuess rounded(ShockGuess guess, int bits) const;

  ViscousEquations equations_;
  std::shared_ptr<const PathIntegral> path_;
  Memo<std::shared_ptr<const Anchor>> anchors_;
  Memo<State> defects_;
};

}  // namespace incell::engine
