// The path between two states. It starts from the one with less gas, since a nozzle that widens
// never chokes, and changes alpha_s as a solid contact does. Then it goes straight to the other.
#pragma once

#include <algorithm>

#include "contact.hpp"
#include "equations.hpp"

namespace baer_nunziato {

class ContactPath {
 public:
  using State = Equations::State;
  /// The contact up to a shock in it, that shock, the rest of the contact, and the straight part.
  static constexpr int legs = 4;

  /// `start` has no less solid than `end`.
  ContactPath(const Equations& model, State start, State end)
      : model_(model),
        start_(start),
        end_(end),
        from_(model.mixture(start)),
        to_(model.mixture(end)),
        nozzle_{model.gas, from_.solid.u, from_.alpha, to_.alpha},
        shock_place_(to_.alpha) {
    // Gas that starts at the speed of sound can go either way, and goes towards the far end.
    constexpr double sonic_band = 1e-6;
    const double mach2 = nozzle_.mach_squared(from_.gas);
    const bool ends_supersonic = nozzle_.mach_squared(to_.gas) > 1;
    const bool is_sonic = std::abs(mach2 - 1) < sonic_band;
    // Only a shock takes supersonic gas to a subsonic end with more entropy.
    const double entropy_gain = entropy(to_.gas) - entropy(from_.gas);
    has_shock_ = (is_sonic || mach2 > 1) && !ends_supersonic && entropy_gain > 1e-12;
    const bool is_supersonic = has_shock_ || (is_sonic ? ends_supersonic : mach2 > 1);
    regime_ = is_supersonic ? Regime::supersonic : Regime::subsonic;
    if (!has_shock_) return;
    shock_place_ = nozzle_.shock_place([&](double place) {
      return entropy(nozzle_.shocked(ahead_of_shock(place))) - entropy(to_.gas);
    });
  }

  State at(double s) const {
    if (s == 0) return start_;
    const int leg = std::min(static_cast<int>(s * legs), legs - 1);
    const double part = s * legs - leg;
    if (leg == 0) {
      const double alpha = from_.alpha + part * (shock_place_ - from_.alpha);
      return with_gas(alpha, ahead_of_shock(alpha));
    }
    const Fluid ahead = ahead_of_shock(shock_place_);
    const Fluid behind = has_shock_ ? nozzle_.shocked(ahead) : ahead;
    if (leg == 1) {
      return incell::mix(with_gas(shock_place_, ahead), with_gas(shock_place_, behind), part);
    }
    const double alpha = leg == 2 ? shock_place_ + part * (to_.alpha - shock_place_) : to_.alpha;
    const Nozzle rest = nozzle_.on_from(shock_place_).up_to(alpha);
    const State reached = with_gas(alpha, rest.pass(behind, Regime::subsonic).gas);
    return leg == 2 ? reached : incell::mix(reached, end_, part);
  }

  State integral() const {
    const Passage passage =
        has_shock_ ? nozzle_.pass_shock(from_.gas, shock_place_) : nozzle_.pass(from_.gas, regime_);
    return model_.flux(end_) - model_.flux(start_) +
           Equations::exchange(from_.solid.u, to_.alpha - from_.alpha, passage.force);
  }

 private:
  double entropy(Fluid gas) const {
    return std::log((gas.p + model_.gas.pi) / (from_.gas.p + model_.gas.pi)) -
           model_.gas.gamma * std::log(gas.rho / from_.gas.rho);
  }
  Fluid ahead_of_shock(double alpha) const {
    return nozzle_.up_to(alpha).pass(from_.gas, regime_).gas;
  }
  /// The solid's density and pressure do not enter the products, so they wait for the last leg.
  State with_gas(double alpha, Fluid gas) const {
    return model_.unknowns_of({alpha, from_.solid, gas});
  }

  const Equations& model_;
  State start_, end_;
  Mixture from_, to_;
  Nozzle nozzle_;
  double shock_place_;
  bool has_shock_;
  Regime regime_;
};

}  // namespace baer_nunziato
