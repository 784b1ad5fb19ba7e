#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "model/roles.hpp"
#include "problem/problem.hpp"
#include "scheme/cell_shapes.hpp"
#include "scheme/line/kernels.hpp"
#include "scheme/line/line.hpp"
#include "scheme/line/uneven_polynomials.hpp"
#include "scheme/source/sources.hpp"
#include "scheme/warning.hpp"

namespace incell::engine {

class BoundaryCondition;
struct ThroatList;

/// Whether a step takes the sources, or leaves them to its caller.
enum class Sourced { no, yes };

/// A problem as every part of a step needs it, with what follows from it worked out once.
class Discretisation {
 public:
  explicit Discretisation(const Problem& given, Sourced sourced = Sourced::yes);
  ~Discretisation();

  const Problem problem;
  const Model& model;
  const System& system;
  const Mesh& mesh;
  const SchemeOptions& scheme;
  const Kernels& kernels;
  const int unknowns;
  const bool periodic, has_balance, has_source;
  const std::vector<int> steady, moving;  ///< the unknowns with u_t = 0, and the others

  const CellShapes shapes{mesh, periodic};
  /// Only at orders 3 and 5, where the shapes are not plain.
  const std::unique_ptr<const UnevenPolynomials> uneven_polynomials =
      scheme.order > 2 && !shapes.are_plain() ? std::make_unique<UnevenPolynomials>(mesh, shapes)
                                              : nullptr;

  const State& scales() const { return scales_; }
  void set_scales(const State& scales);

  /// The size of a jump, relative to the problem's scales.
  double strength(const State& left, const State& right) const {
    return distance(left, right, scales_);
  }
  /// The size of a jump, relative to its own states. It is measured in the unknowns that cannot be
  /// negative, which have no datum, or in all if the model has none.
  double contrast(const State& left, const State& right) const;
  /// The same for changes of the states u of a block.
  void relative_sizes(Index count, ConstRows u, ConstRows change, double* sizes) const;
  /// The magnitudes by which those two measure at u, and zero for the other unknowns.
  State gauges_of(const State& u) const;
  /// As `strength`, in the steady unknowns alone.
  double steady_strength(const State& left, const State& right) const;
  /// The largest |eigenvalue|; NaN if u is inadmissible.
  double fastest(State u) const;
  bool admits(const State& u) const { return std::isfinite(fastest(u)); }
  /// The same for a block. `speeds` is work space for each entry.
  bool admits(Index count, Rows u, double* speeds) const {
    system.survey(count, u, speeds);
    return std::isfinite(kernels.largest(count, speeds));
  }
  State eigenvalues(const State& u) const;
  /// To and from the balance variables.
  State balance_of(const State& u) const;
  State state_of(const State& balance) const;
  /// u with the steady unknowns of `other`, and its other entries as they were.
  State with_steady_replaced(State u, const State& other) const {
    for (const int k : steady) u[k] = other[k];
    return u;
  }
  /// u with the steady unknowns of `other`, and its other balance variables as they were.
  State with_steady_of(const State& u, const State& other) const;

  const UnknownRoles& roles() const { return roles_; }
  /// The unknowns that describe the channel and not its contents.
  Mask geometry() const { return system.steady() | roles().levels; }
  /// The unknowns that move and cannot be negative, and so can thin out.
  Mask thinning() const { return roles().nonnegative & ~system.steady(); }
  /// Those that must have no slope; see find_stepped_cells.
  const std::vector<Index>& stepped_cells() const { return stepped_cells_; }
  const Sources& sources() const { return sources_; }
  const ThroatList& throat_list() const { return *throat_list_; }
  /// See Sources for these two.
  void relax(Index count, Rows u, const double* x, double t, const double* dt) const;
  void gains(Index count, ConstRows u, const double* x, double t, double dt, Rows result) const;
  /// A flux whose conserved combinations are right. If the model declares none, it is counted from
  /// a fixed state.
  State conserved_flux(const State& u) const;
  /// System::spreading of one state.
  State spreading(const State& u) const;

  const BoundaryCondition& boundary(Side side) const { return *boundaries_[index_of(side)]; }
  BoundaryCondition& boundary(Side side) { return *boundaries_[index_of(side)]; }
  /// The state on a boundary that is not periodic. It obeys the condition, and only incoming waves
  /// join it to `inside`.
  State at_end(Side side, const State& inside, double time) const;
  /// Whether the end is a wall.
  bool reflects(Side side) const;
  /// The rate at which conserved combinations come in through an end with that fluctuation.
  State inflow(Side side, const State& inside, const State& fluctuation) const;

 private:
  State scales_;
  State flux_origin_;
  std::vector<Index> stepped_cells_;
  std::unique_ptr<const ThroatList> throat_list_;
  UnknownRoles roles_;
  Sources sources_{problem, roles_};
  std::array<std::unique_ptr<BoundaryCondition>, 2> boundaries_;
};

/// The step being taken.
struct Step {
  double time = 0, dt = 0;
  double ratio = 0;  ///< dt over the mean width
};

}  // namespace incell::engine
