#include "simulation/snapshot.hpp"

#include "numerics/row_buffer.hpp"
#include "problem/network/network.hpp"
#include "simulation/envelope.hpp"

namespace incell::engine {
namespace {

void visit_in_chunks(Index cells, int rows, const CellSource& source,
                     const Snapshot::Visitor& visit) {
  RowBuffer values(rows, std::min(Snapshot::chunk_length, cells));
  for (Index first = 0; first < cells; first += Snapshot::chunk_length) {
    const Index count = std::min(Snapshot::chunk_length, cells - first);
    source(first, count, values);
    visit(first, count, values);
  }
}

}  // namespace

void Snapshot::read(Index first, Index count, Rows values) const {
  const System& system = *problem_.model.system;
  simulation_.read_cells(first, count, values);
  if (std::ssize(declaration().variables) == system.size()) return;
  const Rows derived{values[system.size()], values.stride};
  if (!problem_.network) return system.derive(count, values, derived);
  problem_.network->for_parts(first, count, [&](Index reach, Index, Index length, Index offset) {
    problem_.network->reaches[reach].model.system->derive(length, values.from(offset),
                                                          derived.from(offset));
  });
}

void Snapshot::for_each_chunk(const Visitor& visit) const {
  visit_in_chunks(domain_->cells(), static_cast<int>(declaration().variables.size()),
                  std::bind_front(&Snapshot::read, this), visit);
}

void Snapshot::for_each_envelope_chunk(const Visitor& visit) const {
  visit_in_chunks(domain_->cells(), Envelope::rows_for(declaration()),
                  std::bind_front(&Simulation::read_envelope, &simulation_), visit);
}

}  // namespace incell::engine
