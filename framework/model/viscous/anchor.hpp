#pragma once

#include "model/interfaces.hpp"
#include "model/viscous/profile_search.hpp"

namespace incell::engine {

/// A jump that may be a shock of that field. `from` is on its left (side = 1) or its right.
struct ShockGuess {
  Field field;
  int side = 1;
  State from, jump;
};

/// A profile that has been found from scratch, and that serves as the start for all near it.
///
/// The defect of a profile is its speed times its jump, less the integral of A du along a path
/// between the same two states. It is of third order in the jump.
class Anchor {
 public:
  Anchor(const ViscousEquations& equations, const PathIntegral& path, const ShockGuess& guess);

  /// Null for a contact, and with a fault.
  const Collocation* centre() const { return centre_ ? &*centre_ : nullptr; }
  ProfileFault fault() const { return fault_; }
  /// Whether shocks a few percent away may differ from this one in whether they have a profile.
  bool is_marginal() const { return is_marginal_; }

  /// The sizes of the unknowns at the centre's `from`.
  const State& from_scales() const { return from_scales_; }
  std::optional<ViscousProfile> profile(const State& from, double strength) const;
  /// NaN if there is no such profile.
  State defect(const State& from, double strength) const;
  /// To first order, what these changes add to a defect near the centre.
  State defect_change(const State& of_from, double of_strength) const;

 private:
  bool is_contact(const ShockGuess& guess) const;
  std::optional<Collocation> from_weak_limit(const ShockGuess& guess) const;
  bool find_slopes();

  const ViscousEquations& equations_;
  const PathIntegral& path_;
  int side_;
  ProfileSearch search_;
  std::optional<Collocation> centre_;
  ProfileFault fault_ = ProfileFault::none;
  bool is_marginal_ = true;
  State from_scales_;
  std::vector<State> slopes_;  ///< in each unknown of `from`, and in the strength
};

/// The speed that best fits a jump to the integral of A du across it.
double fitted_speed(const State& jump, const State& integral, const State& scales);

}  // namespace incell::engine
