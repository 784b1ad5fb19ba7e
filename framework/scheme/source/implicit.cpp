#include "scheme/source/implicit.hpp"

#include <limits>

#include "numerics/newton.hpp"
#include "scheme/source/block_newton.hpp"

namespace incell::engine {
namespace {

/// A gain that still grows at this many times its first value has no solution.
constexpr double most_growth = 1e9;
/// A gain jumps where it changes by this part of its first value within round-off.
constexpr double least_jump = 1e-3;

/// The safe way for one entry. It follows the straight line on which the gain first pushes, which
/// keeps all that the gain conserves, up to the first point at which some equation holds.
class Follower {
 public:
  Follower(const ImplicitStep& step, const State& u, ConstRows data)
      : step_(step), u_(u), data_(data), heeds_rules_(step.admits(u)), z_(u) {}

  /// Returns the rows that stopped on a jump of the gain, or all if there is no solution.
  Mask follow() {
    Mask on_jumps = 0;
    for (open_ = step_.rows; open_ != 0;) {
      direction_ = residual(z_);
      for (int k = 0; k < z_.size(); ++k) open_ &= direction_[k] == 0 ? ~only(k) : ~Mask{0};
      if (open_ == 0) break;
      if (!is_finite(direction_) || !find_stop()) return step_.rows;
      on_jumps |= stop();
    }
    return on_jumps;
  }
  const State& result() const { return z_; }

 private:
  /// A point of the line, with the part of each row's residual that is left there.
  struct Point {
    double s = 0;
    State z = {}, left = {};
    double least = 1;  ///< of those parts; -1 if the gain has no value
    bool is_defined = true;
  };

  State residual(const State& z) const {
    State gain(z.size());
    step_.gain(1, as_rows(z), data_, as_rows(gain));
    return whole(part((u_ - z) + gain, open_), open_, z.size());
  }

  /// Tells whether the point lies short of the stop, and narrows the bracket with it.
  bool visit(double s, const State& z) {
    Point point{s, z, residual(z)};
    point.is_defined = is_finite(point.left) && (!heeds_rules_ || step_.admits(z));
    for (int k = 0; k < z.size(); ++k) {
      point.left[k] = holds(open_, k) ? point.left[k] / direction_[k] : 1;
      point.least = point.is_defined ? std::min(point.least, point.left[k]) : -1;
    }
    (point.least > 0 ? short_ : beyond_) = point;
    return point.least > 0;
  }
  bool visit(double s) { return visit(s, State(z_).add(s, direction_)); }

  /// A gain most often jumps where an unknown changes its sign, so those points are tried first.
  /// True if the stop is one of them.
  bool try_zeros() {
    std::vector<std::pair<double, int>> zeros;
    for (int k = 0; k < z_.size(); ++k) {
      const double s = -z_[k] / direction_[k];
      if (s >= 0 && s <= 1) zeros.emplace_back(s, k);
    }
    std::ranges::sort(zeros);
    for (const auto& [s, k] : zeros) {
      State z = State(z_).add(s, direction_);
      const double trace = 1e-30 * direction_[k];
      z[k] = -trace;
      if (s > 0 && !visit(s, z)) return false;
      z[k] = trace;
      if (visit(s, z)) continue;
      short_.z[k] = beyond_.z[k] = 0;
      return true;
    }
    return false;
  }

  bool find_stop() {
    short_ = {0, z_, over(direction_, direction_)}, beyond_ = {HUGE_VAL};
    if (!try_zeros()) {
      for (double s = 1; beyond_.s == HUGE_VAL && s < most_growth; s *= 2) visit(s);
      if (beyond_.s == HUGE_VAL) return z_ = std::nan("") * z_, false;
      // A stiff gain stops many decades short of its explicit step.
      for (double shrinking = 0.25; short_.s == 0 && beyond_.s > 0; shrinking *= 0.25) {
        if (beyond_.z == z_ || visit(shrinking * beyond_.s)) break;
      }
      narrow();
    }
    if (!beyond_.is_defined) z_ = is_finite(beyond_.left) ? beyond_.z : std::nan("") * z_;
    return beyond_.is_defined;
  }

  void narrow() {
    constexpr int most_calls = 200;
    double resolution = HUGE_VAL;
    for (int k = 0; k < z_.size(); ++k) {
      if (holds(open_, k)) resolution = std::min(resolution, std::abs(z_[k] / direction_[k]));
    }
    const auto least_at = [&](double s) { return (visit(s) ? short_ : beyond_).least; };
    if (beyond_.least == 0 || beyond_.z == short_.z) return;
    root_between(least_at, {short_.s, short_.least}, {beyond_.s, beyond_.least},
                 std::numeric_limits<double>::epsilon() * resolution, most_calls);
  }

  /// Closes the rows that have arrived. One whose gain had not changed would have 1 - s left.
  Mask stop() {
    const bool is_exact = beyond_.least == 0;
    Mask on_jumps = 0;
    for (int k = 0; k < z_.size(); ++k) {
      if (!holds(open_, k)) continue;
      if (!is_exact && short_.left[k] - beyond_.left[k] > least_jump) on_jumps |= only(k);
      if (beyond_.left[k] <= std::abs(1 - beyond_.s) / 2) open_ &= ~only(k);
    }
    z_ = is_exact ? beyond_.z : short_.z;
    return on_jumps;
  }

  const ImplicitStep& step_;
  const State u_;
  const ConstRows data_;
  const bool heeds_rules_;
  Mask open_ = 0;
  State z_, direction_;
  Point short_, beyond_;
};

}  // namespace

// Newton's method settles nearly all entries. The others follow their gain to a stop, and Newton's
// method then mends what the straight line has missed.
void solve_implicit(const ImplicitStep& step, Index count, Rows u, ConstRows data) {
  thread_local BlockNewton newton;
  thread_local std::vector<Index> given_up;
  const Index capacity = BlockNewton::capacity(step.rows);
  for (Index first = 0; first < count; first += capacity) {
    const Rows part = u.from(first);
    given_up = newton.solve(step, step.rows, std::min(capacity, count - first), part,
                            data.from(first), part);
    for (const Index j : given_up) {
      const State start = part.get(j, step.scales.size());
      Follower follower(step, start, data.from(first + j));
      const Mask smooth = step.rows & ~follower.follow();
      State z = follower.result();
      if (smooth != 0)
        newton.solve(step, smooth, 1, as_rows(start), data.from(first + j), as_rows(z));
      part.set(j, z);
    }
  }
}

}  // namespace incell::engine
