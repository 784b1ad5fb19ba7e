#include "output/snapshot.hpp"

#include "scheme/block.hpp"

namespace incell::engine {

void Snapshot::for_each_chunk(const Visitor& visit) const {
  const System& system = *problem_.model.system;
  const int variables = static_cast<int>(declaration().variables.size());
  const Index cells = problem_.mesh.cells;
  Block block(variables, std::min(chunk_length, cells));
  const Rows values = block;
  for (Index first = 0; first < cells; first += chunk_length) {
    const Index count = std::min(chunk_length, cells - first);
    simulation_.read_cells(first, count, values);
    if (variables > system.size()) {
      system.derive(count, values, {values[system.size()], values.stride});
    }
    visit(first, count, values);
  }
}

}  // namespace incell::engine
