#include "scheme/network/end_roles.hpp"

#include <bit>
#include <optional>

#include "model/riemann_solution.hpp"
#include "problem/states.hpp"

namespace incell::engine {
namespace {

/// Differences of probing states below this part are round-off, or the error of a quotient.
constexpr double probing_noise = 1e-6;

/// Adds what is left of a vector beside an orthogonal basis. False if nothing is.
bool extend_basis(std::vector<State>& basis, State vector) {
  const double size = largest(vector);
  for (const State& other : basis) vector.add(-dot(vector, other) / dot(other, other), other);
  if (!(largest(vector) > probing_noise * size)) return false;
  basis.push_back(vector);
  return true;
}

std::vector<State> probes_of(const Discretisation& discretisation) {
  if (!discretisation.roles().probes.empty()) return discretisation.roles().probes;
  return {initial_state_at_end(discretisation.problem, Side::left)};
}

/// The signs S with S A(S u) S = -A(u). The first unknown that moves keeps its sign.
std::optional<State> find_parity(const Discretisation& discretisation, const State& u) {
  constexpr std::size_t most_tried_unknowns = 16;
  const System& system = discretisation.system;
  const std::vector<int>& moving = discretisation.moving;
  State signs(u.size());
  if (system.has_reflection()) {
    const State image = system.reflect(u);
    for (int k = 0; k < u.size(); ++k) signs[k] = u[k] * image[k] < 0 ? -1 : 1;
    return signs;
  }
  const Matrix a = system.matrix(u);
  std::ranges::fill(signs, 1);
  for (Mask odd = 2;
       moving.size() <= most_tried_unknowns && odd < only(static_cast<int>(moving.size()));
       odd += 2) {
    for (int m = 0; m < std::ssize(moving); ++m) signs[moving[m]] = holds(odd, m) ? -1 : 1;
    if (!system.keeps_rules(times(u, signs))) continue;
    const Matrix image = system.matrix(times(u, signs));
    const auto turns = [&](int k) {
      return largest(times(a.row(k) + signs[k] * times(image.row(k), signs), u)) <=
             probing_noise * largest(times(a.row(k), u));
    };
    if (std::ranges::all_of(moving, turns)) return signs;
  }
  return std::nullopt;
}

/// The unknowns for which the integral of A du vanishes round the loop of the probes.
std::vector<State> in_conservation_form(const Discretisation& discretisation,
                                        const std::vector<State>& probes) {
  State loop(discretisation.unknowns), sizes = loop;
  for (std::size_t p = 0; p < probes.size(); ++p) {
    const State leg =
        discretisation.system.integral_along_segment(probes[p], probes[(p + 1) % probes.size()]);
    loop += leg, sizes = magnitudes(sizes, leg);
  }
  std::vector<State> found;
  for (const int k : discretisation.moving) {
    if (std::abs(loop[k]) < probing_noise * sizes[k]) found.emplace_back(loop.size())[k] = 1;
  }
  return found;
}

/// The gradient of each variable, for the unknowns over their scales.
std::vector<State> variable_gradients(const System& system, const State& u, const State& scales) {
  std::vector<State> gradients(system.declaration().variables.size(), State(u.size()));
  for (int k = 0; k < u.size(); ++k) {
    State above = u, below = u;
    const double step = probing_noise * (u[k] != 0 ? std::abs(u[k]) : scales[k]);
    above[k] += step, below[k] -= step;
    const std::vector<double> high = all_variables(system, above),
                              low = all_variables(system, below);
    for (std::size_t v = 0; v < gradients.size(); ++v) {
      gradients[v][k] = (high[v] - low[v]) / (above[k] - below[k]) * scales[k];
    }
  }
  return gradients;
}

}  // namespace

State EndRoles::at_rest(const Discretisation& discretisation) const {
  const State probe = probes_of(discretisation).front();
  const State rest = 0.5 * (probe + times(probe, parity));
  return discretisation.system.keeps_rules(rest) ? rest : probe;
}

State EndRoles::flux_origin(const Discretisation& discretisation) const {
  if (discretisation.system.has_flux() || !has_mirror) return State(parity.size());
  return discretisation.conserved_flux(at_rest(discretisation));
}

EndRoles::EndRoles(const Discretisation& discretisation) : parity(discretisation.unknowns) {
  const System& system = discretisation.system;
  const std::vector<State> probes = probes_of(discretisation);
  const std::optional<State> signs = find_parity(discretisation, probes[0]);
  std::ranges::fill(parity, 1);
  has_mirror = signs.has_value(), parity = signs.value_or(parity);
  const std::vector<double> plain = all_variables(system, probes[0]),
                            mirrored = all_variables(system, times(probes[0], parity));
  for (std::size_t v = 0; v < plain.size(); ++v) is_odd.push_back(plain[v] * mirrored[v] < 0);
  const std::vector<State>& declared = system.declaration().conserved;
  for (const State& weights :
       declared.empty() ? in_conservation_form(discretisation, probes) : declared) {
    if (times(weights, parity) == weights) extend_basis(summed, weights);
  }
  const auto even = std::ranges::count_if(discretisation.moving, [&](int k) { return !is_odd[k]; });
  carries_unconserved = even > std::ssize(summed);

  const State rest = at_rest(discretisation), speeds = discretisation.eigenvalues(rest);
  conditions = static_cast<int>(
      has_mirror ? std::ranges::count_if(
                       speeds, [&](double s) { return s > probing_noise * largest(speeds); })
                 : std::ssize(summed));
  if (summed.empty()) return;

  const State origin = flux_origin(discretisation);
  const auto ratio = [&](const State& u, int v) {
    return dot(summed[0], discretisation.conserved_flux(u) - origin) / all_variables(system, u)[v];
  };
  for (const std::vector<int>& set : system.declaration().sets) {
    for (const int v : set) {
      const double factor = ratio(probes[0], v);
      const auto agrees = [&](const State& u) {
        return std::abs(ratio(u, v) - factor) < probing_noise * std::abs(factor);
      };
      if (!std::ranges::all_of(probes, agrees)) continue;
      flux_variable = v, flux_factor = std::abs(factor - 1) < probing_noise ? 1 : factor;
      return;
    }
  }
}

std::vector<std::string> equal_at_rest(const Discretisation& discretisation, const EndRoles& roles,
                                       bool has_steps) {
  const System& system = discretisation.system;
  const std::vector<VariableInfo>& variables = system.declaration().variables;
  const int unknowns = discretisation.unknowns;
  const State rest = roles.at_rest(discretisation);
  const State scales = natural_scales(system, magnitudes(rest, rest), rest);
  const Mask all = all_up_to(unknowns), varied = has_steps ? all : all & ~system.steady();

  std::vector<State> standing;
  if (roles.has_mirror) {
    const Elimination waves(part(scaled(system.matrix(rest), scales), varied), 0,
                            2 * roles.conditions);
    for (int n = 0; n < std::popcount(varied) - waves.rank(); ++n) {
      standing.push_back(whole(waves.null_vector(n), varied, unknowns));
    }
  }
  std::vector<std::string> equal;
  std::vector<State> basis;
  const auto consider = [&](const std::string& text, const State& gradient) {
    const auto changes = [&](const State& wave) {
      return !(std::abs(dot(gradient, wave)) <= probing_noise * largest(gradient) * largest(wave));
    };
    if (std::ssize(equal) < roles.conditions && std::ranges::none_of(standing, changes) &&
        extend_basis(basis, discretisation.with_steady_replaced(gradient, State(unknowns)))) {
      equal.push_back(text);
    }
  };
  // A derived variable is more likely than an unknown to stay continuous once the fluid moves.
  const std::vector<State> gradients = variable_gradients(system, rest, scales);
  for (std::size_t n = 0; n < variables.size(); ++n) {
    const std::size_t v = roles.has_mirror ? (n + unknowns) % variables.size() : n;
    if (!roles.is_odd[v]) consider(variables[v].name, gradients[v]);
  }
  for (int a = 0; a < unknowns; ++a) {
    for (int b = a + 1; b < unknowns; ++b) {
      if (roles.is_odd[a] || roles.is_odd[b]) continue;
      consider(variables[a].name + " + " + variables[b].name, gradients[a] + gradients[b]);
    }
  }
  return equal;
}

}  // namespace incell::engine
