#include "model/generic/chart.hpp"

#include <limits>

#include "model/roles.hpp"
#include "numerics/spectrum.hpp"

namespace incell::engine {

Chart::Chart(const Probe& probe, const State& u, const Matrix& a)
    : system_(probe.system()),
      set_(system_.declaration().sets.size() > 1 ? 1 : 0),
      scales_(u.size()) {
  constexpr double nudge = 1e-7;
  const State sizes = probe.scales_at(u, a);
  mass_of_.fill(-1);
  if (set_ == 0) mass_of_ = find_masses(system_, u, sizes);
  const State values = variables(u);
  for (int k = 0; k < u.size(); ++k) {
    State other = u;
    other[k] += std::copysign(nudge * sizes[k], u[k]);
    const State change = variables(other) - values;
    if (is_finite(change)) scales_ = magnitudes(scales_, 1 / nudge * change);
  }

  // A positive variable may be small only for now, like the kinetic energy of a slow stream.
  constexpr double far_below_scale = 0.1, marked_change = 0.05;
  const double spread = spectral_spread(a);
  for (int k = 0; k < u.size(); ++k) {
    if (scales_[k] == 0) scales_[k] = 1;
    if (values[k] == 0 || !keeps_its_sign(values, k)) continue;
    State doubled = values;
    doubled[k] *= 2;
    if (std::abs(values[k]) > far_below_scale * scales_[k] ||
        !(std::abs(spread_at(doubled) / spread - 1) < marked_change)) {
      logarithmic_ |= only(k);
    }
  }
}

State Chart::variables(const State& u) const {
  if (set_ == 0) {
    State values = u;
    for (int k = 0; k < u.size(); ++k) values[k] /= mass_of_[k] < 0 ? 1 : u[mass_of_[k]];
    return values;
  }
  const Declaration& declaration = system_.declaration();
  thread_local std::vector<double> all;
  all.assign(u.begin(), u.end());
  all.resize(declaration.variables.size());
  system_.derive(1, as_rows(u), {all.data() + u.size(), 1});
  State values(u.size());
  for (int k = 0; k < u.size(); ++k) values[k] = all[declaration.sets[set_][k]];
  return values;
}

State Chart::state(const State& variables) const {
  if (set_ == 0) {
    State u = variables;
    for (int k = 0; k < u.size(); ++k) u[k] *= mass_of_[k] < 0 ? 1 : variables[mass_of_[k]];
    return u;
  }
  try {
    return system_.from_set(set_, variables);
  } catch (const Error&) {
    return std::numeric_limits<double>::quiet_NaN() * variables;
  }
}

/// NaN if that state is inadmissible.
double Chart::spread_at(const State& variables) const {
  const State u = state(variables);
  return system_.keeps_rules(u) ? spectral_spread(system_.matrix(u))
                                : std::numeric_limits<double>::quiet_NaN();
}

bool Chart::keeps_its_sign(const State& variables, int k) const {
  constexpr double far = 1e3;
  const auto admits = [&](double factor) {
    State changed = variables;
    changed[k] *= factor;
    return std::isfinite(spread_at(changed));
  };
  // Waves reach zero in a variable that may vanish while they keep their speeds, as a solute does.
  State absent = variables;
  absent[k] = 0;
  if (spread_at(absent) > 0) return false;
  if (admits(-1 / far)) return !admits(0);
  // Otherwise the variable may just be held within a band round another.
  return !admits(-far) && (admits(1 / far) || admits(far));
}

State Chart::offset(const State& from, const State& to) const {
  State result(from.size());
  for (int k = 0; k < result.size(); ++k) {
    result[k] = holds(logarithmic_, k) ? std::log(to[k] / from[k])
                                       : std::asinh((to[k] - from[k]) / scales_[k]);
  }
  return result;
}

State Chart::moved(State from, const State& offset) const {
  for (int k = 0; k < from.size(); ++k) {
    from[k] = holds(logarithmic_, k) ? from[k] * std::exp(offset[k])
                                     : from[k] + scales_[k] * std::sinh(offset[k]);
  }
  return from;
}

State Chart::slope(const State& u, const State& change) const {
  constexpr double nudge = 2e-5;  // It balances truncation and round-off in a central difference.
  return 1 / (2 * nudge) * offset(variables(u - nudge * change), variables(u + nudge * change));
}

}  // namespace incell::engine
