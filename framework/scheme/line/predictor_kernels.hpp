// The arithmetic of the predictor, on one unknown at a time.
//
// `terms` holds the coefficient of x^p t^q of each entry at term_place(q, p). An array of nodes
// holds one slot of `width` entries for each node, and `width` is a multiple of `predictor_lanes`.
#pragma once

#include <array>

#include "base/vector_width.hpp"
#include "numerics/state.hpp"

namespace incell::engine {

inline constexpr Index predictor_lanes = 4, predictor_capacity = 128;
inline constexpr int highest_degree = 4;

constexpr Index term_place(int q, int p) {
  return predictor_capacity * (q * (2 * highest_degree + 3 - q) / 2 + p);
}

/// The x of each slot of nodes: Lobatto's two inner points, the faces and the centre.
inline constexpr std::array node_places{-0.44721359549995794, 0.44721359549995794, -1.0, 1.0, 0.0};

/// A stage of a Runge-Kutta method finds the rate u_t at one time, in some slots of nodes. Each
/// stage changes the rate by a smaller amount than the last, and so fewer nodes resolve the change.
struct Stage {
  double time;
  int first_node, nodes;
  int first_rate;  ///< the slot of its first rate; the rates of all stages are kept
};
/// There are `degree` stages.
constexpr Stage stage_of(int degree, int number) {
  constexpr std::array<Stage, 2> two{{{0, 2, 2, 0}, {0.5, 4, 1, 2}}};
  constexpr std::array<Stage, 4> four{{{0, 0, 4, 0}, {0.4, 2, 3, 4}, {0.4, 2, 2, 7}, {1, 2, 2, 9}}};
  return degree == 2 ? two[number] : four[number];
}
inline constexpr int rate_slots = 11;

/// Gauss's rule for the mean over a step.
struct TimeRule {
  int count;
  std::array<double, 3> times, weights;
};
constexpr TimeRule time_rule(int degree) {
  if (degree == 2) return {2, {0.21132486540518712, 0.78867513459481288}, {0.5, 0.5}};
  return {3, {0.11270166537925831, 0.5, 0.88729833462074169}, {5.0 / 18, 8.0 / 18, 5.0 / 18}};
}

struct PredictorKernels {
  /// Gives u and factor * u_x at the nodes of a stage. The first fills all slots, and each other
  /// moves its own on by the rates of the stages before it.
  using Pass = void (*)(Index width, double* terms, const double* rates, double factor, double* u,
                        double* slopes);
  std::array<Pass, highest_degree> passes;
  /// Slots of west and east in turn: the means over the step, then the values at Gauss's times.
  using Faces = void (*)(Index width, const double* terms, const double* rates, double* u);
  Faces faces, steady_faces;
  /// Completes the terms in t for `count` entries, from rates in slots of `width`.
  void (*expand)(Index count, Index width, const double* rates, double* terms);
  /// sum += the sizes of the terms in x at t = 0
  void (*add_variation)(Index width, const double* terms, double* sum);
  /// One slot for each of `count` places at one time.
  void (*values)(Index width, const double* terms, double t, int count, const double* x, double* u);
  /// The weighted sum over Gauss's times, of slots that lie `stride` apart.
  void (*mean)(Index width, const double* values, Index stride, double* result);
  /// Extrapolates chains across a cell. Slot 0 is the whole, 1 and 2 are the halves, 3 and 4 the
  /// first quarter of each half, and 5 and 6 the second. The quarters' correction counts
  /// `fine_weight` times, and they are not read if that is zero.
  void (*romberg)(Index width, const double* links, double fine_weight, double* result);
};

/// The degree is 2 or 4.
PredictorKernels predictor_kernels(int degree, VectorWidth width);

}  // namespace incell::engine
