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
#include "problem/mesh.hpp"

namespace incell::engine {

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

enum class BoundaryKind { open, periodic, wall, uniform, given, incident, coupled };

/// What the user says of one end. scheme/boundary has what each kind does.
struct Boundary {
  BoundaryKind kind = BoundaryKind::open;
  GivenValues given = {};            ///< on the end, or in the incident wave
  std::optional<double> slope = {};  ///< of the bed beyond a uniform end
  Place place = {};
};

/// A doubt about the input, which becomes a warning when the run starts.
struct Caution {
  std::string kind, text;
  double x = 0;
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

struct PlaneProblem;

struct NetworkProblem;

/// A point at which the steady unknowns may control the flow, such as the crest of a weir.
struct Extreme {
  double x = 0;
  State u;
  Mask highest = 0, lowest = 0;  ///< the unknowns that turn there; none at a model's station
  /// If the point starts dry: whether the two ends of its cell do not.
  std::array<bool, 2> is_wet = {};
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
  /// In two dimensions it has the data and the sides, and `mesh` is that along x.
  std::shared_ptr<const PlaneProblem> plane;
  std::vector<Extreme> extremes;         ///< in ascending order of x
  std::shared_ptr<const Domain> domain;  ///< null if it is the line of `mesh`; see domain_of
  std::shared_ptr<const NetworkProblem> network;  ///< null for a line whose ends are not coupled

  /// The variables of the results, which in a plane may be more than the model's.
  const Declaration& declaration() const;
  const Boundary& boundary(Side side) const { return side == Side::left ? left : right; }
};

}  // namespace incell::engine
