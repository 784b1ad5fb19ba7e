#include "scheme/control/model_watch.hpp"

namespace incell::engine {

void watch_model(const Discretisation& discretisation, Grid& grid, const Communicator& communicator,
                 double time, Warnings& warnings) {
  const System& system = discretisation.system;
  if (!system.has_warnings()) return;
  std::vector<Index> cells;
  for (Index cell = grid.own().first; cell < grid.own().end() && cells.empty(); ++cell) {
    const std::optional<ModelWarning> found =
        system.warning(grid.now(cell).get(0, discretisation.unknowns));
    if (found && std::ranges::count(warnings.list, found->kind, &Warning::kind) == 0)
      cells.push_back(cell);
  }
  communicator.concatenate(cells);
  if (cells.empty()) return;
  if (const std::optional<ModelWarning> found = system.warning(grid.gather_cell(cells.front()))) {
    warnings.add(found->kind, found->text, time, discretisation.mesh.centre(cells.front()));
  }
}

}  // namespace incell::engine
