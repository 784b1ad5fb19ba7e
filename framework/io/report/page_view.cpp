#include "io/report/page_view.hpp"

#include <limits>

#include "numerics/row_buffer.hpp"

namespace incell::engine {
namespace {

constexpr double not_shown = std::numeric_limits<double>::quiet_NaN();

}  // namespace

PageView::PageView(const RunDescription& run)
    : unknowns_(run.declaration().unknowns),
      picture_(picture_of(run.model.plugin, run.model.parameters, run.model.path)),
      clock_(run, !picture_.x_units.empty()),
      variables_(run.declaration().variables) {
  if (run.plane) {
    // A diagnostic sees only the flow along x.
    const std::vector<int>& in_plane = run.plane->layout->frames[0].along;
    picture_.diagnostics.clear();
    if (picture_.ground) picture_.ground = in_plane[*picture_.ground];
    for (Picture::Layer& layer : picture_.layers)
      layer = {in_plane[layer.level], in_plane[layer.thickness]};
  }
  variables_.insert(variables_.end(), picture_.diagnostics.begin(), picture_.diagnostics.end());
}

double PageView::thickness(ConstRows values, Index j) const {
  double sum = 0;
  for (const Picture::Layer& layer : picture_.layers) sum += values[layer.thickness][j];
  return sum;
}

bool PageView::is_dry(ConstRows values, Index j) const {
  return !picture_.layers.empty() && thickness(values, j) <= film_part * seen_.thickest;
}

void PageView::survey(const Snapshot& now) {
  if (picture_.layers.empty()) return;
  double thinnest = std::numeric_limits<double>::infinity();
  now.for_each_chunk([&](Index, Index count, ConstRows values) {
    for (Index j = 0; j < count; ++j) {
      seen_.thickest = std::max(seen_.thickest, thickness(values, j));
      thinnest = std::min(thinnest, thickness(values, j));
    }
  });
  seen_.has_dry_ground = thinnest <= film_part * seen_.thickest;
  if (!seen_.has_dry_ground) return;

  struct Cell {
    bool is_dry = false;
    double level = 0, thickness = 0;
  } before;
  now.for_each_chunk([&](Index first, Index count, ConstRows values) {
    for (Index j = 0; j < count; ++j) {
      const Cell cell{is_dry(values, j), values[picture_.layers.back().level][j],
                      thickness(values, j)};
      const Cell &wet = cell.is_dry ? before : cell, &dry = cell.is_dry ? cell : before;
      // The face of a dam, or a front on flat ground, has not run up anything.
      const bool is_at_bank = dry.level > wet.level - wet.thickness / 2;
      if (first + j > 0 && cell.is_dry != before.is_dry && is_at_bank &&
          (!seen_.has_run_up || wet.level > seen_.run_up)) {
        seen_.has_run_up = true;
        seen_.run_up = wet.level;
        seen_.run_up_x = now.problem().mesh.centre(first + j - (cell.is_dry ? 1 : 0));
        seen_.run_up_time = now.solver_state().time;
      }
      before = cell;
    }
  });
}

void PageView::add_diagnostics(Index count, Rows values) const {
  const auto diagnostics = static_cast<int>(picture_.diagnostics.size());
  State found(diagnostics);
  for (Index j = 0; j < count && diagnostics > 0; ++j) {
    if (is_dry(values, j)) {
      std::fill(found.begin(), found.end(), not_shown);
    } else {
      picture_.diagnose(values.get(j, unknowns_), found.data());
    }
    for (int k = 0; k < diagnostics; ++k) values[rows() - diagnostics + k][j] = found[k];
  }
}

void PageView::hide_dry_levels(Index count, Rows values) const {
  for (Index j = 0; j < count; ++j) {
    if (!is_dry(values, j)) continue;
    for (const Picture::Layer& layer : picture_.layers) {
      if (layer.level != layer.thickness) values[layer.level][j] = not_shown;
    }
  }
}

void PageView::for_each_chunk(const Snapshot& now,
                              const std::function<void(Index, Index, Rows)>& visit) const {
  const Index cells = now.problem().mesh.cells;
  RowBuffer values(rows(), std::min(Snapshot::chunk_length, cells));
  for (Index first = 0; first < cells; first += Snapshot::chunk_length) {
    const Index count = std::min(Snapshot::chunk_length, cells - first);
    now.read(first, count, values);
    add_diagnostics(count, values);
    visit(first, count, values);
  }
}

}  // namespace incell::engine
