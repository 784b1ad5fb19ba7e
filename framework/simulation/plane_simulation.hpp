#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "numerics/row_buffer.hpp"
#include "parallel/communicator.hpp"
#include "simulation/error_norms.hpp"
#include "simulation/simulation.hpp"
#include "simulation/snapshot.hpp"

namespace incell::engine {

/// The time loop on this rank's rows. With several ranks, all make each call together.
std::unique_ptr<Simulation> make_plane_simulation(const Problem& problem, int threads,
                                                  const Communicator& communicator);

/// Every variable at a point, bilinear between the four nearest cell centres.
void values_in_plane(const Snapshot& now, std::span<const double> point, RowBuffer& scratch,
                     double* values);

/// Against the cell averages of those formulas at the present time.
std::vector<ErrorNorms> errors_in_plane(const GivenValues& exact, const Snapshot& now);

/// The averages over the present mesh of the unknowns `cells`, one cell after another, on another
/// mesh of the same rectangle that has that many columns.
CellSource remapped(const Snapshot& now, const std::vector<double>& cells, Index columns);

/// Shows that row of a plane to `visit` as a problem in one dimension. A line is its own.
void visit_middle_row(const Snapshot& now, const std::function<void(const Snapshot&)>& visit);

}  // namespace incell::engine
