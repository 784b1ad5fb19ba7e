#include "model/plugin_system.hpp"

#include <fmt/core.h>

#include <limits>

#include "model/newton.hpp"
#include "model/quadrature.hpp"
#include "model/spectrum.hpp"

namespace incell::engine {
namespace {

constexpr double no_value = std::numeric_limits<double>::quiet_NaN();

}  // namespace

PluginSystem::PluginSystem(std::shared_ptr<const Abilities> abilities)
    : plugin_(std::move(abilities)),
      unknowns_(plugin_->declaration().unknowns),
      scales_(unknowns_) {
  for (int k = 0; k < unknowns_; ++k) {
    if (plugin_->declaration().variables[k].steady) steady_ |= only(k);
  }
  for (State weights : plugin_->declaration().conserved) {
    const double before = largest(weights);
    for (const State& other : conserved_) weights.add(-dot(weights, other), other);
    if (largest(weights) <= 1e-12 * before) continue;
    conserved_.push_back(1 / std::sqrt(dot(weights, weights)) * weights);
  }
}

void PluginSystem::matrix(const State& u, double* a) const {
  plugin_->call(plugin_->matrix, u.data(), a);
}

Matrix PluginSystem::matrix(const State& u) const {
  Matrix a(unknowns_);
  matrix(u, a.data());
  return a;
}

State PluginSystem::flux(const State& u) const {
  State result(unknowns_);
  if (plugin_->flux) plugin_->call(plugin_->flux, u.data(), result.data());
  return result;
}

Matrix PluginSystem::remainder(const State& u) const {
  Matrix b(unknowns_);
  if (has_remainder()) {
    plugin_->call(plugin_->flux ? plugin_->nonconservative : plugin_->matrix, u.data(), b.data());
  }
  return b;
}

State PluginSystem::integral_along(const State& left, const State& right,
                                   const Ability<IncellPathPoint>* path, int legs) const {
  if (left == right) return State(unknowns_);
  State total = flux(right) - flux(left);
  if (!has_remainder()) return total;

  // A point of the path is only known to round-off, and the matrix passes that on.
  const State sizes = magnitudes(left, right), jump = right - left;
  const Matrix at_left = remainder(left);
  State noise(unknowns_);
  for (int i = 0; i < unknowns_; ++i) {
    for (int k = 0; k < unknowns_; ++k) noise[i] += std::abs(at_left[i][k]) * sizes[k];
  }
  const auto curve = [&](double s) {
    State u = left;
    if (path == nullptr) return u.add(s, jump);
    plugin_->call(*path, s, left.data(), right.data(), u.data());
    return u;
  };
  const auto form = [&](double s, const State& u, const State& du) {
    return s == 0 ? at_left * du : remainder(u) * du;
  };
  State first = left;
  for (int leg = 1; leg <= legs; ++leg) {
    const double end = static_cast<double>(leg) / legs;
    const State last = leg == legs ? right : curve(end);
    total +=
        integrate(std::cref(curve), std::cref(form), (leg - 1.0) / legs, end, first, last, noise);
    first = last;
  }
  return total;
}

void PluginSystem::conserve(const State& left, const State& right, State& integral) const {
  if (conserved_.empty()) return;
  const State exact =
      plugin_->flux ? flux(right) - flux(left) : integral_along(left, right, nullptr, 1);
  if (!is_finite(exact)) return;
  for (const State& weights : conserved_) integral.add(dot(weights, exact - integral), weights);
}

std::optional<Violation> PluginSystem::broken_rule(const State& u) const {
  const char* rule = nullptr;
  std::int32_t variable = -1;
  if (plugin_->admissible) plugin_->call(plugin_->admissible, u.data(), &rule, &variable);
  if (rule == nullptr) return std::nullopt;
  const bool is_known = variable >= 0 && variable < std::ssize(declaration().variables);
  return Violation{is_known ? variable : -1, rule};
}

bool PluginSystem::keeps_rules(const State& u) const { return is_finite(u) && !broken_rule(u); }

std::optional<Violation> PluginSystem::violation(const State& u) const {
  for (int k = 0; k < unknowns_; ++k) {
    if (std::isfinite(u[k])) continue;
    return Violation{k, fmt::format("{} must be finite", declaration().variables[k].name)};
  }
  State cleaned = u;
  double fastest = 0;
  survey(1, as_rows(cleaned), &fastest);
  if (auto broken = broken_rule(cleaned)) return broken;
  if (std::isfinite(fastest) && is_finite(speeds(cleaned))) return std::nullopt;

  const Matrix a = matrix(cleaned);
  if (is_finite(a) && !is_finite(eigenvalues_of(a))) {
    return Violation{-1, "the system must be hyperbolic, but A(u) has complex eigenvalues"};
  }
  return Violation{-1, fmt::format("{} must be finite, but {} gives NaN or infinity",
                                   is_finite(a) ? "the wave speeds" : "A(u)", plugin_->file())};
}

State PluginSystem::from_set(int set, const State& values) const {
  State u = values;
  if (set > 0) plugin_->call(plugin_->from_set, set - 1, values.data(), u.data());
  return u;
}

State PluginSystem::cell_state(State mean, std::span<const double> samples) const {
  const Index count = std::ssize(samples) / unknowns_;
  if (has_cell_state()) plugin_->call(plugin_->cell_state, count, samples.data(), mean.data());
  return mean;
}

State PluginSystem::at_boundary(State imposed, const State& inside, int inward,
                                std::span<const std::uint8_t> given) const {
  if (plugin_->at_boundary) {
    plugin_->call(plugin_->at_boundary, inward, given.data(), inside.data(), imposed.data());
  }
  return imposed;
}

State PluginSystem::reflect(const State& u) const {
  if (!has_reflection()) plugin_->fail("reflect", "it declares no reflection in a wall");
  State image(unknowns_);
  plugin_->call(plugin_->reflect, u.data(), image.data());
  return image;
}

void PluginSystem::set_scales(const State& scales) {
  scales_ = scales;
  if (plugin_->set_scales) plugin_->call(plugin_->set_scales, scales_.data());
}

void PluginSystem::derive(Index count, ConstRows u, Rows derived) const {
  if (plugin_->derive) plugin_->call(plugin_->derive, count, input(u), output(derived));
}

State PluginSystem::speeds(const State& u) const {
  State values(unknowns_);
  if (plugin_->eigenvalues) {
    plugin_->call(plugin_->eigenvalues, 1, input(as_rows(u)), output(as_rows(values)));
  } else if (!keeps_rules(u)) {
    values *= no_value;
  } else if (plugin_->eigensystem) {
    Matrix vectors(unknowns_);
    plugin_->call(plugin_->eigensystem, u.data(), values.data(), vectors.data());
  } else {
    values = eigenvalues_of(matrix(u));
  }
  return values;
}

void PluginSystem::eigenvalues(Index count, ConstRows u, Rows values) const {
  if (plugin_->eigenvalues) {
    return plugin_->call(plugin_->eigenvalues, count, input(u), output(values));
  }
  for (Index j = 0; j < count; ++j) values.set(j, speeds(u.get(j, unknowns_)));
}

void PluginSystem::survey(Index count, Rows u, double* fastest) const {
  if (plugin_->survey) return plugin_->call(plugin_->survey, count, output(u), fastest);
  for (Index j = 0; j < count; ++j) {
    const State state = u.get(j, unknowns_);
    fastest[j] = keeps_rules(state) ? largest(speeds(state)) : no_value;
  }
}

void PluginSystem::product(Index count, ConstRows u, ConstRows du, Rows result) const {
  if (plugin_->product) {
    return plugin_->call(plugin_->product, count, input(u), input(du), output(result));
  }
  for (Index j = 0; j < count; ++j) {
    const State state = u.get(j, unknowns_);
    result.set(j, keeps_rules(state) ? matrix(state) * du.get(j, unknowns_) : no_value * state);
  }
}

void PluginSystem::smooth_integral(Index count, ConstRows from, ConstRows to, Rows result) const {
  if (plugin_->smooth_integral) {
    return plugin_->call(plugin_->smooth_integral, count, input(from), input(to), output(result));
  }
  for (Index j = 0; j < count; ++j) {
    const State first = from.get(j, unknowns_), last = to.get(j, unknowns_);
    State integral = no_value * first;
    if (keeps_rules(first) && keeps_rules(last)) {
      integral = flux(last) - flux(first) + remainder(0.5 * (first + last)) * (last - first);
      if (!plugin_->flux) conserve(first, last, integral);
    }
    result.set(j, integral);
  }
}

void PluginSystem::map_or_copy(const Ability<IncellBlockMap>& map, Index count, ConstRows from,
                               Rows to) const {
  if (map) return plugin_->call(map, count, input(from), output(to));
  for (int k = 0; k < unknowns_; ++k) std::copy_n(from[k], count, to[k]);
}

void PluginSystem::to_balance(Index count, ConstRows u, Rows balance) const {
  map_or_copy(plugin_->to_balance, count, u, balance);
}

void PluginSystem::from_balance(Index count, ConstRows balance, Rows u) const {
  map_or_copy(plugin_->from_balance, count, balance, u);
}

void PluginSystem::faces(Index count, ConstRows u, ConstRows balance, ConstRows slope, Rows west,
                         Rows east) const {
  if (plugin_->faces) {
    return plugin_->call(plugin_->faces, count, input(u), input(balance), input(slope),
                         output(west), output(east));
  }
  for (Index j = 0; j < count; ++j) {
    const auto face = [&](double side) {
      const State values = balance.get(j, unknowns_).add(side, slope.get(j, unknowns_));
      State state(unknowns_);
      from_balance(1, as_rows(values), as_rows(state));
      return state;
    };
    const State low = face(-0.5), high = face(0.5);
    const bool is_sound = keeps_rules(low) && keeps_rules(high);
    west.set(j, is_sound ? low : u.get(j, unknowns_));
    east.set(j, is_sound ? high : u.get(j, unknowns_));
  }
}

void PluginSystem::relax(Index count, Rows u, const double* x, double t, const double* dt) const {
  if (plugin_->relax) return plugin_->call(plugin_->relax, count, output(u), x, t, dt);
  if (!plugin_->source) return;
  for (Index j = 0; j < count; ++j) u.set(j, relaxed(u.get(j, unknowns_), x[j], t, dt[j]));
}

// Newton's method, in the unknowns divided by their scales. NaN if it fails.
State PluginSystem::relaxed(const State& u, double x, double t, double dt) const {
  const auto change = [&](const State& v) {
    State source(unknowns_);
    plugin_->call(plugin_->source, 1, input(as_rows(v)), &x, t, output(as_rows(source)));
    return dt * source;
  };
  const State first_change = change(u);
  if (!(largest(first_change) > 0)) return u + first_change;

  State scales = magnitudes(u, 1e-6 * scales_);
  for (int k = 0; k < unknowns_; ++k) {
    if (scales[k] == 0) scales[k] = first_change[k] != 0 ? std::abs(first_change[k]) : 1;
    scales[k] = std::max(scales[k], std::min(std::abs(first_change[k]), scales_[k]));
  }
  const auto residual = [&](const State& step, State& value) {
    const State v = u + times(step, scales);
    value = step - over(change(v), scales);
    return keeps_rules(v) && is_finite(value);
  };
  Matrix identity(unknowns_);
  for (int k = 0; k < unknowns_; ++k) identity[k][k] = 1;
  State step(unknowns_);
  const NewtonLimits limits{.good = 1e-15, .enough = 1e-6, .longest_step = 1e6, .iterations = 100};
  return find_root(std::cref(residual), step, identity, limits) ? u + times(step, scales)
                                                                : no_value * u;
}

}  // namespace incell::engine
