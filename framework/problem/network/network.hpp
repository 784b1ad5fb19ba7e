// Reaches, and what joins their ends. A single line with lumped unknowns is a network of one reach.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "problem/network/coupling_formula.hpp"
#include "problem/run_description.hpp"

namespace incell::engine {

struct Reach {
  std::string name;
  /// Its mesh, data and parameters. The path, the scheme and the times are those of the whole run.
  RunDescription run;
};

struct Junction {
  std::string name;
  std::vector<End> ends = {};
  Place place = {};
  /// Formulas in the variables of each end, if they depart from the model's rule.
  std::optional<std::vector<std::string>> equal = {};
  Place equal_place = {};
  std::vector<CouplingFormula> equal_at_first_end = {};  ///< they tell what else those name
  std::optional<CouplingFormula> flow = {};    ///< of a structure, from its first end to its second
  std::optional<CouplingFormula> inflow = {};  ///< from outside the network
  std::optional<std::array<double, 2>> at = {};  ///< where the page draws it
};

/// An end whose given values use lumped unknowns, other ends or the model's functions.
struct DrivenEnd {
  End end;
  std::vector<int> variables = {};
  std::vector<CouplingFormula> values = {};
};

struct Lumped {
  std::string name;
  double initial = 0;
  CouplingFormula rate = {};
};

struct Network {
  std::vector<Reach> reaches;  ///< empty for a single line, which is the run itself
  std::vector<Junction> junctions;
  std::vector<DrivenEnd> driven;
  std::vector<Lumped> lumped;
  std::vector<std::string> equal;  ///< at a junction, if the model says
  CouplingNames names;
  std::vector<FormulaNames> constants;  ///< for each reach, or for the single line

  /// "upper.right", or "right" on a single line.
  std::string name_of(const End& end) const;
};

/// The problems of the reaches.
struct NetworkProblem {
  std::shared_ptr<const Network> network;
  std::vector<Problem> reaches;
  std::vector<Index> first_cells;  ///< of each reach, and then the number of all cells
  /// Its `source` has the couplings' formulas in t, so that steps follow them.
  Problem pacing;

  /// Calls visit(reach, first, count, offset) for each reach's part of a run of the network's
  /// cells. `first` counts within the reach, and `offset` within the run.
  template <class Visit>
  void for_parts(Index first, Index count, const Visit& visit) const {
    Index reach = std::ranges::upper_bound(first_cells, first) - first_cells.begin() - 1;
    for (Index cell = first; cell < first + count; cell = first_cells[++reach]) {
      const Index end = std::min(first + count, first_cells[reach + 1]);
      visit(reach, cell - first_cells[reach], end - cell, cell - first);
    }
  }
};

/// Whether the run or problem has named reaches.
inline bool has_reaches(const RunDescription& run) {
  return run.network && !run.network->reaches.empty();
}
inline bool has_reaches(const Problem& problem) {
  return problem.network && !problem.network->network->reaches.empty();
}

/// The cells of the reaches, one reach after another, with the coordinates `reach` and `x`.
std::shared_ptr<const Domain> domain_of_reaches(const std::vector<Reach>& reaches);

/// One reach with the path, the scheme and the times of the whole run.
RunDescription description_of_reach(const RunDescription& run, Index reach);

/// The run with about that many cells in all, of which each reach keeps its share.
RunDescription with_network_cells(RunDescription run, Index cells, const Place& place);

/// For a run that has a network. All but `domain` and `network` is that of the first reach.
Problem make_network_problem(const RunDescription& run);

/// The same failure, as that of a reach.
Error in_reach(const Network& network, Index reach, const Error& error);

}  // namespace incell::engine
