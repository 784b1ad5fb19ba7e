#pragma once

#include <vector>

#include "model/model.hpp"

namespace incell::engine {

/// The states of a centred fan as a polynomial phi(s), where s runs from 0 at its left edge to 1 at
/// its right edge.
struct FanProfile {
  /// Fits the fan to about `tolerance`, relative to the scales.
  static FanProfile of(const Model& model, const Wave& fan, const State& scales, double tolerance);

  /// phi(s). Beyond its edges the profile goes on as its tangent.
  State at(double s) const;
  /// The integral of phi from 0 to s.
  State integral(double s) const;
  /// The nearest place to s at which the profile may be used.
  double within_reach(double s) const { return std::clamp(s, -reach[0], 1 + reach[1]); }
  bool ends_in_vacuum(std::size_t edge) const {
    constexpr double round_off = 1e-6;
    return std::abs(lead[edge]) > round_off * (wave.right_speed - wave.left_speed);
  }
  bool has_vacuum() const { return ends_in_vacuum(0) || ends_in_vacuum(1); }

  Wave wave;
  std::vector<State> terms, integral_terms;  ///< the coefficients of Chebyshev's polynomials
  std::array<State, 2> tangents;             ///< at the two edges, as are the next two
  std::array<double, 2> reach{};             ///< how far the tangent stays admissible
  /// The edge's speed less the eigenvalue beyond it. They differ beside a vacuum.
  std::array<double, 2> lead{};
  State misfit;  ///< what the fit lacks of the exact integral of A du, in what is conserved
};

}  // namespace incell::engine
