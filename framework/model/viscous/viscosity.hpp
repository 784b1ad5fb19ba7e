#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "model/system.hpp"

namespace incell::engine {

/// The right-hand side of u_t + A u_x = eps [(R(u) u_x)_x + Q(u, u_x)]. Inadmissible states give
/// NaN or any value.
class Viscosity {
 public:
  virtual ~Viscosity() = default;
  /// Entry (i, k) of R is row i N + k of the result.
  virtual void matrices(Index count, ConstRows u, Rows r) const = 0;
  virtual bool has_dissipation() const = 0;
  /// Q, which is quadratic in u_x. Only if there is one.
  virtual void dissipation(Index count, ConstRows u, ConstRows u_x, Rows q) const = 0;

  Matrix matrix(const State& u) const;
  State dissipation_at(const State& u, const State& u_x) const;
};

/// A system and its viscosity, on the unknowns that move. Shocks leave the others as they are.
struct ViscousEquations {
  ViscousEquations(std::shared_ptr<const System> its_system,
                   std::shared_ptr<const Viscosity> its_viscosity);

  /// The sizes of the unknowns near u.
  State scales_at(const State& u) const;

  std::shared_ptr<const System> system;
  std::shared_ptr<const Viscosity> viscosity;
  Mask moving_set = 0;
  std::vector<int> moving;
};

/// How quickly a viscosity damps the small waves of each field.
struct Damping {
  /// False if u is not hyperbolic.
  bool find(const ViscousEquations& equations, const State& u);
  /// l R r over the trace of R, for the field whose speed is nearest.
  double share_at(double speed) const;

  /// A smaller share of the trace is round-off.
  static constexpr double least_share = 1e-8;

  State speeds;
  State rates;  ///< l R r; fields of one speed have their mean. The sum is the trace of R.
};

struct ViscosityFlaw {
  bool is_in_dissipation = false;
  std::string cause;  ///< such as "the viscosity amplifies the waves of speed 1.2"
  State u;            ///< where; empty if everywhere
};

/// Why the viscosity cannot regularise the system at these states. Inadmissible ones are left out.
std::optional<ViscosityFlaw> find_flaw(const ViscousEquations& equations,
                                       const std::vector<State>& states);

}  // namespace incell::engine
