#include "simulation/error_norms.hpp"

#include "numerics/row_buffer.hpp"
#include "problem/exact_solution.hpp"
#include "simulation/plane_simulation.hpp"
#include "simulation/reaches.hpp"

namespace incell::engine {

std::vector<ErrorNorms> norms_against(const Snapshot& now, const std::vector<int>& variables,
                                      const CellSource& truth) {
  std::vector<ErrorNorms> norms;
  norms.reserve(variables.size());
  for (const int k : variables) norms.push_back({.variable = k});
  const std::optional<double> common = now.domain().common_measure();
  RowBuffer expected;
  now.for_each_chunk([&](Index first, Index count, ConstRows values) {
    expected.reserve(static_cast<int>(now.declaration().variables.size()), count);
    truth(first, count, expected);
    for (ErrorNorms& norm : norms) {
      double sum = 0;
      for (Index j = 0; j < count; ++j) {
        const double error = std::abs(values[norm.variable][j] - expected[norm.variable][j]);
        sum += common ? error : error * now.domain().measure(first + j);
        norm.linf = std::max(norm.linf, error);
      }
      norm.l1 += common.value_or(1) * sum;
    }
  });
  // A formula that is not finite somewhere does not give the solution.
  std::erase_if(norms, [](const ErrorNorms& norm) { return !std::isfinite(norm.l1); });
  return norms;
}

std::vector<ErrorNorms> measure_errors(const RunDescription& run, const Snapshot& now) {
  if (now.problem().plane) return errors_in_plane(run.exact, now);
  if (run.network) return network_errors(run, now);
  const auto exact = exact_solution(run, now.problem(), now.solver_state().time);
  if (!exact) return {};
  std::vector<int> known;
  for (int k = 0; k < std::ssize(now.declaration().variables); ++k) {
    if (exact->knows(k)) known.push_back(k);
  }
  return norms_against(now, known, [&](Index first, Index count, Rows values) {
    exact->averages(first, count, values);
  });
}

}  // namespace incell::engine
