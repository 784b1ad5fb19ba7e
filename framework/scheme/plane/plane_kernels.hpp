#pragma once
// The loops that carry a stream's velocity across the line with its mass, and that turn columns
// into lines.

#include "base/vector_width.hpp"
#include "numerics/state.hpp"

namespace incell::engine {

/// One stream's rows. Edge j is the left edge of cell j.
struct StreamRows {
  double *mass, *per_mass, *velocity;  ///< before the step
  double *flux, *slope, *at_edge;      ///< the mass flux, and the velocity that it carries
  double *next_mass, *next_velocity;
  double* heat;  ///< the kinetic energy that mixing took, in a unit of mass

  StreamRows from(Index j) const {
    return {mass + j,    per_mass + j,  velocity + j,      flux + j, slope + j,
            at_edge + j, next_mass + j, next_velocity + j, heat + j};
  }
};

/// Each kernel takes the number of entries first.
struct PlaneKernels {
  void (*copy)(Index count, const double* from, double* to);
  /// result = a + sign * b
  void (*add)(Index count, const double* a, double sign, const double* b, double* result);
  void (*find_velocity)(Index count, const double* momentum, StreamRows rows);
  /// result = energy + sign * mass * velocity^2 / 2
  void (*add_kinetic)(Index count, const double* energy, double sign, const double* mass,
                      const double* velocity, double* result);
  /// Finds `at_edge` for these edges.
  void (*upwind)(Index count, double ratio, StreamRows rows);
  /// Finds `next_velocity`, and `heat` if there is an energy to take it.
  void (*mix)(Index count, double ratio, StreamRows rows);
  void (*mix_and_heat)(Index count, double ratio, StreamRows rows);
  void (*add_heat)(Index count, const double* mass, const double* heat, double* energy);
  // A cell that has not changed keeps its bits in these three. `after` may be `before`.
  void (*find_momentum)(Index count, StreamRows rows, const double* before, double* after);
  /// after = before + (next - old)
  void (*add_change)(Index count, const double* before, const double* old, const double* next,
                     double* after);
  void (*add_kinetic_change)(Index count, const double* mass, const double* next_mass,
                             StreamRows rows, double* energy);
  /// to[j][i] = from[i][j], for i < rows and j < columns.
  void (*transpose)(Index rows, Index columns, ConstRows from, Rows to);
};

const PlaneKernels& plane_kernels();

}  // namespace incell::engine
