#include "scheme/discretisation.hpp"

#include <limits>

#include "problem/states.hpp"
#include "scheme/boundary/condition.hpp"
#include "scheme/stepped_cells.hpp"
#include "scheme/throat_list.hpp"

namespace incell::engine {
namespace {

std::vector<int> unknowns_that(const Declaration& declaration, bool are_steady) {
  std::vector<int> result;
  for (int k = 0; k < declaration.unknowns; ++k) {
    if (declaration.variables[k].steady == are_steady) result.push_back(k);
  }
  return result;
}

}  // namespace

Discretisation::Discretisation(const Problem& given, Sourced sourced)
    : problem(given),
      model(problem.model),
      system(*model.system),
      mesh(problem.mesh),
      scheme(problem.scheme),
      kernels(kernels_for(chosen_vector_width())),
      unknowns(system.size()),
      periodic(problem.left.kind == BoundaryKind::periodic),
      has_balance(system.has_balance()),
      has_source(sourced == Sourced::yes && (system.has_source() || system.has_equilibrium() ||
                                             !problem.source.values.empty())),
      steady(unknowns_that(system.declaration(), true)),
      moving(unknowns_that(system.declaration(), false)),
      flux_origin_(unknowns),
      roles_(find_roles(system, initial_state_at_end(problem, Side::left))) {
  if (!system.has_flux() && !system.keeps_rules(flux_origin_)) {
    flux_origin_ = initial_state_at_end(problem, Side::left);
  }
  for (const Side side : both_sides) boundaries_[index_of(side)] = make_condition(*this, side);
  stepped_cells_ = find_stepped_cells(*this);
  throat_list_ = std::make_unique<ThroatList>(*this);
}

Discretisation::~Discretisation() = default;

void Discretisation::set_scales(const State& scales) {
  scales_ = scales;
  model.system->set_scales(scales);
}

double Discretisation::contrast(const State& left, const State& right) const {
  double size = 0;
  relative_sizes(1, as_rows(0.5 * (left + right)), as_rows(right - left), &size);
  return size;
}

void Discretisation::relative_sizes(Index count, ConstRows u, ConstRows change,
                                    double* sizes) const {
  constexpr double least = std::numeric_limits<double>::min();
  std::fill_n(sizes, count, 0);
  const Mask positive = thinning();
  for (const int k : moving) {
    if (!holds(positive, k)) continue;
    const double *value = u[k], *amount = change[k];
#pragma omp simd
    for (Index j = 0; j < count; ++j) {
      const double size = std::abs(amount[j]) / (std::abs(value[j]) + least);
      sizes[j] = size > sizes[j] ? size : sizes[j];
    }
  }
  for (Index j = 0; j < count && positive == 0; ++j) {
    double size = least;
    for (const int k : moving) {
      size = std::max(size, std::abs(u[k][j]));
      sizes[j] = std::max(sizes[j], std::abs(change[k][j]));
    }
    sizes[j] /= size;
  }
}

State Discretisation::gauges_of(const State& u) const {
  State gauges(unknowns);
  const double size = largest(with_steady_replaced(u, gauges));
  for (const int k : moving) {
    gauges[k] = thinning() == 0 ? size : (holds(thinning(), k) ? std::abs(u[k]) : 0);
  }
  return gauges;
}

double Discretisation::steady_strength(const State& left, const State& right) const {
  double largest = 0;
  for (const int k : steady) largest = std::max(largest, std::abs(right[k] - left[k]) / scales_[k]);
  return largest;
}

double Discretisation::fastest(State u) const {
  double speed = 0;
  system.survey(1, as_rows(u), &speed);
  return speed;
}

State Discretisation::eigenvalues(const State& u) const {
  State values(unknowns);
  system.eigenvalues(1, as_rows(u), as_rows(values));
  return values;
}

State Discretisation::balance_of(const State& u) const {
  State balance = u;
  if (has_balance) system.to_balance(1, as_rows(u), as_rows(balance));
  return balance;
}

State Discretisation::state_of(const State& balance) const {
  State u = balance;
  if (has_balance) system.from_balance(1, as_rows(balance), as_rows(u));
  return u;
}

State Discretisation::with_steady_of(const State& u, const State& other) const {
  return with_entries_in_balance(system, u, system.steady(), other);
}

void Discretisation::relax(Index count, Rows u, const double* x, double t, const double* dt) const {
  sources_.relax(count, u, x, t, dt);
}

void Discretisation::gains(Index count, ConstRows u, const double* x, double t, double dt,
                           Rows result) const {
  sources_.gains(count, u, x, t, dt, result);
}

State Discretisation::conserved_flux(const State& u) const {
  return system.has_flux() ? system.flux(u) : system.integral_along_segment(flux_origin_, u);
}

State Discretisation::spreading(const State& u) const {
  State result(unknowns);
  system.spreading(1, as_rows(u), as_rows(result));
  return result;
}

State Discretisation::at_end(Side side, const State& inside, double time) const {
  return boundary(side).state(inside, time);
}

bool Discretisation::reflects(Side side) const { return boundary(side).reflects(); }

State Discretisation::inflow(Side side, const State& inside, const State& fluctuation) const {
  if (shapes.are_radial()) {
    const State rate = inward_at(side) * spreading(inside) - fluctuation;
    return is_finite(rate) ? mesh.area(mesh.end(side)) * rate : State(unknowns);
  }
  if (system.declaration().conserved.empty() || !system.keeps_rules(inside)) return State(unknowns);
  return inward_at(side) * conserved_flux(inside) - fluctuation;
}

}  // namespace incell::engine
