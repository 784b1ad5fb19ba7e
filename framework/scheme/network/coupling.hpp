// What closes some ends of a network for one step.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "numerics/newton.hpp"
#include "problem/network/network.hpp"
#include "scheme/boundary/condition.hpp"
#include "scheme/network/end_roles.hpp"

namespace incell::engine {

/// One end in the middle of a step.
struct Port {
  const Discretisation* discretisation = nullptr;
  Side side = Side::left;
  bool is_read = false;  ///< whether a formula names its variables

  State flux_origin;  ///< see EndRoles

  State inside;  ///< the last cell's state at the end
  State inflow_without_waves() const {
    return inward_at(side) * (discretisation->conserved_flux(inside) - flux_origin);
  }

  State state;  ///< on the end
  EndFlow flow;
  State inflow;                   ///< the conserved fluxes into the reach
  double speed = 0;               ///< of `state`, where that may be far from the inside's
  std::vector<double> variables;  ///< of `state`, if it is read
};

/// All that formulas can name.
struct CouplingValues {
  const EndRoles* roles = nullptr;
  std::vector<Port> ports;  ///< by the number of the end
  std::vector<double> lumped;
  double time = 0;

  double value_of(const Reference& reference, const double* own) const;
  /// NaN where a table is asked outside its range. `own` has the variables of the formula's end.
  double evaluate(const CouplingFormula& formula, const double* own = nullptr) const;
  /// Why the formula is not finite, in words.
  std::string explain(const CouplingFormula& formula, const CouplingNames& names,
                      const double* own = nullptr) const;
  /// Brings a port's variables up to date with its state. Its flow rate is that which passes.
  void publish(Port& port) const;
};

/// Fills `variables` with all those of the declaration.
void write_variables(const System& system, const State& u, double* variables);

class Coupling {
 public:
  Coupling(CouplingValues& values, std::vector<End> ends)
      : values_(values), ends_(std::move(ends)) {}
  virtual ~Coupling() = default;

  const std::vector<End>& ends() const { return ends_; }
  /// The given end that stands for the i-th end; see CoupledCondition::follow.
  virtual const BoundaryCondition* given(std::size_t /*i*/) const { return nullptr; }

  /// Comes once the ports have their insides.
  virtual void prepare() {}
  /// Sets the ports, for the present values of what its formulas name. False if it finds no
  /// solution.
  virtual bool solve() = 0;
  /// After that failure: the coupling, the cause and the remedy.
  virtual std::string fault() const = 0;
  virtual void warn(double /*time*/, Warnings& /*warnings*/) const {}

 protected:
  Port& port(std::size_t i) const { return values_.ports[ends_[i].number()]; }
  /// Makes each summed flux into the reaches add up to zero, and the first to `supply`. The ends
  /// that receive the flow share the difference, as they would if the junction mixed it.
  void conserve(double supply = 0) const;

  CouplingValues& values_;

 private:
  std::vector<End> ends_;
};

/// A root of a function that mostly rises. The search starts at a sample, with that step.
/// `f` gives zero when it is content, and was last called at the root. False if none is found.
bool find_rising_root(const std::function<double(double)>& f, Sample start, double step);

// These throw Error (bad_input) if the junction does not suit the model.
std::unique_ptr<Coupling> make_structure(CouplingValues& values, const Network& network,
                                         const Junction& junction);
std::unique_ptr<Coupling> make_driven_end(CouplingValues& values, const Network& network,
                                          const DrivenEnd& driven);
/// An end that formulas read, and that has a condition of its own.
std::unique_ptr<Coupling> make_watched_end(CouplingValues& values, const End& end);

}  // namespace incell::engine
