#pragma once

#include <vector>

#include "scheme/tracking/fronts.hpp"

namespace incell::engine {

/// A wave of the Riemann problem at a front.
struct Emission {
  int field = -1;  ///< as moving_field gives it
  double slowest = 0, fastest = 0;
  State jump, integral;  ///< of du, and of A du

  /// In the frame of a front, a wave of speed s and jump W gives -ratio (s - speed) W. Calls
  /// `deposit(reach, amount)` for each side that it goes to; the reach is negative to the left.
  template <class Deposit>
  void spread(double speed, double ratio, double round_off, const Deposit& deposit) const {
    const double west = ratio * (slowest - speed), east = ratio * (fastest - speed);
    if (std::max(-west, east) <= round_off) return;
    const State amount = ratio * (speed * jump - integral);
    if (west >= 0 || east <= 0) return deposit(west >= 0 ? east : west, amount);
    const State to_west = west / (west - east) * (amount + east / 2 * jump);
    deposit(west, to_west);
    deposit(east, amount - to_west);
  }
};

/// What becomes of a front after the local step.
enum class Fate { stays, fades, is_lost };

/// All that a front does in a local step.
struct FrontSolution {
  /// A front that stays as it is, and sends out nothing.
  void reset(const Front& front);

  double speed = 0;
  Fate fate = Fate::stays;
  WaveKind kind = WaveKind::shock;
  int family = 0;
  /// `rest` on the left and the right, at the place where the front is at mid-step.
  std::array<State, 2> sides;
  State shock;  ///< its own wave's jump, if that is a shock; otherwise zero
  /// The integral of A du from each face to that place. It belongs to what the front sweeps.
  std::array<State, 2> swept;
  /// The integral of A du that the waves lack, for the left and the right.
  std::array<State, 2> beside;
  std::vector<Emission> emissions;  ///< its own wave too
};

/// The admissible states on the two sides of a front, and the largest speed of each.
struct Meeting {
  State left, right;
  std::array<double, 2> fastest;

  double speed_scale() const { return std::max(fastest[0], fastest[1]); }
};

/// Solves the Riemann problem at one front. The front's own wave gives its speed. Each member
/// fills a solution that has just been reset.
class FrontRiemann {
 public:
  explicit FrontRiemann(const Discretisation& discretisation) : discretisation_(discretisation) {}

  /// `roughness` is the largest strength of the changes between the cells near it.
  void solve_jump(const Front& front, const Meeting& at, double roughness, FrontSolution& solution,
                  Fallbacks& fallbacks);
  /// A step in a steady unknown, which stands still.
  void solve_step(const Meeting& at, FrontSolution& solution, Fallbacks& fallbacks);
  /// `lead` is how much faster than its characteristic the kink goes.
  void solve_kink(const Front& front, const Meeting& at, double lead, FrontSolution& solution);
  /// A shock on a small step of a steady unknown, within which it stays or which it leaves. False,
  /// with the solution untouched, if there is no such step or shock.
  bool solve_on_edge(const Meeting& at, FrontSolution& solution);

 private:
  /// Where the present waves come from. Those of `split_slight_jump` lack Roe's property.
  enum class Origin { exact, roe, split };

  RiemannOutcome solve_exactly(const Meeting& at);
  bool linearise(const Meeting& at);
  bool find_jump_waves(const Front& front, const Meeting& at, bool is_exact, Fallbacks& fallbacks);
  bool find_kink_waves(const Meeting& at, const State& speeds);
  void follow_jump(const Front& front, const Meeting& at, double floor, FrontSolution& solution);
  void emit(const Meeting& at, FrontSolution& solution) const;
  void stand_still(const Meeting& at, FrontSolution& solution) const;
  double size(const Wave& wave) const { return discretisation_.strength(wave.left, wave.right); }

  const Discretisation& discretisation_;
  std::vector<Wave> waves_;
  Origin origin_ = Origin::exact;
};

}  // namespace incell::engine
