#include "simulation/balance.hpp"

#include <fmt/format.h>

#include "parallel/exact_sum.hpp"
#include "simulation/reaches.hpp"

namespace incell::engine {
namespace {

/// Whether a mirror changes that combination. Such a one, like momentum, has no total in radial
/// flow.
bool is_directed(const System& system, const State& weights) {
  for (int k = 0; k < weights.size(); ++k) {
    State unit(weights.size());
    unit[k] = 1;
    if (dot(weights, system.reflect(unit)) != weights[k]) return true;
  }
  return false;
}

std::string name_of_combination(const Declaration& declaration, const State& weights) {
  std::string name;
  for (int k = 0; k < weights.size(); ++k) {
    if (weights[k] == 0) continue;
    if (weights[k] < 0 || !name.empty()) name += weights[k] < 0 ? '-' : '+';
    if (std::abs(weights[k]) != 1) name += fmt::format("{:g}*", std::abs(weights[k]));
    name += declaration.variables[k].name;
  }
  return name;
}

}  // namespace

double Balance::residual() const {
  double sum = 0;
  for (const Term& term : entered) sum += term.value;
  return (end - start) - sum;
}

std::vector<Balance::Term> Balance::terms() const {
  std::vector<Term> all{{"start", start}, {"end", end}};
  all.insert(all.end(), entered.begin(), entered.end());
  all.push_back({"residual", residual()});
  return all;
}

State totals_of(const Snapshot& now) {
  const std::optional<double> common = now.domain().common_measure();
  State held(now.declaration().unknowns);
  std::array<ExactSum, max_unknowns> sums;
  now.for_each_chunk([&](Index first, Index count, ConstRows values) {
    for (int k = 0; k < held.size(); ++k) {
      for (Index j = 0; j < count; ++j) {
        sums[k].add(common ? values[k][j] : values[k][j] * now.domain().measure(first + j));
      }
    }
  });
  for (int k = 0; k < held.size(); ++k) held[k] = sums[k].value() * common.value_or(1);
  return held;
}

std::vector<Balance> balances(const Snapshot& now) {
  if (now.problem().network) return network_balances(now);
  const Declaration& declaration = now.declaration();
  const Ledger& ledger = now.solver_state().ledger;
  if (declaration.conserved.empty() || ledger.start.size() == 0) return {};
  const State held = totals_of(now);
  std::vector<Balance> result;
  result.reserve(declaration.conserved.size());
  for (const State& weights : declaration.conserved) {
    if (now.problem().mesh.symmetry != Symmetry::planar &&
        is_directed(*now.problem().model.system, weights))
      continue;
    result.push_back({name_of_combination(declaration, weights),
                      dot(weights, ledger.start),
                      dot(weights, held),
                      {{"left", dot(weights, ledger.totals.ends[0])},
                       {"right", dot(weights, ledger.totals.ends[1])},
                       {"source", dot(weights, ledger.totals.source)}}});
    if (!now.problem().plane) continue;
    const auto& [bottom, top] = now.solver_state().plane.ledger.totals.ends;
    std::vector<Balance::Term>& entered = result.back().entered;
    entered.insert(entered.end() - 1,
                   {{"bottom", dot(weights, bottom)}, {"top", dot(weights, top)}});
  }
  return result;
}

}  // namespace incell::engine
