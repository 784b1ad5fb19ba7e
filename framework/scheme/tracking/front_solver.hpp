#pragma once

#include <optional>
#include <vector>

#include "scheme/fallback.hpp"
#include "scheme/tracking/budget.hpp"
#include "scheme/tracking/fronts.hpp"

namespace incell::engine {

/// A front on its way through a step, or an end of the domain. Its `left` and `right` are the
/// states of its wave.
struct Mover {
  Front front;
  /// What passes through it, in its own frame: the integral of A du from a reference state to the
  /// front, less its speed times the state there. Each side has its own reference.
  std::array<State, 2> flux = {};
  double x = 0, since = 0;  ///< its place in cells, at that part of the step
  bool fades = false;       ///< it is captured when the step ends
  std::optional<Side> end = {};
};

/// The two states of a Riemann problem, and what lies round them.
struct Meeting {
  State left, right;
  State roughness;  ///< as for is_worth_a_front
  Index cell = 0;   ///< in which they meet
};

/// Solves the Riemann problems at fronts. The reference states of the fluxes are the meeting's two
/// on the outside, and between two new fronts the state on the right of the first.
class FrontSolver {
 public:
  FrontSolver(const Discretisation& discretisation, double time, Budget& budget,
              Fallbacks& fallbacks)
      : discretisation_(discretisation), time_(time), budget_(budget), fallbacks_(fallbacks) {}

  /// Gives a front its speed and fluxes. Unless it is a step, the states of the meeting are first
  /// brought to one value of each steady unknown. False if there is no solution.
  bool follow(Mover& mover, Meeting& at);

  struct Parting {
    Bar bar;
    bool has_step = false, holds_fans = true;
    std::optional<Side> end = {};  ///< waves that leave through it are dropped
  };
  /// The fronts that leave a break or a collision. If no wave is worth one, a front that fades
  /// stands in for them. False if there is no solution.
  bool part(Meeting& at, const Parting& parting, std::vector<Mover>& movers);

 private:
  /// A front and the waves `first` to `end` - 1 that it carries. It may carry none.
  struct Choice {
    std::size_t first, end;
    Mover* mover;
  };

  void level(Meeting& at) const;
  bool solve_exactly(const Meeting& at);
  bool linearise(const Meeting& at);
  bool find_waves(const Front& front, const Meeting& at);
  std::size_t own_wave(const Front& front) const;
  bool outlasts_source(const Meeting& at, const State& left, const State& right) const;
  bool is_lone_fan(const Wave& fan) const;
  Choice at_own_speed(Mover& mover) const;
  bool stays_narrow(double opening) const;
  void conserve(const State& left, const State& right, State& integral) const;
  void find_fluxes(const Meeting& at);

  const Discretisation& discretisation_;
  const double time_;
  Budget& budget_;
  Fallbacks& fallbacks_;
  double fastest_ = 0;  ///< of the present meeting
  std::vector<Wave> waves_;
  bool is_exact_ = false;  ///< whether those come from the exact solver
  std::vector<Choice> choices_;
};

/// How readily a state takes an error, relative to other states. It is least where the error is
/// large beside the state itself, as water's errors are in air.
double room_for(const Discretisation& discretisation, const State& u, const State& error);

}  // namespace incell::engine
