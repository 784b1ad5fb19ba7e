#include "problem/extremes.hpp"

#include <utility>

#include "base/error.hpp"
#include "numerics/row_buffer.hpp"
#include "problem/states.hpp"
#include "problem/surveyed.hpp"
#include "problem/table_initial.hpp"

namespace incell::engine {
namespace {

/// A change below this part of a value is the round-off of a constant.
constexpr double least_turn = 1e-12;
/// A table has the states' geometry if they differ by less than this part of its range. That leaves
/// room for numbers with few digits.
constexpr double same_geometry = 1e-3;

struct TracePoint {
  double x;
  State u;
};

/// The data very near x.
State data_at(const InitialData& data, const Mesh& mesh, double x) {
  const auto [cell, fraction] = locate(mesh, x);
  constexpr double sliver = 1e-6;
  return data.average(cell, fraction, std::min(fraction + sliver, 1.0));
}

/// Follows one steady unknown along a trace, and notes where it turns. A plateau has two such
/// points.
class TurnFinder {
 public:
  TurnFinder(const InitialData& data, const Mesh& mesh, int unknown, std::vector<Extreme>& found)
      : data_(data), mesh_(mesh), k_(unknown), found_(found) {}

  void visit(const TracePoint& next) {
    if (last_.u.size() == 0) before_ = first_ = last_ = next;
    const double change = next.u[k_] - first_.u[k_];
    if (std::abs(change) > least_turn * std::abs(next.u[k_])) {
      if (change * direction_ < 0) note(next);
      direction_ = change > 0 ? 1 : -1;
      before_ = last_, first_ = next;
    }
    last_ = next;
  }

 private:
  /// Of the turns of one kind in half a cell, only the furthest is kept.
  void add(const TracePoint& point) {
    const Extreme turn{point.x, point.u, direction_ > 0 ? only(k_) : 0,
                       direction_ < 0 ? only(k_) : 0};
    auto& [half_cell, index] = latest_[direction_ > 0 ? 1 : 0];
    const double here = std::floor(2 * mesh_.place(point.x));
    if (std::exchange(half_cell, here) != here) {
      index = found_.size();
      found_.push_back(turn);
    } else if (direction_ * (point.u[k_] - found_[index].u[k_]) > 0) {
      found_[index] = turn;
    }
  }

  void note(const TracePoint& after) {
    if (first_.x != last_.x) return add(first_), add(last_);
    // A smooth peak lies between the points, near that of their parabola.
    const double rise = (first_.u[k_] - before_.u[k_]) / (first_.x - before_.x);
    const double fall = (first_.u[k_] - after.u[k_]) / (after.x - first_.x);
    const double x = (before_.x + first_.x + (after.x - before_.x) * rise / (rise + fall)) / 2;
    const State u = x > before_.x && x < after.x ? data_at(data_, mesh_, x) : first_.u;
    add(direction_ * (u[k_] - first_.u[k_]) > 0 ? TracePoint{x, u} : first_);
  }

  const InitialData& data_;
  const Mesh& mesh_;
  int k_;
  std::vector<Extreme>& found_;
  TracePoint before_{}, first_{}, last_{};
  double direction_ = 0;
  std::array<std::pair<double, std::size_t>, 2> latest_{{{-1, 0}, {-1, 0}}};
};

std::vector<Extreme> turns_of(const InitialData& data, const System& system, const Mesh& mesh) {
  std::vector<Extreme> found;
  std::vector<TurnFinder> finders;
  for (int k = 0; k < system.size(); ++k) {
    if (holds(system.steady(), k)) finders.emplace_back(data, mesh, k, found);
  }
  data.trace([&](double x, const State& u) {
    for (TurnFinder& finder : finders) finder.visit({x, u});
  });
  std::ranges::stable_sort(found, {}, &Extreme::x);
  return found;
}

bool is_wet(const System& system, State u) {
  double speed = 0;
  system.survey(1, as_rows(u), &speed);
  return speed > 0;
}

void find_wet_sides(const InitialData& data, const System& system, const Mesh& mesh,
                    Extreme& extreme) {
  constexpr double inset = 1e-3;
  const Index cell = locate(mesh, extreme.x).cell;
  if (cell == mesh.cells || is_wet(system, extreme.u)) return;
  extreme.is_wet = {is_wet(system, data_at(data, mesh, mesh.x(cell, inset))),
                    is_wet(system, data_at(data, mesh, mesh.x(cell, 1 - inset)))};
}

/// Whether the table of cell averages has the steady unknowns of that run's states, on a mesh of
/// its own.
bool has_geometry_of(RunDescription earlier, const std::shared_ptr<const DataTable>& cells,
                     const std::shared_ptr<const System>& system) {
  const DataTable& table = *cells;
  if (table.rows() != earlier.mesh.cells)
    earlier.mesh = {earlier.mesh.x_min, earlier.mesh.x_max, table.rows()};
  if (!are_cell_centres(table.x, earlier.mesh)) return false;
  RowBuffer given(system->size(), table.rows()), made(system->size(), table.rows());
  table_on_mesh(cells, system, earlier.mesh)->fill(0, table.rows(), given);
  states_on_mesh(earlier, system)->fill(0, table.rows(), made);
  for (int k = 0; k < system->size(); ++k) {
    const auto [low, high] = std::minmax_element(given[k], given[k] + table.rows());
    const double tolerance = same_geometry * (*high > *low ? *high - *low : std::abs(*high));
    for (Index j = 0; j < table.rows() && holds(system->steady(), k); ++j) {
      if (std::abs(given[k][j] - made[k][j]) > tolerance) return false;
    }
  }
  return true;
}

}  // namespace

std::vector<Extreme> find_extremes(const RunDescription& run, const Problem& problem) try {
  const std::shared_ptr<const System> system = problem.model.system;
  if (system->steady() == 0) return {};
  std::shared_ptr<const InitialData> data = problem.initial;
  std::vector<Extreme> extremes;
  if (const std::span<const Station> stations = stations_of(run); !stations.empty()) {
    for (const Station& station : stations) {
      if (station.x > run.mesh.x_min && station.x < run.mesh.x_max)
        extremes.push_back({station.x, station.u});
    }
  } else {
    if (run.initial.geometry) {
      RunDescription earlier = run;
      earlier.initial = *run.initial.geometry;
      if (has_geometry_of(earlier, run.initial.table, system))
        data = states_on_mesh(earlier, system);
    }
    extremes = turns_of(*data, *system, run.mesh);
  }
  for (Extreme& extreme : extremes) find_wet_sides(*data, *system, run.mesh, extreme);
  return extremes;
} catch (const Error&) {
  // The averages refuse such data too, and say where they first go wrong.
  return {};
}

}  // namespace incell::engine
