#include "model/viscous/viscosity.hpp"

#include <fmt/format.h>

#include <numeric>

#include "model/generic/probe.hpp"
#include "numerics/basis.hpp"
#include "numerics/spectrum.hpp"

namespace incell::engine {
namespace {

std::string cause_in_matrix(const ViscousEquations& equations, const State& u,
                            const Damping& damping) {
  const Matrix r =
      part(scaled(equations.viscosity->matrix(u), equations.scales_at(u)), equations.moving_set);
  if (!is_finite(r)) return "the viscosity is not finite";
  const double noise = Damping::least_share * largest(r);
  for (int k = 0; k < damping.rates.size(); ++k) {
    if (damping.rates[k] >= -noise) continue;
    return fmt::format("the viscosity amplifies the waves of speed {:.6g} (l R r = {:.3g})",
                       damping.speeds[k] + 0.0, damping.rates[k]);
  }
  if (const double least = eigenvalues_of(r)[0]; least < -noise) {
    return fmt::format("the viscosity amplifies short waves, since it has the eigenvalue {:.3g}",
                       least);
  }
  return "";
}

std::string cause_in_dissipation(const ViscousEquations& equations, const State& u) {
  constexpr double tolerance = 1e-9, any_factor = -1.7;
  const State scales = equations.scales_at(u);
  State gradient(u.size());
  for (const int k : equations.moving) gradient[k] = std::sin(1.0 + k) * scales[k];
  const State q = equations.viscosity->dissipation_at(u, gradient);
  const State steeper = equations.viscosity->dissipation_at(u, any_factor * gradient);
  if (!is_finite(q) || !is_finite(steeper)) return "the dissipation is not finite";
  const double noise = tolerance * largest(over(magnitudes(q, steeper), scales));
  if (distance(steeper, any_factor * any_factor * q, scales) > noise) {
    return "the dissipation is not quadratic in the gradients, as u_x^2 is";
  }
  const Declaration& declaration = equations.system->declaration();
  for (const State& weights : declaration.conserved) {
    if (std::abs(dot(weights, q)) <= noise * largest(times(weights, scales))) continue;
    const State shares = magnitudes(times(weights, q), State(q.size()));
    return fmt::format(
        "the dissipation of {} changes a quantity that the model conserves",
        declaration.variables[std::ranges::max_element(shares) - shares.begin()].name);
  }
  return "";
}

}  // namespace

Matrix Viscosity::matrix(const State& u) const {
  Matrix r(u.size());
  matrices(1, as_rows(u), {r.data(), 1});
  return r;
}

State Viscosity::dissipation_at(const State& u, const State& u_x) const {
  State q(u.size());
  if (has_dissipation()) dissipation(1, as_rows(u), as_rows(u_x), as_rows(q));
  return q;
}

ViscousEquations::ViscousEquations(std::shared_ptr<const System> its_system,
                                   std::shared_ptr<const Viscosity> its_viscosity)
    : system(std::move(its_system)), viscosity(std::move(its_viscosity)) {
  for (int k = 0; k < system->size(); ++k) {
    if (holds(system->steady(), k)) continue;
    moving.push_back(k);
    moving_set |= only(k);
  }
}

State ViscousEquations::scales_at(const State& u) const {
  const Matrix a = system->matrix(u);
  return local_scales(*system, u, a, spectral_size(a), magnitudes(u, u));
}

bool Damping::find(const ViscousEquations& equations, const State& u) {
  constexpr double least_pivot = 1e-7;
  const State scales = equations.scales_at(u);
  const Matrix r = part(scaled(equations.viscosity->matrix(u), scales), equations.moving_set);
  Eigensystem fields;
  if (!decompose(part(scaled(equations.system->matrix(u), scales), equations.moving_set), fields)) {
    return false;
  }
  const int size = r.size();
  Matrix duals(size);
  for (int k = 0; k < size; ++k) duals.set_column(k, fields.vectors[k]);
  if (!invert(duals, least_pivot)) return false;

  speeds = fields.values, rates = State(size);
  for (int first = 0, end = 0; first < size; first = end) {
    double sum = 0;
    for (; end < size && speeds[end] - speeds[first] <= equal_eigenvalues * largest(speeds);
         ++end) {
      sum += dot(duals.row(end), r * fields.vectors[end]);
    }
    std::fill(rates.begin() + first, rates.begin() + end, sum / (end - first));
  }
  return true;
}

double Damping::share_at(double speed) const {
  const auto gap = [&](double other) { return std::abs(other - speed); };
  const auto k = static_cast<int>(std::ranges::min_element(speeds, {}, gap) - speeds.begin());
  return rates[k] / std::abs(std::accumulate(rates.begin(), rates.end(), 0.0));
}

std::optional<ViscosityFlaw> find_flaw(const ViscousEquations& equations,
                                       const std::vector<State>& states) {
  bool has_waves = false, acts = false;
  for (const State& u : states) {
    Damping damping;
    // Nothing moves in a vacuum, where a viscosity may well have no value.
    if (equations.system->violation(u) || !damping.find(equations, u) ||
        (largest(damping.speeds) == 0 && u.size() > 1)) {
      continue;
    }
    if (std::string cause = cause_in_matrix(equations, u, damping); !cause.empty()) {
      return ViscosityFlaw{false, cause, u};
    }
    if (std::string cause = cause_in_dissipation(equations, u); !cause.empty()) {
      return ViscosityFlaw{true, cause, u};
    }
    has_waves = true;
    acts = acts || largest(damping.rates) > 0;
  }
  if (acts || !has_waves) return std::nullopt;
  return ViscosityFlaw{false, "the viscosity is zero, or damps no wave", {}};
}

}  // namespace incell::engine
