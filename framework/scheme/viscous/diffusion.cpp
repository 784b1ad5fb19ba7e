#include "scheme/viscous/diffusion.hpp"

#include "scheme/line/source.hpp"

namespace incell::engine {

Diffusion::Diffusion(const Discretisation& discretisation, Grid& grid)
    : discretisation_(discretisation),
      grid_(grid),
      cells_(discretisation.mesh.cells),
      unknowns_(discretisation.unknowns),
      terms_(discretisation) {
  for (RowBuffer* rows : {&start_, &ahead_, &heating_, &forcing_, &stage_, &result_, &fluxes_})
    rows->reserve(unknowns_, cells_ + 1);
}

void Diffusion::get(Rows all) {
  const Range whole{0, cells_};
  copy_rows(unknowns_, cells_, grid_.gather({&whole, 1}), all);
}

void Diffusion::put(ConstRows all, Rows own) const {
  copy_rows(unknowns_, grid_.own().count, all.from(grid_.own().first), own);
}

// Q comes last, since a jump in the data has no finite Q before it has diffused.
Diffusion::Lead Diffusion::lead(const Step& step) {
  const double half = step.dt / 2, time = step.time + half;
  get(start_);
  copy_rows(unknowns_, cells_, start_, ahead_);
  terms_.freeze(start_, time, half);
  terms_.find_fluxes(start_, time, fluxes_);
  terms_.add_divergence(fluxes_, half, ahead_);
  for (int k = 0; k < unknowns_; ++k) std::fill_n(heating_[k], cells_, 0);
  terms_.add_dissipation(ahead_, time, step.dt, heating_);
  discretisation_.kernels.add(unknowns_, cells_, 0.5, heating_, ahead_);
  put(ahead_, grid_.now(grid_.own().first));
  return Lead(this);
}

// The method of SourceStep::complete, with R from the middle of the step. The stages are solved
// with the Q of `lead`, and the result has their own.
void Diffusion::complete(const Step& step) {
  constexpr double gamma = SourceStep::gamma;
  const Kernels& kernels = discretisation_.kernels;
  grid_.accept_next(), get(forcing_), grid_.accept_next();
  kernels.combine(unknowns_, cells_, ahead_, 0.5, forcing_, ahead_, stage_);
  terms_.freeze(stage_, step.time + step.dt / 2, gamma * step.dt);
  kernels.combine(unknowns_, cells_, start_, 1, forcing_, ahead_, result_);
  kernels.add(unknowns_, cells_, -1, ahead_, forcing_);
  kernels.add(unknowns_, cells_, 1, heating_, forcing_);

  transfers_ = Transfers(unknowns_);
  for (const double part : {gamma, 1.0}) {
    const double time = step.time + part * step.dt,
                 weight = (part < 1 ? 1 - gamma : gamma) * step.dt;
    copy_rows(unknowns_, cells_, start_, stage_);
    kernels.add(unknowns_, cells_, part, forcing_, stage_);
    if (part == 1) terms_.add_divergence(fluxes_, (1 - gamma) * step.dt, stage_);
    terms_.find_fluxes(stage_, time, fluxes_);
    terms_.add_divergence(fluxes_, gamma * step.dt, stage_);
    terms_.add_divergence(fluxes_, weight, result_);
    terms_.add_dissipation(stage_, time, weight, result_);
    if (discretisation_.periodic) continue;
    transfers_.ends[0].add(-weight, fluxes_.get(0)),
        transfers_.ends[1].add(weight, fluxes_.get(cells_));
  }
  put(result_, grid_.next(grid_.own().first));
}

}  // namespace incell::engine
