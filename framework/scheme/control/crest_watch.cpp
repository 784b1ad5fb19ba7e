#include "scheme/control/crest_watch.hpp"

#include <fmt/format.h>

#include "problem/piecewise.hpp"

namespace incell::engine {
namespace {

constexpr std::string_view crest_warning = "crest_not_resolved";
/// A loss counts from this part of the layer over the crest, which changes a weir's flux by more.
constexpr double part_of_layer = 0.1;
/// Every crest is under a thin layer when a flood first reaches it. So the loss must also be this
/// part of the thickest layer, unless it alone has breached the crest.
constexpr double part_of_thickest_layer = 0.02;
/// A state that differs from its mirror image by less than this is at rest.
constexpr double least_motion = 1e-6;
/// Of more crests, those that lose least are not watched.
constexpr std::size_t most_watched_crests = 256;

}  // namespace

CrestWatch::CrestWatch(const Discretisation& discretisation) : discretisation_(discretisation) {
  if (!discretisation.has_balance) return;
  for (int k = 0; k < discretisation.unknowns; ++k) {
    if (holds(discretisation.roles().levels, k)) find_peaks(k);
  }
  for (Crest& crest : crests_) place_on_mesh(crest);
  std::erase_if(crests_, [](const Crest& crest) { return !(crest.loss > 0); });
  std::ranges::stable_sort(crests_, std::greater(), [](const Crest& crest) {
    return std::pair(crest.is_breached, crest.loss);
  });
  crests_.resize(std::min(crests_.size(), most_watched_crests));
  for (const Crest& crest : crests_) cells_.push_back({crest.cell, 1});
}

// Of several peaks in one cell, only the highest is kept.
void CrestWatch::find_peaks(int unknown) {
  const Mesh& mesh = discretisation_.mesh;
  bool has_risen = false;
  double last_x = 0;
  State last;
  discretisation_.problem.initial->trace([&](double x, const State& u) {
    if (last.size() > 0 && u[unknown] < last[unknown] && has_risen) {
      const Crest peak{unknown, last_x, last[unknown], discretisation_.fastest(last) == 0,
                       std::min(locate(mesh, last_x).cell, mesh.cells - 1)};
      if (crests_.empty() || crests_.back().cell != peak.cell ||
          crests_.back().unknown != unknown) {
        crests_.push_back(peak);
      } else if (peak.height > crests_.back().height) {
        crests_.back() = peak;
      }
    }
    if (last.size() > 0 && u[unknown] != last[unknown]) has_risen = u[unknown] > last[unknown];
    last_x = x;
    last = u;
  });
}

void CrestWatch::place_on_mesh(Crest& crest) const {
  const Index first = std::max<Index>(crest.cell - 1, 0);
  const Index end = std::min(crest.cell + 2, discretisation_.mesh.cells);
  State highest;
  for (Index cell = first; cell < end; ++cell) {
    State u(discretisation_.unknowns);
    discretisation_.problem.initial->fill(cell, 1, as_rows(u));
    if (cell > first && u[crest.unknown] <= highest[crest.unknown]) continue;
    highest = u;
    crest.cell = cell;
  }
  crest.loss = crest.height - highest[crest.unknown];
  crest.is_breached = crest.is_dry && discretisation_.fastest(highest) > 0;
}

double CrestWatch::displacement(const Crest& crest, const State& u, const State& sizes) const {
  State raised = u;
  raised[crest.unknown] += crest.loss;
  raised = with_entries_in_balance(discretisation_.system, u, only(crest.unknown), raised);
  const Mask layers = discretisation_.thinning();
  double most = 0;
  for (int k = 0; k < u.size(); ++k) {
    if (holds(layers, k) && u[k] > 0) most = std::max(most, (u[k] - raised[k]) / sizes[k]);
  }
  return most;
}

void CrestWatch::look(Grid& grid, double time, Warnings& warnings) const {
  if (crests_.empty() || std::ranges::count(warnings.list, crest_warning, &Warning::kind) > 0)
    return;
  const System& system = discretisation_.system;
  const ConstRows cells = grid.gather(cells_);
  for (Index c = 0; c < std::ssize(crests_); ++c) {
    const Crest& crest = crests_[c];
    const State u = cells.get(c, discretisation_.unknowns);
    const bool is_still =
        system.has_reflection() && discretisation_.strength(u, system.reflect(u)) < least_motion;
    if (is_still || displacement(crest, u, u) < part_of_layer) continue;
    if (!crest.is_breached &&
        displacement(crest, u, discretisation_.scales()) < part_of_thickest_layer) {
      continue;
    }
    return warnings.add(
        crest_warning,
        fmt::format("The mesh is too coarse for a crest: {} reaches {:.6g} in the data, and only "
                    "{:.6g} in the cells. Flow passes there that the crest would hold back. Use "
                    "more cells, or make the crest two cells wide.",
                    system.declaration().variables[crest.unknown].name, crest.height,
                    crest.height - crest.loss),
        time, crest.x);
  }
}

}  // namespace incell::engine
