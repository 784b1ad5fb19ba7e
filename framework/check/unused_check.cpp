// Parts of a model that have no effect.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "check/trial.hpp"
#include "model/viscous/shocks.hpp"
#include "plugin/plugin_system.hpp"

namespace incell::engine {
namespace {

/// All that a model says about a pair of states, and about far smaller and larger ones, since a
/// parameter may be a threshold.
std::vector<double> fingerprint(const Model& model, const StatePair& pair) {
  System& system = *model.system;
  system.set_scales(pair.scales);
  std::vector<double> values;
  const auto note = [&](const auto& more) {
    values.insert(values.end(), more.begin(), more.end());
  };
  const int size = system.size();
  for (const double factor : {1.0, 1e3, 1e-3, 1e-6, 1e-9, 1e-12}) {
    const State left = factor * pair.left, right = factor * pair.right;
    values.push_back(system.keeps_rules(left) ? 1 : 0);
    if (system.violation(left) || system.violation(right)) continue;
    State u = left, minus(size), plus(size);
    note(system.matrix(left) * right), note(system.flux(left)), note(variables_of(system, left));
    note(system.path_point(0.3, left, right));
    if (model.viscous) {
      const Viscosity& viscosity = *model.viscous->equations().viscosity;
      note(viscosity.matrix(left) * right), note(viscosity.dissipation_at(left, right - left));
    }
    system.survey(1, as_rows(u), &values.emplace_back());
    note(u);
    for (const double x : {-1e3, -1.7, 0.0, 0.3, 1.0, 7.0, 1e3})
      note(system.source(left, x, std::abs(x)));
    std::vector<Index> fell_back;
    model.edge_solver(model.default_solver == Solver::roe ? Solver::roe : Solver::hll)
        .fluctuations(1, as_rows(left), as_rows(right), as_rows(minus), as_rows(plus), fell_back);
    note(minus);
  }
  std::ranges::replace_if(
      values, [](double value) { return std::isnan(value); }, 0);
  return values;
}

/// Another value in the parameter's range, about that part of its own away.
double other_value(const ParameterInfo& parameter, double value, double part = 0.1) {
  if (std::isinf(value)) return parameter.lowest + part;
  const double step = value != 0 ? part * std::abs(value) : part;
  if (value + step < parameter.highest) return value + step;
  return std::max(value - step, (value + parameter.lowest) / 2);
}

/// A parameter may act only when another is switched on, so each is tried with all others changed.
std::vector<std::string> idle_parameters(Trial& trial) {
  const std::vector<ParameterInfo>& parameters = trial.system.declaration().parameters;
  std::vector<StatePair> pairs;
  trial.for_each_pair([&](const StatePair& pair) { pairs.push_back(pair); });
  pairs.resize(std::min<std::size_t>(pairs.size(), 4));
  const auto matters = [&](std::size_t p, ModelChoice choice, double part = 0.1) {
    try {
      const Model before = choice.make();
      choice.parameters[p] = other_value(parameters[p], choice.parameters[p], part);
      const Model after = choice.make();
      return std::ranges::any_of(pairs, [&](const StatePair& pair) {
        return fingerprint(before, pair) != fingerprint(after, pair);
      });
    } catch (const Error&) {
      return true;  // The model refuses that value.
    }
  };
  std::vector<std::string> idle;
  for (std::size_t p = 0; p < parameters.size(); ++p) {
    ModelChoice changed = trial.subject.choice;
    for (std::size_t q = 0; q < parameters.size(); ++q) {
      if (!parameters[q].sets_size)
        changed.parameters[q] = other_value(parameters[q], changed.parameters[q]);
    }
    bool is_used = parameters[p].sets_size || matters(p, trial.subject.choice) ||
                   matters(p, trial.subject.choice, 1e3);
    for (changed.path = 0; changed.path < std::ssize(trial.system.declaration().paths) && !is_used;
         ++changed.path) {
      is_used = matters(p, changed);
    }
    if (!is_used) idle.push_back(parameters[p].name);
  }
  return idle;
}

}  // namespace

void check_unused_members(Trial& trial) {
  std::vector<std::string> lines;
  const auto* system = dynamic_cast<const PluginSystem*>(&trial.system);
  if (system != nullptr && system->abilities().unused_member) {
    const char *member = nullptr, *meant = nullptr;
    system->abilities().call(system->abilities().unused_member, &member, &meant);
    if (member != nullptr && meant != nullptr) {
      lines.push_back(
          fmt::format("the engine never calls '{}'; did you mean '{}'?", member, meant));
    }
  }
  for (const std::string& name : idle_parameters(trial)) {
    lines.push_back(
        fmt::format("the parameter {} changed nothing at the states tried; is it used "
                    "only by a member that the engine does not know?",
                    name));
  }
  if (!lines.empty()) Trial::warn(fmt::format("{}", fmt::join(lines, "\n")));
  throw Finding{Grade::passed, "each parameter has an effect, and no member has a misleading name"};
}

}  // namespace incell::engine
