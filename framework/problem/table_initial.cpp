#include "problem/table_initial.hpp"

#include <fmt/format.h>

#include "problem/piecewise.hpp"

namespace incell::engine {
namespace {

/// A weighted mean that gives a constant back to the bit.
class RunningMean {
 public:
  void add(double weight, const State& u) {
    if (first_.size() == 0) first_ = u, excess_ = State(u.size());
    excess_.add(weight, u - first_);
    weight_ += weight;
  }
  State value() const {
    State mean = first_;
    for (int k = 0; k < mean.size(); ++k) {
      if (excess_[k] != 0) mean[k] += excess_[k] / weight_;
    }
    return mean;
  }

 private:
  State first_, excess_;
  double weight_ = 0;
};

class TableData : public InitialData {
 public:
  TableData(std::shared_ptr<const DataTable> table, std::shared_ptr<const System> system)
      : table_(std::move(table)), system_(std::move(system)) {}

  void fill(Index first, Index count, Rows cells) const override {
    for (Index j = 0; j < count; ++j) cells.set(j, average(first + j, 0, 1));
  }

 protected:
  State unknowns(const State& values) const {
    return table_->set == 0 ? values : system_->from_set(table_->set, values);
  }

  std::shared_ptr<const DataTable> table_;
  std::shared_ptr<const System> system_;
};

/// Rows that are the averages over some cells of the domain, as a run writes them. Each gets a
/// minmod slope, so the totals are kept and no extreme is added.
class CellTable final : public TableData {
 public:
  CellTable(std::shared_ptr<const DataTable> table, std::shared_ptr<const System> system,
            const Mesh& rows, const Mesh& mesh)
      : TableData(std::move(table), std::move(system)), rows_(rows), mesh_(mesh) {}

  std::vector<Break> breaks() const override { return {}; }

  State average(Index cell, double from, double to) const override {
    if (has_own_cells() && from == 0 && to == 1) return unknowns(table_->row(cell));
    const double begin = in_rows(cell, from), end = in_rows(cell, to);
    RunningMean mean;
    Index i = std::min(static_cast<Index>(begin), table_->rows() - 1);
    do {
      const double a = std::max(begin - static_cast<double>(i), 0.0);
      const double b = std::min(end - static_cast<double>(i), 1.0);
      const double volume =
          (b - a) * (rows_.width(i) / rows_.dx()) * rows_.mean_area(rows_.x(i, a), rows_.x(i, b));
      const double offset =
          (a + b - 1) / 2 + (rows_.centroid_shift(i, a, b) - rows_.centroid_shift(i, 0, 1));
      mean.add(volume, unknowns(table_->row(i)).add(offset, slope(i)));
    } while (static_cast<double>(++i) < end && i < table_->rows());
    return mean.value();
  }

 private:
  bool has_own_cells() const { return rows_.cells == mesh_.cells && rows_.edges == mesh_.edges; }
  double in_rows(Index cell, double fraction) const {
    if (rows_.edges || mesh_.edges) return rows_.place(mesh_.x(cell, fraction));
    return (static_cast<double>(cell) + fraction) * static_cast<double>(table_->rows()) /
           static_cast<double>(mesh_.cells);
  }

  State slope(Index i) const {
    State slopes(table_->width);
    if (i == 0 || i + 1 == table_->rows()) return slopes;
    const State u = unknowns(table_->row(i));
    const auto across = [&](Index other) { return 2 / (1 + rows_.width(other) / rows_.width(i)); };
    const State behind = across(i - 1) * (u - unknowns(table_->row(i - 1)));
    const State ahead = across(i + 1) * (unknowns(table_->row(i + 1)) - u);
    for (int k = 0; k < u.size(); ++k) {
      slopes[k] = std::clamp(behind[k], std::min(ahead[k], 0.0), std::max(ahead[k], 0.0));
    }
    return slopes;
  }

  Mesh rows_, mesh_;
};

/// Rows that are values at points, joined by straight lines in the table's own variables.
class PointTable final : public TableData {
 public:
  PointTable(std::shared_ptr<const DataTable> table, std::shared_ptr<const System> system,
             const Mesh& mesh)
      : TableData(std::move(table), std::move(system)), mesh_(mesh) {}

  std::vector<Break> breaks() const override {
    std::vector<Break> jumps;
    for (Index i = 1; i < table_->rows(); ++i) {
      if (table_->x[i] != table_->x[i - 1] || table_->row(i) == table_->row(i - 1)) continue;
      if (const double x = place(i); x > 0 && x < static_cast<double>(mesh_.cells)) {
        jumps.push_back({static_cast<Index>(x), x - std::floor(x)});
      }
    }
    return jumps;
  }

  State average(Index cell, double from, double to) const override {
    const double begin = static_cast<double>(cell) + from, end = static_cast<double>(cell) + to;
    const auto is_passed = [&](double x) { return in_cells(x) <= begin; };
    RunningMean mean;
    std::vector<double> samples;
    // Row i ends the stretch that starts at a.
    Index i = std::ranges::partition_point(table_->x, is_passed) - table_->x.begin();
    for (double a = begin;; a = place(i++)) {
      const double b = i < table_->rows() ? std::min(place(i), end) : end;
      if (b > a && system_->has_cell_state()) {
        add_sampled_stretch(i, a, b, mean, samples);
      } else if (b > a || begin == end) {
        add_stretch(i, a, b, mean);
      }
      if (b >= end) break;
    }
    return samples.empty() ? mean.value() : system_->cell_state(mean.value(), samples);
  }

  void trace(const std::function<void(double x, const State&)>& visit) const override {
    for (Index i = 0; i < table_->rows(); ++i) {
      const double x = table_->x[i];
      if (x >= mesh_.x_min && x <= mesh_.x_max) visit(x, unknowns(table_->row(i)));
    }
  }

 private:
  // A point within round-off of an edge lies on it.
  double in_cells(double x) const {
    const double cells = std::clamp(mesh_.place(x), -1e200, 1e200), edge = std::round(cells);
    const double width = mesh_.width(locate(mesh_, x).cell);
    return std::abs(cells - edge) <= round_off_in_x(mesh_) / width ? edge : cells;
  }
  double place(Index row) const { return in_cells(table_->x[row]); }

  // The unknowns at a place between rows i - 1 and i. Beyond the table, its end is held.
  State at(Index i, double x) const {
    State values = table_->row(std::max<Index>(i - 1, 0));
    if (i == 0 || i == table_->rows()) return unknowns(values);
    const double start = place(i - 1);
    const double part = mesh_.has_equal_cells() ? (x - start) / (place(i) - start)
                                                : (mesh_.x_at(x) - table_->x[i - 1]) /
                                                      (table_->x[i] - table_->x[i - 1]);
    return unknowns(values.add(std::clamp(part, 0.0, 1.0), table_->row(i) - values));
  }

  // Gauss's rule, since the unknowns need not be linear in the table's variables.
  void add_stretch(Index i, double a, double b, RunningMean& mean) const {
    const auto add_node = [&](double node, double weight) {
      const double x = a + (b - a) * (1 + node) / 2;
      mean.add(weight * (b - a) * mesh_.area(mesh_.x_at(x)), at(i, x));
    };
    if (table_->set == 0 && mesh_.symmetry == Symmetry::planar) return add_node(0, 1);
    add_node(0, 8.0 / 18);
    for (const double side : {-1, 1}) add_node(side * std::sqrt(0.6), 5.0 / 18);
  }

  // Where an unknown runs out, as a depth does at a shore, the stretch has a corner.
  void add_sampled_stretch(Index i, double a, double b, RunningMean& mean,
                           std::vector<double>& samples) const {
    constexpr int halvings = 40;
    const auto sample = [&](const State& u) { samples.insert(samples.end(), u.begin(), u.end()); };
    const State first = at(i, a), last = at(i, b);
    sample(first);
    for (int k = 0; k < first.size(); ++k) {
      if ((first[k] == 0) == (last[k] == 0)) continue;
      double low = a, high = b;
      for (int n = 0; n < halvings; ++n) {
        const double middle = (low + high) / 2;
        ((at(i, middle)[k] == 0) == (first[k] == 0) ? low : high) = middle;
      }
      sample(at(i, low));
      sample(at(i, high));
      if (low > a && high < b) add_stretch(i, a, low, mean), a = low;
      break;
    }
    sample(last);
    add_stretch(i, a, b, mean);
  }

  Mesh mesh_;
};

// A table may stop one row short of an end, as one of a periodic function does.
void require_cover(const DataTable& table, const Mesh& mesh) {
  const std::vector<double>& x = table.x;
  const auto reach = [&](double step) {
    return 1.001 * std::min(step, (mesh.x_max - mesh.x_min) / 10) + 1e-6 * mesh.dx();
  };
  const std::size_t inner = std::min<std::size_t>(1, x.size() - 1);
  const bool starts_late = x.front() - mesh.x_min > reach(x[inner] - x.front());
  const bool ends_early = mesh.x_max - x.back() > reach(x.back() - x[x.size() - 1 - inner]);
  if (!starts_late && !ends_early) return;
  throw table_error(
      table.file, starts_late ? table.lowest_line : table.highest_line, table.x_column,
      fmt::format("x runs from {} to {}, but the mesh from {} to {}; add rows, or "
                  "change mesh.{}",
                  x.front(), x.back(), mesh.x_min, mesh.x_max, starts_late ? "x_min" : "x_max"));
}

bool are_centres_of(const std::vector<double>& x, const Mesh& mesh) {
  constexpr double misplacement = 0.05;  // in cells; enough for an x printed with few digits
  if (std::ssize(x) != mesh.cells) return false;
  for (Index i = 0; i < mesh.cells; ++i) {
    if (!(std::abs(x[i] - mesh.centre(i)) <= misplacement * mesh.width(i))) return false;
  }
  return true;
}

/// The cells of the domain that have these centres: the mesh's own, equal ones, or any others.
std::optional<Mesh> cells_round(const std::vector<double>& x, const Mesh& mesh) {
  const Mesh equal{mesh.x_min, mesh.x_max, std::ssize(x), {}, mesh.symmetry};
  for (const Mesh* cells : {&mesh, &equal}) {
    if (are_centres_of(x, *cells)) return *cells;
  }
  // A few points may be such centres by chance.
  constexpr std::size_t least_rows = 16;
  constexpr double most_gap = 1e-3;
  if (x.size() < least_rows) return std::nullopt;
  std::vector<double> edges{mesh.x_min};
  for (const double centre : x) {
    if (centre <= edges.back()) return std::nullopt;
    edges.push_back(centre + (centre - edges.back()));
  }
  if (std::abs(edges.back() - mesh.x_max) > most_gap * (mesh.x_max - x.back())) return std::nullopt;
  edges.back() = mesh.x_max;
  return Mesh::from_edges(std::move(edges), mesh.symmetry);
}

}  // namespace

bool are_cell_centres(const std::vector<double>& x, const Mesh& mesh) {
  return cells_round(x, mesh).has_value();
}

std::shared_ptr<const InitialData> table_on_mesh(const std::shared_ptr<const DataTable>& table,
                                                 const std::shared_ptr<const System>& system,
                                                 const Mesh& mesh) {
  const std::optional<Mesh> rows =
      table->x.empty() ? Mesh{mesh.x_min, mesh.x_max, table->rows(), table->edges, mesh.symmetry}
                       : cells_round(table->x, mesh);
  if (rows) return std::make_shared<CellTable>(table, system, *rows, mesh);
  require_cover(*table, mesh);
  return std::make_shared<PointTable>(table, system, mesh);
}

}  // namespace incell::engine
