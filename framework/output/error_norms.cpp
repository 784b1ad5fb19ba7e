#include "output/error_norms.hpp"

#include "config/exact_solution.hpp"
#include "scheme/block.hpp"

namespace incell::engine {

std::vector<ErrorNorms> measure_errors(const RunDescription& run, const Snapshot& now) {
  const auto exact = exact_solution(run, now.problem(), now.history().time);
  if (!exact) return {};
  const int variables = static_cast<int>(now.declaration().variables.size());
  std::vector<ErrorNorms> norms;
  for (int k = 0; k < variables; ++k) {
    if (exact->knows(k)) norms.push_back({.variable = k});
  }
  const double dx = now.problem().mesh.dx();
  Block truth;
  now.for_each_chunk([&](Index first, Index count, ConstRows values) {
    truth.reserve(variables, count);
    exact->averages(first, count, truth);
    for (ErrorNorms& norm : norms) {
      double sum = 0;
      for (Index j = 0; j < count; ++j) {
        const double error = std::abs(values[norm.variable][j] - truth[norm.variable][j]);
        sum += error;
        norm.linf = std::max(norm.linf, error);
      }
      norm.l1 += dx * sum;
    }
  });
  // A formula that is not finite somewhere does not give the solution.
  std::erase_if(norms, [](const ErrorNorms& norm) { return !std::isfinite(norm.l1); });
  return norms;
}

}  // namespace incell::engine
