// Which fronts are worth having, and how they are given up. Lists of fronts run from left to right.
#pragma once

#include <vector>

#include "scheme/discretisation.hpp"
#include "scheme/tracking/front.hpp"

namespace incell::engine {

/// States whose Discretisation::strength is below this are equal, to the accuracy of a Riemann
/// solver. No decision but this one depends on the problem's scales.
inline constexpr double negligible_wave = 1e-11;

/// Speeds that differ by this part of the fastest count as the same.
inline constexpr double same_speed = 0.01;

/// What a wave must show to be worth a front.
struct Bar {
  double prominence;  ///< its jump, over the change from cell to cell near it
  double contrast;    ///< or else its Discretisation::contrast
};
/// A new wave goes on to collide and breed, so it must show more than a front that is kept.
inline constexpr Bar bar_to_stay{4, 0.01}, bar_to_be_born{20, 0.03};

/// `roughness` is the largest change of each balance variable from cell to cell near the wave.
bool is_worth_a_front(const Discretisation& discretisation, const State& left, const State& right,
                      const State& roughness, const Bar& bar);

/// What is lost with the front, for choosing which to give up.
double importance(const Discretisation& discretisation, const Front& front);

/// Captures the fronts that are marked, and any edge that is then left without a fan. The pieces on
/// the two sides of each become their average, so no cell changes. Returns the number of jumps.
Index capture(std::vector<Front>& fronts, const std::vector<char>& marked, const Mesh& mesh);

/// Takes the profile from the fan between two fronts. The edges of one that is slow and still
/// narrow go on as two jumps, and `capture` takes any others.
void give_up_fan(Front& left, Front& right);

/// Captures the least important fronts until at most `limit` remain. Returns as `capture`.
Index capture_weakest(const Discretisation& discretisation, std::vector<Front>& fronts,
                      Index limit);

/// Whether a wave that reaches that end can come back from it.
bool sends_waves(const Discretisation& discretisation, Side side);

}  // namespace incell::engine
