// The waves of each phase in a Riemann problem, and the one list of waves that they make together.
#pragma once

#include <algorithm>
#include <array>

#include "equations.hpp"

namespace baer_nunziato {

/// One phase's waves, from left to right.
class Profile {
 public:
  struct Part {
    incell::WaveKind kind;
    double left_speed, right_speed;
    Fluid left, right;
  };

  explicit Profile(Fluid left) : reached_(left) {}

  /// Each continues from the fluid that has been reached.
  void add_leftward(const AcousticWave& wave) {
    add(kind_of(wave), wave.head_speed, wave.tail_speed, wave.behind);
  }
  void add_contact(double speed, Fluid right) {
    add(incell::WaveKind::contact, speed, speed, right);
  }
  /// The phase's own contact, of velocity u, and the acoustic wave from there to `right`.
  void finish(const Phase& phase, double u, Fluid right) {
    const AcousticWave wave = phase.wave(right, 1, u);
    add_contact(u, wave.behind);
    add(kind_of(wave), wave.tail_speed, wave.head_speed, right);
  }
  /// All three waves to `right`, round a contact of velocity u.
  void add_all(const Phase& phase, double u, Fluid right) {
    add_leftward(phase.wave(reached_, -1, u));
    finish(phase, u, right);
  }

  Profile mirrored() const {
    Profile image(reached_.mirrored());
    for (int k = count_ - 1; k >= 0; --k) {
      const Part& part = parts_[k];
      image.add(part.kind, -part.right_speed, -part.left_speed, part.left.mirrored());
    }
    return image;
  }

  /// The fluid just left of x / t = speed, or with `is_past` just right of it.
  Fluid at(const Phase& phase, double speed, bool is_past) const {
    for (const Part& part : *this) {
      if (speed > part.right_speed) continue;
      if (speed == part.right_speed && (is_past || speed > part.left_speed)) {
        if (is_past) continue;
        return part.right;
      }
      return speed <= part.left_speed ? part.left : phase.in_fan(part.left, part.right, speed);
    }
    return reached_;
  }

  const Part* begin() const { return parts_.data(); }
  const Part* end() const { return parts_.data() + count_; }

 private:
  static incell::WaveKind kind_of(const AcousticWave& wave) {
    return wave.is_shock ? incell::WaveKind::shock : incell::WaveKind::fan;
  }
  void add(incell::WaveKind kind, double left_speed, double right_speed, Fluid right) {
    parts_[count_++] = {kind, left_speed, max(left_speed, right_speed), reached_, right};
    reached_ = right;
  }

  std::array<Part, 5> parts_{};
  int count_ = 0;
  Fluid reached_;
};

/// The two phases' waves pass through each other. So a fan is cut wherever a wave of the other
/// phase starts or ends, and jumps whose speeds differ by round-off become one.
class Overlay {
 public:
  using State = Equations::State;

  Overlay(const Equations& model, State left, State right, const Profile& solid, const Profile& gas)
      : model_(model), left_(left), right_(right), solid_(solid), gas_(gas) {}

  incell::Solution<7> solution() const {
    std::array<double, 16> edges{};
    int count = 0;
    for (const Profile* profile : {&solid_, &gas_}) {
      for (const Profile::Part& part : *profile) {
        edges[count++] = part.left_speed;
        edges[count++] = part.right_speed;
      }
    }
    std::stable_sort(edges.begin(), edges.begin() + count);
    const double noise = 1e-13 * max(-edges[0], edges[count - 1]);

    incell::Solution<7> waves(left_);
    for (int first = 0, last = 0; first < count; first = ++last) {
      while (last + 1 < count && edges[last + 1] - edges[last] <= noise) ++last;
      const double low = edges[first], high = edges[last];
      const Mixture before = at(low, false);
      const int family = slower_families(before, low - noise);
      if (first > 0) waves.fan(family, edges[first - 1], low, unknowns_of(before));

      const State after = last + 1 == count ? right_ : unknowns_of(at(high, true));
      const Profile::Part& part = strongest_within(low, high);
      if (part.kind == incell::WaveKind::shock) {
        waves.shock(family, part.left_speed, after);
      } else if (part.kind == incell::WaveKind::contact) {
        waves.contact(family, part.left_speed, after);
      } else {
        waves.fan(family, low, high, after);
      }
    }
    return waves;
  }

 private:
  Mixture at(double speed, bool is_past) const {
    const double u_s = solid_.begin()[1].left_speed;
    const bool is_right = speed > u_s || (is_past && speed == u_s);
    return {is_right ? right_[0] : left_[0], solid_.at(model_.solid, speed, is_past),
            gas_.at(model_.gas, speed, is_past)};
  }

  /// A phase that no wave has reached keeps the bits that it was given.
  State unknowns_of(Mixture m) const {
    State state = model_.unknowns_of(m);
    const auto restore = [&](const State& given, int first) {
      if (m.alpha == given[0]) std::copy_n(&given[first], 3, &state[first]);
    };
    if (m.solid == (solid_.end() - 1)->right) restore(right_, 1);
    if (m.gas == (gas_.end() - 1)->right) restore(right_, 4);
    if (m.solid == solid_.begin()->left) restore(left_, 1);
    if (m.gas == gas_.begin()->left) restore(left_, 4);
    return state;
  }

  int slower_families(Mixture m, double speed) const {
    const State speeds = model_.speeds(m);
    int count = 0;
    for (const double one : speeds.entries) count += one < speed ? 1 : 0;
    return std::min(count, 6);
  }

  /// Of the parts that touch these speeds, the one that changes most between them.
  const Profile::Part& strongest_within(double low, double high) const {
    const Profile::Part* best = solid_.begin();
    double most = -1;
    for (const Profile* profile : {&solid_, &gas_}) {
      for (const Profile::Part& part : *profile) {
        if (part.right_speed < low || high < part.left_speed) continue;
        const bool is_within = low <= part.left_speed && part.right_speed <= high;
        double change = is_within ? std::abs(part.right.rho / part.left.rho - 1) : 0;
        if (&part == solid_.begin() + 1) change += std::abs(right_[0] - left_[0]);
        if (change > most) best = &part, most = change;
      }
    }
    return *best;
  }

  const Equations& model_;
  State left_, right_;
  const Profile &solid_, &gas_;
};

}  // namespace baer_nunziato
