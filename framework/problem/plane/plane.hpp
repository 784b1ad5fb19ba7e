#pragma once
// A problem on a rectangle of equal cells. Axis 0 is x and axis 1 is y, and the cells are numbered
// with x running fastest.

#include <algorithm>
#include <array>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "model/plane/layout.hpp"
#include "plugin/plane_model.hpp"
#include "problem/plane/raster.hpp"
#include "problem/problem.hpp"

namespace incell::engine {

struct RunDescription;
class PlaneAverages;

inline constexpr std::array<const char*, 2> axis_names{"x", "y"};
inline constexpr std::array<std::array<const char*, 2>, 2> side_names{
    {{"left", "right"}, {"bottom", "top"}}};

inline constexpr int highest_order_in_plane = 2;
inline constexpr Index most_cells_each_way = Index{1} << 26;
inline bool is_offered_in_plane(Reconstruction reconstruction) {
  return reconstruction == Reconstruction::none || reconstruction == Reconstruction::captured;
}

/// A wave has arrived in a cell once this variable has ranged over more than `change` there.
struct Arrival {
  int variable = 0;
  double change = 0;
};

/// What a run in two dimensions has beside the keys of a run along x.
struct PlaneChoice {
  Mesh y;
  std::shared_ptr<const PlaneLayout> layout;
  std::vector<std::shared_ptr<const Raster>> rasters;
  std::array<Boundary, 2> y_sides = {};
  std::optional<Arrival> arrival = {};

  bool has_varying_side() const {
    return y_sides[0].given.uses(Axis::t) || y_sides[1].given.uses(Axis::t);
  }
};

struct PlaneProblem {
  std::shared_ptr<const PlaneLayout> layout;
  std::array<Mesh, 2> axes;
  /// For each axis, the sides at which its lines end. Their formulas are read OnLine.
  std::array<std::array<Boundary, 2>, 2> sides;
  std::shared_ptr<const PlaneAverages> initial;
  Place initial_place;
  std::optional<Arrival> arrival;
  /// The parameters that may vary, or none if none does. It fills their rows at some cells'
  /// centres.
  int parameter_rows = 0;
  std::function<void(Index row, Index first, Index count, Rows values)> parameters;
  /// The model for the sweeps, and the one whose source acts between them.
  std::function<SweptModel(LocalParameters parameters, LocalParameters cross_velocities)> swept;
  std::function<Model(LocalParameters parameters)> whole;

  bool is_periodic(int axis) const { return sides[axis][0].kind == BoundaryKind::periodic; }
  bool is_open(int axis, Side side) const {
    const BoundaryKind kind = sides[axis][index_of(side)].kind;
    return kind == BoundaryKind::open || kind == BoundaryKind::incident;
  }
  bool has_open_side() const {
    return std::ranges::any_of(both_sides,
                               [&](Side side) { return is_open(0, side) || is_open(1, side); });
  }
};

/// A side of the rectangle, at which the lines along `axis` end.
struct PlaneSide {
  int axis = 0;
  Side side = Side::left;
};

/// Such as "400", or "200 by 100" in a plane.
std::string cells_in_words(const RunDescription& run);

/// Also gives the run its domain.
void set_plane_cells(RunDescription& run, Index columns, Index rows);

/// As make_problem. The result's mesh is that along x.
Problem make_plane_problem(const RunDescription& run);

}  // namespace incell::engine
