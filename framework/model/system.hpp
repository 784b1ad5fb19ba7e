#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "model/declaration.hpp"
#include "numerics/matrix.hpp"

namespace incell::engine {

struct Violation {
  int variable = -1;  ///< index in Declaration::variables, or -1 if no one variable is at fault
  std::string rule;   ///< such as "tau must be positive"
};

/// A doubt that a model has about a state; see Warning.
struct ModelWarning {
  const char *kind, *text;
};

/// At how many edges of a block a system gave its own fluctuations.
enum class Coverage { none, some, all };

/// The parts that a model's author may write in place of the generic ones.
enum class Part {
  eigenvalues,
  eigenvectors,
  path,
  path_integral,
  roe_matrix,
  roe_waves,
  riemann,
  fluctuations,
  source,
};

/// The equations u_t + A(u) u_x = S. Only `matrix` is required: every other member has a generic
/// form, which a system may replace. incell/abi.h describes the members that work on blocks.
class System {
 public:
  explicit System(Declaration declaration);
  virtual ~System() = default;

  const Declaration& declaration() const { return declaration_; }
  int size() const { return unknowns_; }
  /// The unknowns with u_t = 0.
  Mask steady() const { return steady_; }
  /// What messages blame for a fault in the equations, such as a plugin's file.
  virtual std::string origin() const { return declaration_.name; }
  /// Whether the author wrote that part.
  virtual bool provides(Part /*part*/) const { return false; }

  // ---- Single states ----

  virtual Matrix matrix(const State& u) const = 0;
  /// A = F' + B, with the flux F and the remainder B. Without a flux, the remainder is all of A.
  virtual bool has_flux() const { return false; }
  virtual State flux(const State& /*u*/) const { return State(unknowns_); }
  virtual bool has_remainder() const { return !has_flux(); }
  virtual Matrix remainder(const State& u) const;

  /// The eigenvalues in ascending order, or NaN.
  virtual State speeds(const State& u) const;
  /// Whether `speeds` is the system's own formula, which also answers for inadmissible states.
  virtual bool declares_speeds() const { return false; }
  /// The ascending eigenvalues, and their eigenvectors in rows. Only with Part::eigenvectors.
  virtual void eigensystem(const State& /*u*/, State& /*values*/, Matrix& /*vectors*/) const {}

  virtual std::optional<Violation> broken_rule(const State& /*u*/) const { return std::nullopt; }
  /// Whether u is finite and keeps the model's rules. It may still not be hyperbolic.
  bool keeps_rules(const State& u) const { return is_finite(u) && !broken_rule(u); }
  /// Why `survey` refuses u: a value is not finite, a rule is broken, or A(u) is not hyperbolic.
  std::optional<Violation> violation(const State& u) const;

  /// The point at s in [0, 1] of the path, which is smooth on each of `path_legs` equal parts.
  virtual State path_point(double s, const State& left, const State& right) const {
    return State(left).add(s, right - left);
  }
  virtual int path_legs() const { return 1; }
  virtual const PathInfo& chosen_path() const { return declaration_.paths.front(); }
  /// Whether contacts follow their integral curves. They do under the path of that name, which is
  /// the default, and in conservation laws.
  bool contacts_follow_curves() const;
  /// The integral of A du along that path, by quadrature.
  State integral_along_path(const State& left, const State& right) const {
    return integral_along(left, right, true);
  }
  State integral_along_segment(const State& left, const State& right) const {
    return integral_along(left, right, false);
  }
  /// Makes an estimate of the integral of A du, along any path from left to right, exact in the
  /// conserved combinations.
  void conserve(const State& left, const State& right, State& integral) const;

  /// The part of a change that leaves the conserved combinations as they are.
  State without_conserved(State change) const;

  /// The unknowns from the values of Declaration::sets[set].
  virtual State from_set(int /*set*/, const State& values) const { return values; }
  /// The state that a cell starts from, given the data's mean and the states that it was taken
  /// from, one after another.
  virtual bool has_cell_state() const { return false; }
  virtual State cell_state(State mean, std::span<const double> /*samples*/) const { return mean; }
  /// The model's amendment of the state that a boundary imposes.
  virtual State at_boundary(State imposed, const State& /*inside*/, int /*inward*/,
                            std::span<const std::uint8_t> /*given*/) const {
    return imposed;
  }
  virtual bool has_reflection() const { return false; }
  virtual State reflect(const State& u) const { return u; }
  virtual bool has_source() const { return false; }
  virtual State source(const State& /*u*/, double /*x*/, double /*t*/) const {
    return State(unknowns_);
  }
  virtual bool has_warnings() const { return false; }
  virtual std::optional<ModelWarning> warning(const State& /*u*/) const { return std::nullopt; }
  /// Tells the model a typical magnitude of each unknown. Not to be called during a step.
  virtual void set_scales(const State& scales) { scales_ = scales; }
  /// Zero until the problem is known.
  const State& scales() const { return scales_; }

  // ---- Blocks of states ----

  virtual void derive(Index /*count*/, ConstRows /*u*/, Rows /*derived*/) const {}
  virtual void eigenvalues(Index count, ConstRows u, Rows values) const;
  virtual void survey(Index count, Rows u, double* fastest) const;
  virtual void product(Index count, ConstRows u, ConstRows du, Rows result) const;
  virtual void smooth_integral(Index count, ConstRows from, ConstRows to, Rows result) const;
  /// S(u, x, t); NaN if the system only knows how to `relax`.
  virtual void sources(Index count, ConstRows u, const double* x, double t, Rows result) const;
  /// Whether `relax` exists. It replaces u with the v that solves v = u + dt S(v, x, t).
  virtual bool has_relax() const { return false; }
  virtual void relax(Index /*count*/, Rows /*u*/, const double* /*x*/, double /*t*/,
                     const double* /*dt*/) const {}
  /// An instantaneous relaxation, which acts beside the source.
  virtual bool has_equilibrium() const { return false; }
  virtual void equilibrate(Index /*count*/, Rows /*u*/) const {}
  /// The system's own form of an edge solver. An edge that it leaves has NaN in row 0 of `minus`.
  virtual Coverage fluctuations(Solver /*solver*/, Index /*count*/, ConstRows /*left*/,
                                ConstRows /*right*/, Rows /*minus*/, Rows /*plus*/) const {
    return Coverage::none;
  }

  /// G(u) in u_t + A u_r + (area' / area) G = S, the equations of radial flow.
  virtual bool has_spreading() const { return false; }
  virtual void spreading(Index /*count*/, ConstRows /*u*/, Rows /*result*/) const {}

  /// Without balance variables, the next three treat the unknowns as such.
  virtual bool has_balance() const { return false; }
  virtual void to_balance(Index count, ConstRows u, Rows balance) const;
  virtual void from_balance(Index count, ConstRows balance, Rows u) const;
  virtual void faces(Index count, ConstRows u, ConstRows balance, ConstRows slope, Rows west,
                     Rows east) const;

  /// Whether the next two exist. They only do the work of several others in less time.
  virtual bool has_fused_loops() const { return false; }
  virtual void predict(Index /*count*/, ConstRows /*u*/, ConstRows /*balance*/, ConstRows /*slope*/,
                       double /*factor*/, Rows /*west*/, Rows /*east*/, Rows /*inner*/) const {}
  virtual void update(Index /*count*/, ConstRows /*u*/, ConstRows /*plus*/, ConstRows /*inner*/,
                      ConstRows /*minus*/, double /*ratio*/, Rows /*next*/,
                      double* /*fastest*/) const {}

 private:
  State integral_along(const State& left, const State& right, bool on_path) const;

  Declaration declaration_;
  int unknowns_;
  Mask steady_ = 0;
  std::vector<State> conserved_;  ///< an orthonormal basis of the conserved combinations
  State scales_;
};

}  // namespace incell::engine
