#include "simulation/reaches.hpp"

#include "scheme/network/end_roles.hpp"

namespace incell::engine {
namespace {

const SolverState& no_state() {
  static const SolverState empty;
  return empty;
}

}  // namespace

ReachView::ReachView(const Snapshot& whole, Index reach, const SolverState* state)
    : whole_(whole.simulation()),
      first_cell_(whole.problem().network->first_cells[reach]),
      state_(state != nullptr ? *state : no_state()),
      now_(whole.problem().network->reaches[reach], *this) {}

void ReachView::read_cells(Index first, Index count, Rows cells) {
  whole_.read_cells(first_cell_ + first, count, cells);
}

void ReachView::read_envelope(Index first, Index count, Rows rows) {
  whole_.read_envelope(first_cell_ + first, count, rows);
}

std::vector<Balance> network_balances(const Snapshot& now) {
  const NetworkProblem& problem = *now.problem().network;
  const SolverState state = now.simulation().whole_state();
  std::vector<const Junction*> junction_at(2 * problem.reaches.size());
  for (const Junction& junction : problem.network->junctions) {
    for (const End& end : junction.ends) junction_at[end.number()] = &junction;
  }
  // Without a flux, each reach counts its own from another state.
  const State parity = EndRoles(Discretisation(problem.reaches[0])).parity;
  std::vector<bool> summed;
  for (const State& weights : now.declaration().conserved)
    summed.push_back(now.problem().model.system->has_flux() && times(weights, parity) == weights);

  std::vector<Balance> totals;
  for (Index r = 0; r < std::ssize(problem.reaches); ++r) {
    const std::vector<Balance> own = balances(ReachView(now, r, &state.reaches[r]).now());
    for (std::size_t c = 0; c < own.size(); ++c) {
      if (r == 0) totals.push_back({own[c].name, 0, 0, own[c].entered});
      Balance& total = totals[c];
      for (Balance::Term& term : total.entered) term.value = r == 0 ? 0 : term.value;
      total.start += own[c].start, total.end += own[c].end;
      for (std::size_t term = 0; term < total.entered.size(); ++term) {
        const Junction* junction = term < both_sides.size() ? junction_at[2 * r + term] : nullptr;
        if (junction != nullptr && summed[c] && !junction->inflow) continue;
        (junction != nullptr ? total.entered.back() : total.entered[term]).value +=
            own[c].entered[term].value;
      }
    }
  }
  return totals;
}

void add_norms(std::vector<ErrorNorms>& totals, const std::vector<ErrorNorms>& own) {
  std::erase_if(totals, [&](const ErrorNorms& total) {
    return std::ranges::count(own, total.variable, &ErrorNorms::variable) == 0;
  });
  for (ErrorNorms& total : totals) {
    const ErrorNorms& part = *std::ranges::find(own, total.variable, &ErrorNorms::variable);
    total.l1 += part.l1, total.linf = std::max(total.linf, part.linf);
  }
}

std::vector<ErrorNorms> network_errors(const RunDescription& run, const Snapshot& now) {
  SolverState clock;
  clock.time = now.solver_state().time;
  std::vector<ErrorNorms> totals;
  for (Index r = 0; r < std::ssize(now.problem().network->reaches); ++r) {
    const RunDescription reach = description_of_reach(run, r);
    if (reach.exact.values.empty()) return {};
    const std::vector<ErrorNorms> own = measure_errors(reach, ReachView(now, r, &clock).now());
    if (r == 0) totals = own;
    if (r > 0) add_norms(totals, own);
  }
  return totals;
}

}  // namespace incell::engine
