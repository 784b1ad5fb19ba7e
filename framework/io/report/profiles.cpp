#include "io/report/profiles.hpp"

#include "io/report/curve.hpp"
#include "numerics/row_buffer.hpp"
#include "problem/exact_solution.hpp"
#include "problem/piecewise.hpp"
#include "problem/states.hpp"
#include "simulation/envelope.hpp"

namespace incell::engine {
namespace {

Json curves_json(std::vector<PlotCurve>& curves, bool corners_only) {
  Json list = Json::array();
  for (PlotCurve& curve : curves) list.push_back(curve.json(corners_only));
  return list;
}

/// Runs of dry cells. Those beyond a number that a plot can show are left out.
class DryStretches {
 public:
  void add(Index cell) {
    constexpr std::size_t most = 500;
    if (!ends_.empty() && ends_.back()[1] == cell) {
      ++ends_.back()[1];
    } else if (ends_.size() < most) {
      ends_.push_back({cell, cell + 1});
    }
  }
  Json json() const { return ends_; }

 private:
  std::vector<std::array<Index, 2>> ends_;
};

std::vector<double> shown_values(const System& system, const PageView& view, const State& u) {
  std::vector<double> values = all_variables(system, u);
  values.resize(static_cast<std::size_t>(view.rows()));
  view.add_diagnostics(1, {values.data(), 1});
  return values;
}

// Too many jumps to draw are thinned like cells.
void add_front(const System& system, const PageView& view, const Front& front, bool is_sharp,
               std::vector<PlotCurve>& curves) {
  const double position = static_cast<double>(front.cell) + front.fraction;
  const std::vector<double> left = shown_values(system, view, front.left),
                            right = shown_values(system, view, front.right);
  for (std::size_t k = 0; k < curves.size(); ++k) {
    if (is_sharp) {
      curves[k].add_jump(position, left[k], right[k]);
    } else {
      for (const double value : {left[k], right[k]}) curves[k].add(position, value);
    }
  }
}

}  // namespace

Index stretches_that_fit(double bytes, double curves) {
  constexpr double bytes_per_stretch = 48;
  return static_cast<Index>(std::clamp(bytes / (curves * bytes_per_stretch), 150.0, 4000.0));
}

Json computed_profiles(const Snapshot& now, const PageView& view, Index stretches) {
  std::vector<PlotCurve> curves(view.variables().size(),
                                PlotCurve(now.problem().mesh.cells, stretches));
  DryStretches dry;
  const std::vector<Front>& fronts = now.solver_state().fronts;
  auto front = fronts.begin();
  view.for_each_chunk(now, [&](Index first, Index count, ConstRows values) {
    for (Index j = 0; j < count; ++j) {
      if (view.is_dry(values, j)) dry.add(first + j);
    }
    for (Index j = 0; j < count;) {
      const Index cut = front == fronts.end() ? count : std::min(front->cell - first, count);
      for (int k = 0; k < std::ssize(curves); ++k) {
        for (Index i = j; i < cut; ++i) {
          curves[k].add(static_cast<double>(first + i) + 0.5, values[k][i]);
        }
      }
      // A cell with fronts is drawn as its pieces.
      for (; cut < count && front != fronts.end() && front->cell == first + cut; ++front) {
        add_front(*now.problem().model.system, view, *front, std::ssize(fronts) <= stretches,
                  curves);
      }
      j = cut + 1;
    }
  });
  Json profiles = {{"dry", dry.json()}};
  profiles["computed"] = curves_json(curves, false);
  return profiles;
}

Json envelope_profiles(const Snapshot& now, const PageView& view, Index stretches) {
  std::vector<PlotCurve> lowest(now.declaration().variables.size(),
                                PlotCurve(now.problem().mesh.cells, stretches)),
      highest = lowest;
  DryStretches dry;
  now.for_each_envelope_chunk([&](Index first, Index count, ConstRows rows) {
    const Index stride = Envelope::rows_per_variable * rows.stride;
    const ConstRows minima{rows[0], stride}, maxima{rows[1], stride};
    for (Index j = 0; j < count; ++j) {
      if (view.is_dry(maxima, j)) dry.add(first + j);
      for (int k = 0; k < std::ssize(lowest); ++k) {
        lowest[k].add(static_cast<double>(first + j) + 0.5, minima[k][j]);
        highest[k].add(static_cast<double>(first + j) + 0.5, maxima[k][j]);
      }
    }
  });
  return {{"lowest", curves_json(lowest, true)},
          {"highest", curves_json(highest, true)},
          {"dry", dry.json()}};
}

Json exact_profiles(const RunDescription& run, const Snapshot& now, Index stretches) {
  const auto exact = exact_solution(run, now.problem(), now.solver_state().time);
  if (!exact) return Json::array();
  const Mesh& mesh = now.problem().mesh;
  const Mesh samples{0, static_cast<double>(mesh.cells),
                     std::clamp<Index>(4 * mesh.cells, 500, 2 * stretches + 500)};
  const double beside =
      std::max(1e-6 * mesh.width(mesh.narrowest_cell()), 2 * round_off_in_x(mesh));
  std::vector<double> x{mesh.x_min + beside, mesh.x_max - beside};
  for (Index j = 1; j < samples.cells; ++j) x.push_back(mesh.x_at(samples.x(j, 0)));
  for (const double corner : exact->corners())
    x.insert(x.end(), {corner - beside, corner + beside});
  std::ranges::sort(x);

  std::vector<PlotCurve> curves(now.declaration().variables.size(),
                                PlotCurve(mesh.cells, stretches));
  RowBuffer values(static_cast<int>(curves.size()), std::ssize(x));
  exact->sample(std::ssize(x), x.data(), values);
  const auto position = [&](Index j) { return mesh.place(x[j]); };
  const bool is_sharp = std::ssize(x) - samples.cells <= 2 * stretches;
  for (int k = 0; k < std::ssize(curves); ++k) {
    for (Index j = 0; j < std::ssize(x); ++j) {
      if (is_sharp && j + 1 < std::ssize(x) && x[j + 1] - x[j] < 3 * beside) {
        curves[k].add_jump(position(j), values[k][j], values[k][j + 1]);
      } else {
        curves[k].add(position(j), values[k][j]);
      }
    }
  }
  return curves_json(curves, true);
}

}  // namespace incell::engine
