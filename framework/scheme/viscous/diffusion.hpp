#pragma once

#include "scheme/grid.hpp"
#include "scheme/ledger.hpp"
#include "scheme/viscous/viscous_terms.hpp"

namespace incell::engine {

/// Adds the viscous terms to a step, implicitly and at second order. The hyperbolic step starts
/// from cells that have diffused for half of it. Its change is then a constant forcing in the step
/// of diffusion, so a state in which the two balance is kept.
///
/// Every rank solves for the whole mesh, and all make each call together.
class Diffusion {
 public:
  Diffusion(const Discretisation& discretisation, Grid& grid);

  struct Restore {
    void operator()(Diffusion* own) const {
      own->put(own->start_, own->grid_.now(own->grid_.own().first));
    }
  };
  using Lead = std::unique_ptr<Diffusion, Restore>;
  /// Lets the grid's present cells diffuse for half of the step, while the result lives.
  Lead lead(const Step& step);
  /// The grid's next cells hold the result of the hyperbolic step, and get that of the whole step.
  void complete(const Step& step);
  /// What has diffused through the ends in that step.
  const Transfers& transfers() const { return transfers_; }

 private:
  void get(Rows all);
  void put(ConstRows all, Rows own) const;

  const Discretisation& discretisation_;
  Grid& grid_;
  const Index cells_;
  const int unknowns_;
  ViscousTerms terms_;
  RowBuffer start_, ahead_, heating_, forcing_, stage_, result_, fluxes_;
  Transfers transfers_;
};

}  // namespace incell::engine
