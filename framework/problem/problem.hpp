// What the scheme is asked to solve, already checked.
#pragma once

#include <functional>
#include <limits>
#include <memory>
#include <vector>

#include "model/model.hpp"
#include "problem/domain.hpp"
#include "problem/forcing.hpp"
#include "problem/given_values.hpp"

namespace incell::engine {

enum class Side { left, right };
inline constexpr std::array both_sides{Side::left, Side::right};

inline std::size_t index_of(Side side) { return static_cast<std::size_t>(side); }
inline const char* name_of(Side side) { return side == Side::left ? "left" : "right"; }
/// The direction from that end into the domain.
inline int inward_at(Side side) { return side == Side::left ? 1 : -1; }

struct Mesh {
  double x_min = 0, x_max = 1;
  Index cells = 1;

  double dx() const { return (x_max - x_min) / static_cast<double>(cells); }
  /// The point at `fraction` of a cell's width from its left edge.
  double x(Index cell, double fraction) const {
    return x_min +
           (x_max - x_min) * ((static_cast<double>(cell) + fraction) / static_cast<double>(cells));
  }
  double centre(Index cell) const { return x(cell, 0.5); }
  double end(Side side) const { return side == Side::left ? x_min : x_max; }
  Index end_cell(Side side) const { return side == Side::left ? 0 : cells - 1; }
};

enum class Reconstruction { none, roe, exact, captured, tracked };

struct SchemeOptions {
  int order = 2;
  Solver solver = Solver::roe;
  Reconstruction reconstruction = Reconstruction::tracked;
  double cfl = 0.5;
  double alpha = 1;
  bool cross_edges = true;
  int max_fronts = 1000;

  /// Whether it is one of the schemes of Pimentel-Garcia et al., which stay as they have them.
  bool is_papers() const { return reconstruction < Reconstruction::captured; }
};

enum class BoundaryKind { open, periodic, wall, uniform, given, incident };

/// What the user says of one end. scheme/boundary has what each kind does.
struct Boundary {
  BoundaryKind kind = BoundaryKind::open;
  GivenValues given = {};  ///< on the end, or in the incident wave
};

/// A doubt about the input, which becomes a warning when the run starts.
struct Caution {
  std::string kind, text;
  double x = 0;
};

/// A jump in the initial data, at Mesh::x(cell, fraction), with fraction in [0, 1).
struct Break {
  Index cell = 0;
  double fraction = 0;
};

/// The initial state on the problem's mesh. Used from one thread. Data that prove bad throw Error
/// (bad_input) with their place.
class InitialData {
 public:
  virtual ~InitialData() = default;
  /// In ascending order, strictly inside the domain. One within round-off of an edge lies on it.
  virtual std::vector<Break> breaks() const = 0;
  /// Cell averages. Constant data come back to the bit.
  virtual void fill(Index first, Index count, Rows cells) const = 0;
  /// The average between two fractions of a cell, from < to, with no break between them.
  virtual State average(Index cell, double from, double to) const = 0;
  /// Visits points of the data from left to right, corners and both sides of each jump among them.
  /// Data that are cell averages have none.
  virtual void trace(const std::function<void(double x, const State&)>& /*visit*/) const {}
};

struct Problem {
  Model model;
  Mesh mesh;
  std::shared_ptr<const InitialData> initial;
  Boundary left, right;
  SchemeOptions scheme;
  GivenValues source;  ///< rates of change of some unknowns, added to the model's own
  double end_time = 0;
  double max_step = std::numeric_limits<double>::infinity();
  double until_steady = 0;  ///< 0 if the run goes on to its end
  std::vector<Forcing> forcings;
  std::vector<Caution> cautions;
  std::shared_ptr<const Domain> domain;  ///< null if it is the line of `mesh`; see domain_of

  const Boundary& boundary(Side side) const { return side == Side::left ? left : right; }
};

}  // namespace incell::engine
