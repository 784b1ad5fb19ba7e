// The arithmetic of the predictor, on one unknown at a time.
//
// `terms` holds the coefficient of x^p t^q of each entry at term_place(q, p). An array of nodes
// holds one slot of `width` entries for each node, and `width` is a multiple of `predictor_lanes`.
#pragma once

#include <array>

#include "base/vector_width.hpp"
#include "numerics/state.hpp"

namespace incell::engine {

inline constexpr Index predictor_lanes = 4, predictor_capacity = 64;
inline constexpr int highest_degree = 4;

constexpr Index term_place(int q, int p) {
  return predictor_capacity * (q * (2 * highest_degree + 3 - q) / 2 + p);
}

/// The rate u_t has one degree less than u, and is interpolated on a triangle of nodes: level l has
/// `degree - l` of them. The times are Radau's for the weight 1 - t, which gives the mean of u.
constexpr double level_time(int degree, int level) {
  constexpr std::array times{0.0, 0.27639320225002103, 0.72360679774997897, 1.0};
  return degree == 2 ? 0.5 * level : times[level];
}
/// The x of each node, on a level with that many.
constexpr double node_place(int nodes, int node) {
  constexpr double lobatto = 0.44721359549995794;
  if (nodes == 1 || (nodes == 3 && node == 2)) return 0;
  return (node % 2 == 0 ? -1 : 1) * (node < 2 ? 1 : lobatto);
}
/// Pass 0 evaluates level 0, and any other pass the levels from 1 to its own number.
constexpr int first_level(int pass) { return pass == 0 ? 0 : 1; }
constexpr int nodes_in_pass(int degree, int pass) {
  int nodes = 0;
  for (int level = first_level(pass); level <= pass; ++level) nodes += degree - level;
  return nodes;
}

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
  /// Takes in the rates at the nodes of the pass before, and gives u and factor * u_x at those of
  /// this one. Pass 0 has no rates to take in, and the last has no nodes.
  using Pass = void (*)(Index width, double* terms, const double* rates, double factor, double* u,
                        double* slopes);
  std::array<Pass, highest_degree + 1> moving;
  /// The same for a steady unknown.
  std::array<Pass, highest_degree + 1> steady;
  /// Slots of west and east in turn: the means over the step, then the values at Gauss's times.
  void (*faces)(Index width, const double* terms, double* u);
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
