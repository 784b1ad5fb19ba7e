#include "simulation/envelope.hpp"

#include <limits>

#include "parallel/parallel_for.hpp"

namespace incell::engine {

std::vector<VariableInfo> Envelope::columns(const Declaration& declaration) {
  std::vector<VariableInfo> result;
  for (const VariableInfo& variable : declaration.variables) {
    const std::string& text = variable.text.empty() ? variable.name : variable.text;
    result.push_back({"min_" + variable.name, "lowest " + text, variable.units});
    result.push_back({"max_" + variable.name, "highest " + text, variable.units});
    result.push_back({"time_of_max_" + variable.name, "time of the highest " + text, "s"});
  }
  if (declaration.dimensions == 2) result.push_back({"arrival_time", "time of arrival", "s"});
  return result;
}

void Envelope::clear(const Declaration& declaration, Index count, Rows extremes) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  for (int k = 0; k < std::ssize(declaration.variables); ++k) {
    std::fill_n(extremes[rows_per_variable * k], count, infinity);
    std::fill_n(extremes[rows_per_variable * k + 1], count, -infinity);
  }
}

void Envelope::include(const System& system, double time, Index count, ConstRows cells,
                       Rows derived, Rows extremes) {
  const int unknowns = system.size();
  const auto variables = static_cast<int>(system.declaration().variables.size());
  if (variables > unknowns) system.derive(count, cells, derived);
  for (int k = 0; k < variables; ++k) {
    const double* values = k < unknowns ? cells[k] : derived[k - unknowns];
    double* lowest = extremes[rows_per_variable * k];
    double* highest = extremes[rows_per_variable * k + 1];
    double* time_of_highest = extremes[rows_per_variable * k + 2];
    for (Index j = 0; j < count; ++j) {
      if (values[j] < lowest[j]) lowest[j] = values[j];
      if (values[j] > highest[j]) highest[j] = values[j], time_of_highest[j] = time;
    }
  }
}

Envelope::Envelope(const System& system, const Grid& grid)
    : system_(system), grid_(grid), rows_(rows_for(system.declaration()), grid.own().count) {
  clear(system.declaration(), grid.own().count, rows_);
}

std::exception_ptr Envelope::include(double time, int threads) {
  const auto variables = static_cast<int>(system_.declaration().variables.size());
  while (std::ssize(derived_) < threads)
    derived_.emplace_back(variables - system_.size(), grid_.block_length());
  return parallel_for(grid_.blocks(), threads, [&](Index number, int thread) {
    const Range block = grid_.block(number);
    include(system_, time, block.count, grid_.now(block.first), derived_[thread], at(block.first));
  });
}

}  // namespace incell::engine
