// The exact Riemann solution: two acoustic waves that meet at one pressure, and a contact.
#pragma once

#include "../common/gauss.hpp"
#include "equations.hpp"

namespace kapila {

/// The acoustic wave that runs into `ahead`, leftwards if `direction` is -1 and rightwards if 1.
class AcousticWave {
 public:
  AcousticWave(const Equations& model, const Mixture& ahead, double direction)
      : model_(model), ahead_(ahead), direction_(direction), least_(-min(model.pi1, model.pi2)) {}

  bool is_shock(double p) const { return p >= ahead_.p; }

  /// The velocity that the wave adds in its own direction, and the derivative of that in p.
  incell::ValueAndSlope push(double p) const {
    if (!is_shock(p)) return {push_of_fan(ahead_.p, p), admittance(p)};
    const Pair z = shock_moduli(p), yields = Equations::yields(ahead_, z);
    const double root = std::sqrt(incell::sum(yields)), dp = p - ahead_.p;
    const double stiffening =
        (model_.gamma1 + 1) * yields[0] / z[0] + (model_.gamma2 + 1) * yields[1] / z[1];
    return {dp * root, root - dp * stiffening / (4 * root)};
  }

  Mixture behind(double p, double u) const {
    const Pair shocked =
        ahead_.volumes - (p - ahead_.p) * Equations::yields(ahead_, shock_moduli(p));
    return {ahead_.masses, is_shock(p) ? shocked : on_isentrope(p).volumes, u, p};
  }

  /// That of the shock, or of the fan's head.
  double speed(double p) const {
    const Pair yields = Equations::yields(ahead_, shock_moduli(max(p, ahead_.p)));
    return ahead_.u + direction_ * ahead_.volume() / std::sqrt(incell::sum(yields));
  }

  /// The mixture at x / t = speed in a fan that ends at the pressure `lowest`.
  Mixture inside(double speed, double lowest) const {
    double reached = ahead_.p, gain = 0;
    const auto mismatch = [&](double log_p) {
      const double p = least_ + std::exp(log_p);
      gain += push_of_fan(reached, p), reached = p;
      return gain + model_.sound_speed(on_isentrope(p)) - direction_ * (speed - ahead_.u);
    };
    const double low = std::log(lowest - least_), high = std::log(ahead_.p - least_);
    const double slope = (mismatch(high) - mismatch(low)) / (high - low);
    const double guess =
        high - (model_.sound_speed(ahead_) - direction_ * (speed - ahead_.u)) / slope;
    const double root = incell::find_root(mismatch, -incell::infinity, incell::infinity,
                                          {min(max(guess, low), high), 1, slope});
    if (std::isfinite(root)) mismatch(root);
    Mixture at = on_isentrope(reached);
    at.u += direction_ * gain;
    return at;
  }

 private:
  /// In a shock, a fluid of volume v loses v [p] over this.
  Pair shock_moduli(double p) const {
    return model_.moduli(ahead_.p) +
           (p - ahead_.p) / 2 * Pair{model_.gamma1 + 1, model_.gamma2 + 1};
  }
  Mixture on_isentrope(double p) const {
    const auto swelling = [&](double gamma, double pi) {
      return std::pow((p + pi) / (ahead_.p + pi), -1 / gamma);
    };
    return {ahead_.masses,
            {ahead_.volumes[0] * swelling(model_.gamma1, model_.pi1),
             ahead_.volumes[1] * swelling(model_.gamma2, model_.pi2)},
            ahead_.u,
            p};
  }
  /// 1 / (rho c) on the isentrope.
  double admittance(double p) const {
    return std::sqrt(incell::sum(Equations::yields(on_isentrope(p), model_.moduli(p))));
  }

  /// The integral of the admittance. In the logarithm of the pressure it is so smooth that Gauss's
  /// rule of eight points gives 13 digits for each factor of e.
  double push_of_fan(double from, double to) const {
    const double start = from - least_, change = (to - from) / start;
    const double span = change > -0.5 ? std::log1p(change) : std::log((to - least_) / start);
    if (!std::isfinite(span)) return incell::not_a_number;
    const int panels = 1 + static_cast<int>(std::abs(span));
    double total = 0;
    for (int panel = 0; panel < panels; ++panel) {
      total += common::gauss_mean([&](double place) {
        const double excess = start * std::exp(span / panels * (panel + place));
        return excess * admittance(least_ + excess);
      });
    }
    return total * span / panels;
  }

  const Equations& model_;
  Mixture ahead_;
  double direction_, least_;
};

inline Equations::State in_fan(const Equations& model, bool leftwards, Equations::State left,
                               Equations::State right, double speed) {
  const AcousticWave acoustic(model, model.mixture(leftwards ? left : right), leftwards ? -1 : 1);
  return model.unknowns_of(acoustic.inside(speed, model.mixture(leftwards ? right : left).p));
}

inline incell::Solution<5> solve_exactly(const Equations& model, Equations::State left,
                                         Equations::State right) {
  const Mixture l = model.mixture(left), r = model.mixture(right);
  const AcousticWave first(model, l, -1), last(model, r, 1);
  const double least = -min(model.pi1, model.pi2);
  // Nearer than this to the least pressure, p is lost in the round-off of the energy.
  const double vacuum = 1e-14 * max(left[3], right[3]);
  const auto mismatch = [&](double excess) {
    const auto one = first.push(least + excess), other = last.push(least + excess);
    return incell::ValueAndSlope{one.value + other.value + (r.u - l.u), one.slope + other.slope};
  };
  // The mismatch is concave, so Newton's first step errs on the low side.
  const double lower = min(l.p, r.p) - least;
  const auto [value, slope] = mismatch(lower);
  const double guess = lower - value / slope;
  if (guess < vacuum && mismatch(vacuum).value >= 0) return incell::Outcome::vacuum;
  const double p = least + incell::find_root(mismatch, vacuum, incell::infinity, guess);
  if (std::isnan(p)) return incell::Outcome::no_solution_found;

  // The two sides differ by round-off. The one that depends less on p has more weight.
  const auto one = first.push(p), other = last.push(p);
  const double u_left = l.u - one.value, u_right = r.u + other.value;
  const double u = u_left + one.slope / (one.slope + other.slope) * (u_right - u_left);
  const Mixture inner_left = first.behind(p, u), inner_right = last.behind(p, u);

  incell::Solution<5> solution(left);
  if (first.is_shock(p)) {
    solution.shock(0, first.speed(p), model.unknowns_of(inner_left));
  } else {
    solution.fan(0, first.speed(p), u - model.sound_speed(inner_left),
                 model.unknowns_of(inner_left));
  }
  solution.contact(1, u, model.unknowns_of(inner_right));
  if (last.is_shock(p)) {
    solution.shock(4, last.speed(p), right);
  } else {
    solution.fan(4, u + model.sound_speed(inner_right), last.speed(p), right);
  }
  return solution;
}

}  // namespace kapila
