#pragma once

#include <limits>
#include <vector>

#include "scheme/capturing/sweep.hpp"
#include "scheme/fallback.hpp"
#include "scheme/grid.hpp"
#include "scheme/solver_state.hpp"

namespace incell::engine {

/// One end of a patch. Inside the domain it takes from the sweep, at a constant rate, exactly what
/// the cells beyond it gave up; that keeps the whole conservative however the patch steps.
struct PatchEnd {
  bool on_boundary = false;
  Inflow inflow;    ///< unless on the boundary
  State neighbour;  ///< the cell beyond, unless on the boundary
};

/// Where two patches are joined so as to be stepped as one. The cell beyond each of them stands
/// between the two, for their slopes to read; nothing else uses those two cells or changes them.
struct Seam {
  static constexpr Index cells = 2;
  Index first = 0;                ///< in the joined patch
  Index skipped = 0;              ///< the cells left out by this seam and those before it
  std::array<Inflow, 2> inflows;  ///< into the patch on its left, and into that on its right
};

/// A few cells that are stepped apart from the sweep, because they hold fronts or because the
/// sweep left one troubled. Within it, cells are counted from its start and lengths are in cells.
struct Patch {
  Range range;
  std::array<PatchEnd, 2> ends;
  std::vector<Seam> seams;
  RowBuffer cells;
  std::vector<Front> fronts;

  const PatchEnd& end(Side side) const { return ends[index_of(side)]; }
  double length() const { return static_cast<double>(range.count); }
  /// Places this close are one place.
  double touching() const {
    constexpr double least = 1e-10, round_offs = 8;
    return std::max(least, round_offs * std::numeric_limits<double>::epsilon() * length());
  }
  /// A cell's number in the mesh.
  Index in_mesh(const Mesh& mesh, Index cell) const {
    const auto seam = std::ranges::upper_bound(seams, cell - 1, {}, &Seam::first);
    return wrapped(range.first + cell + (seam == seams.begin() ? 0 : seam[-1].skipped), mesh.cells);
  }
  /// The x of a place in the patch.
  double x(const Mesh& mesh, double place) const {
    const Index cell = std::min(static_cast<Index>(place), range.count - 1);
    return mesh.x(in_mesh(mesh, cell), place - static_cast<double>(cell));
  }
};

/// What the patches of one step have to tell.
struct PatchLog {
  explicit PatchLog(int unknowns) : transfers(unknowns) {}

  Fallbacks fallbacks;
  Warnings warnings;
  Transfers transfers;  ///< in cells times states
  std::int64_t next_id = 0;
};

/// Where a step went wrong.
struct StepFailure {
  double position = 0;  ///< in cells
  State state;          ///< the inadmissible state; empty if the step was only too long
};

}  // namespace incell::engine
