// The four interfaces through which the engine knows a model. All const members may be called
// from several threads, and depend on their arguments alone, to the bit. If the plugin itself
// fails they throw Error.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "model/declaration.hpp"
#include "model/state.hpp"
#include "model/wave.hpp"

namespace incell::engine {

struct Violation {
  int variable = -1;  ///< index in Declaration::variables, or -1 if no one variable is at fault
  std::string rule;   ///< such as "tau must be positive"
};

/// The equations u_t + A(u) u_x = S. The block functions are described in incell/abi.h.
class System {
 public:
  virtual ~System() = default;

  virtual const Declaration& declaration() const = 0;
  int size() const { return declaration().unknowns; }

  /// Fills `a` with A(u), row after row.
  virtual void matrix(const State& u, double* a) const = 0;
  /// Why `survey` refuses u: a value is not finite, a rule is broken, or A(u) is not hyperbolic.
  virtual std::optional<Violation> violation(const State& u) const = 0;
  /// The unknowns from the values of Declaration::sets[set].
  virtual State from_set(int set, const State& values) const = 0;
  /// The state that a cell starts from, given the data's mean and the states that it was taken
  /// from, one after another. Without such a rule it is the mean.
  virtual bool has_cell_state() const = 0;
  virtual State cell_state(State mean, std::span<const double> samples) const = 0;
  /// The model's amendment of the state that a boundary imposes; see incell/abi.h.
  virtual State at_boundary(State imposed, const State& inside, int inward,
                            std::span<const std::uint8_t> given) const = 0;
  virtual bool has_reflection() const = 0;
  virtual State reflect(const State& u) const = 0;
  /// Makes an estimate of the integral of A du, along any path from left to right, exact in the
  /// conserved combinations.
  virtual void conserve(const State& /*left*/, const State& /*right*/, State& /*integral*/) const {}
  /// Tells the model a typical magnitude of each unknown. Not to be called during a step.
  virtual void set_scales(const State& scales) = 0;

  virtual void derive(Index count, ConstRows u, Rows derived) const = 0;
  virtual void eigenvalues(Index count, ConstRows u, Rows values) const = 0;
  virtual void survey(Index count, Rows u, double* fastest) const = 0;
  virtual void product(Index count, ConstRows u, ConstRows du, Rows result) const = 0;
  virtual void smooth_integral(Index count, ConstRows from, ConstRows to, Rows result) const = 0;

  /// Without balance variables, the next three treat the unknowns as such.
  virtual bool has_balance() const = 0;
  virtual void to_balance(Index count, ConstRows u, Rows balance) const = 0;
  virtual void from_balance(Index count, ConstRows balance, Rows u) const = 0;
  virtual void faces(Index count, ConstRows u, ConstRows balance, ConstRows slope, Rows west,
                     Rows east) const = 0;

  /// Whether the next two exist. They only do the work of several others in less time.
  virtual bool has_fused_loops() const = 0;
  virtual void predict(Index count, ConstRows u, ConstRows balance, ConstRows slope, double factor,
                       Rows west, Rows east, Rows inner) const = 0;
  virtual void update(Index count, ConstRows u, ConstRows plus, ConstRows inner, ConstRows minus,
                      double ratio, Rows next, double* fastest) const = 0;

  virtual bool has_source() const = 0;
  /// Replaces u with the v that solves v = u + dt S(v, x, t).
  virtual void relax(Index count, Rows u, const double* x, double t, const double* dt) const = 0;
};

class PathIntegral {
 public:
  virtual ~PathIntegral() = default;
  /// The integral of A du along the path from left to right.
  virtual State integral(const State& left, const State& right) const = 0;
};

class RoeMatrix {
 public:
  virtual ~RoeMatrix() = default;
  /// Fills `a` with a matrix that takes right - left to the path integral, row after row.
  virtual void matrix(const State& left, const State& right, double* a) const = 0;
  /// The solution of the linearised problem: one jump for each family, slowest first, each called
  /// a shock. False if the matrix has no real eigen-decomposition.
  virtual bool solve(const State& left, const State& right, std::vector<Wave>& waves) const = 0;
};

class ExactRiemannSolver {
 public:
  virtual ~ExactRiemannSolver() = default;
  /// The waves from left to right. The first starts at `left` and the last ends at `right`, to
  /// the bit, and each starts where the one before it ends. Waves of no strength may be left out,
  /// and contacts of one speed are one wave. A contact that carries a steady unknown has speed 0.
  /// A fan may overlap the waves of fields that it does not act on; their changes then add up.
  virtual RiemannOutcome solve(const State& left, const State& right,
                               std::vector<Wave>& waves) const = 0;
  /// The state at x / t = speed inside a fan that `solve` gave.
  virtual State fan_state(const Wave& fan, double speed) const = 0;
};

}  // namespace incell::engine
