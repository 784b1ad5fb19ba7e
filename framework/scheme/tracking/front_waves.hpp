#pragma once

#include <vector>

#include "scheme/tracking/front_riemann.hpp"
#include "scheme/tracking/transport.hpp"

namespace incell::engine {

/// Sets up the Riemann problem at each front of a patch from the faces beside it, and solves it.
class FrontWaves {
 public:
  explicit FrontWaves(const Discretisation& discretisation)
      : discretisation_(discretisation),
        riemann_(discretisation),
        from_(discretisation.unknowns, links),
        to_(discretisation.unknowns, links),
        integrals_(discretisation.unknowns, links) {}

  void solve(const Patch& patch, const Pieces& pieces, const Slopes& slopes, const Faces& faces,
             const Transport& transport, double ratio, Fallbacks& fallbacks);
  FrontSolution& operator[](Index front) { return solutions_[front]; }
  const FrontSolution& operator[](Index front) const { return solutions_[front]; }

 private:
  /// The states on one side of a front, from the piece's face to the Riemann problem.
  struct Approach {
    State face, shifted;
    State profile_at_face, profile_at_edge;  ///< zero outside held fans
  };
  static constexpr Index links = 8;

  /// Also sets that side of `at`.
  Approach approach(const Pieces& pieces, const Slopes& slopes, const Faces& faces,
                    const Transport& transport, Index joint, Side side, double shift, double ratio,
                    Meeting& at) const;
  void integrate(const Pieces& pieces, Index joint, const Approach& left, const Approach& right,
                 const Meeting& at, FrontSolution& solution);
  void stop_at_edge(const Pieces& pieces, const Faces& faces, Index joint, double ratio,
                    double fastest, FrontSolution& solution) const;

  const Discretisation& discretisation_;
  FrontRiemann riemann_;
  std::vector<FrontSolution> solutions_;
  RowBuffer from_, to_, integrals_;
};

}  // namespace incell::engine
