// The results of linearised and exact Riemann problems.
#pragma once

#include <stdexcept>

#include "incell/abi.h"
#include "incell/vector.hpp"

namespace incell {

/// The eigenvalues of a Roe matrix, and the parts of right - left along its eigenvectors. They may
/// come in any order, the same as that of the model's `eigenvalues`.
template <int N>
struct RoeWaves {
  Vector<N> speeds;
  Array<Vector<N>, N> jumps;
};

/// The parts of the path integral at an edge that go to the left and to the right.
template <int N>
struct Fluctuations {
  Vector<N> minus, plus;

  /// Adds speed times jump to the side that the jump moves to.
  void add_jump(double speed, const Vector<N>& jump) {
    minus = minus + min(speed, 0) * jump;
    plus = plus + max(speed, 0) * jump;
  }
};

enum class WaveKind { shock = INCELL_SHOCK, contact = INCELL_CONTACT, fan = INCELL_FAN };

template <int N>
struct Wave {
  int family = 0;  ///< from 0
  WaveKind kind = WaveKind::shock;
  double left_speed = 0, right_speed = 0;  ///< equal unless the wave is a fan
  Vector<N> left, right;
};

enum class Outcome {
  solved = INCELL_SOLVED,
  vacuum = INCELL_VACUUM,
  resonant = INCELL_RESONANT,
  not_genuinely_nonlinear = INCELL_NOT_GENUINELY_NONLINEAR,
  not_hyperbolic = INCELL_NOT_HYPERBOLIC,
  no_solution_found = INCELL_NO_SOLUTION_FOUND,
};

/// An exact solution, built wave by wave from its left state, or the reason why there is none.
template <int N>
class Solution {
 public:
  explicit Solution(const Vector<N>& left) : reached_(left) {}
  Solution(Outcome failure) : outcome_(failure) {}

  /// Each adds a wave from the last state to `right`, unless the two are equal.
  void shock(int family, double speed, const Vector<N>& right) {
    add({family, WaveKind::shock, speed, speed, reached_, right});
  }
  void contact(int family, double speed, const Vector<N>& right) {
    add({family, WaveKind::contact, speed, speed, reached_, right});
  }
  void fan(int family, double left_speed, double right_speed, const Vector<N>& right) {
    // Round-off can cross the edges of a very weak fan.
    add({family, WaveKind::fan, left_speed, max(left_speed, right_speed), reached_, right});
  }

  Outcome outcome() const { return outcome_; }
  const Wave<N>* begin() const { return waves_; }
  const Wave<N>* end() const { return waves_ + count_; }

 private:
  void add(const Wave<N>& wave) {
    if (wave.left == wave.right) return;
    if (count_ == 2 * N) throw std::length_error("a Riemann solution has over two waves a family");
    waves_[count_++] = wave;
    reached_ = wave.right;
  }

  Outcome outcome_ = Outcome::solved;
  int count_ = 0;
  Vector<N> reached_;
  Wave<N> waves_[2 * N];
};

}  // namespace incell
