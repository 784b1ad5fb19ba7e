#include "driver/setup.hpp"

#include <fmt/format.h>

#include "base/memory.hpp"
#include "io/run_file/resolved.hpp"
#include "problem/network/network.hpp"
#include "problem/piecewise.hpp"
#include "simulation/envelope.hpp"
#include "simulation/ranks.hpp"

namespace incell::engine {

void check_mesh(const RunDescription& run) {
  const Index count = domain_of(run)->cells();
  const auto cells = static_cast<double>(count);
  const int envelope_rows = run.output.envelope ? Envelope::rows_for(run.declaration()) : 0;
  constexpr double bytes_of_reach = 2e5;  // Its work space, as measured.
  const double reaches = has_reaches(run) ? static_cast<double>(run.network->reaches.size()) : 0;
  if (const double available = available_memory();
      reaches * bytes_of_reach * share_on_this_machine() > available) {
    throw run.initial.place.error(
        fmt::format("{} reaches need {:.3g} GB of memory, and {:.3g} GB are available; join some, "
                    "or use more machines with mpirun",
                    reaches, reaches * bytes_of_reach / 1e9, available / 1e9));
  }
  const double needed =
      (memory_needed(count, run.declaration().unknowns) + cells * envelope_rows * sizeof(double)) *
      share_on_this_machine();
  if (const double available = available_memory(); needed > available) {
    throw run.cells_place.error(fmt::format(
        "{} cells need {:.3g} GB of memory, and {:.3g} GB are available; use fewer than {:.2g}, or "
        "more machines with mpirun",
        count, needed / 1e9, available / 1e9, cells * available / needed));
  }
  check_widths(run);
}

void check_widths(const RunDescription& run) {
  constexpr double least_width_in_round_offs = 16;
  if (const Mesh* y = run.plane ? &run.plane->y : nullptr;
      y != nullptr &&
      !(std::isnormal(y->dx()) && y->dx() >= least_width_in_round_offs * round_off_in_x(*y))) {
    throw run.cells_place.error(fmt::format(
        "cells of height {:.3g} cannot be told apart at y = {}; use fewer, or shift or rescale y",
        y->dx(), y->x_max));
  }
  if (run.mesh.dx() < least_width_in_round_offs * round_off_in_x(run.mesh) ||
      !std::isnormal(run.mesh.dx())) {
    throw run.cells_place.error(fmt::format(
        "cells of width {:.3g} cannot be told apart at x = {}; use fewer, or shift or rescale x",
        run.mesh.dx(), run.mesh.x_max));
  }
}

PreparedRun prepare_run(const RunDescription& run, int threads) {
  check_mesh(run);
  for (std::size_t r = 1; has_reaches(run) && r < run.network->reaches.size(); ++r)
    check_widths(run.network->reaches[r].run);
  PreparedRun prepared{make_problem(run), nullptr};
  prepared.simulation = make_shared_simulation(prepared.problem, threads, resolved_text(run));
  return prepared;
}

}  // namespace incell::engine
