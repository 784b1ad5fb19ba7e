// The exact Riemann solution: two surface waves, two shear waves and a contact. The surface waves
// depend on h, u and P11 alone, and meet at one pressure as those of a gas do.
#pragma once

#include "equations.hpp"

namespace shear_shallow_water {

/// The surface wave that runs into `ahead`, leftwards if `direction` is -1 and rightwards if 1.
class SurfaceWave {
 public:
  SurfaceWave(const Equations& model, Flow ahead, double direction)
      : model_(model), ahead_(ahead), direction_(direction), escape_speed_(escape_speed(ahead)) {}

  /// `push` is the velocity that the wave adds in its own direction, and `slope` its derivative in
  /// p.
  struct Effect {
    double h, p11, push, slope, relative_speed;
  };
  Effect at_pressure(double p) const { return is_shock(p) ? shock(p) : fan(p); }
  bool is_shock(double p) const { return p >= model_.pressure(ahead_); }
  /// The velocity that a fan down to no depth takes away.
  double escape_speed() const { return escape_speed_; }

  /// The flow at x / t = speed in a fan.
  Flow inside(double speed) const {
    const auto mismatch = [&](double h) {
      const Flow at = on_isentrope(h);
      const double a = model_.celerity(at);
      return incell::ValueAndSlope{
          escape_speed(at) - escape_speed_ + a - direction_ * (speed - ahead_.u),
          (a + (model_.g * h / 2 + 3 * at.p11) / a) / h};
    };
    const Flow at = on_isentrope(incell::find_root(mismatch, 0, incell::infinity, ahead_.h));
    const double u = ahead_.u + direction_ * (escape_speed(at) - escape_speed_);
    return model_.behind_surface_wave(ahead_, at.h, u, at.p11, model_.pressure(at));
  }

 private:
  /// The integral of a dh / h from no depth, at constant P11 / h^2.
  double escape_speed(Flow at) const {
    const double gh = model_.g * at.h, y = std::sqrt(3 * at.p11 / gh);
    return model_.celerity(at) + std::sqrt(gh) * (y > 0 ? std::asinh(y) / y : 1);
  }
  Flow on_isentrope(double h) const { return {h, 0, 0, ahead_.p11 * square(h / ahead_.h), 0, 0}; }

  /// The jump conditions are a quadratic in y = [h] / h, which stays below 1.
  Effect shock(double p) const {
    const double h = ahead_.h, weight = model_.g * h * h / 2, stress = h * ahead_.p11;
    const double dp = p - model_.pressure(ahead_), b = p + 2 * stress + weight;
    const double root = std::sqrt(b * b - 4 * weight * dp), y = 2 * dp / (b + root), z = 1 + y;
    const double mass_flux = std::sqrt(h * z * (b - weight * y));
    const double gain = stress * (1 + 2 * y) + weight * y * y * y;
    const double stress_behind = y < 0.5 ? gain / (1 - y) : p - weight * z * z;
    return {h * z, stress_behind / (h * z), dp / mass_flux,
            (1 / mass_flux + mass_flux * (1 - y) / (root * h * z * z)) / 2, mass_flux / h};
  }

  Effect fan(double p) const {
    const auto mismatch = [&](double h) {
      const Flow at = on_isentrope(h);
      return incell::ValueAndSlope{model_.pressure(at) - p, model_.g * h + 3 * at.p11};
    };
    const double guess = ahead_.h * std::sqrt(p / model_.pressure(ahead_));
    const Flow at = on_isentrope(incell::find_root(mismatch, 0, incell::infinity, guess));
    return {at.h, at.p11, escape_speed(at) - escape_speed_, 1 / (at.h * model_.celerity(at)),
            model_.celerity(ahead_)};
  }

  const Equations& model_;
  Flow ahead_;
  double direction_, escape_speed_;
};

inline incell::Solution<6> solve_exactly(const Equations& model, Equations::State left,
                                         Equations::State right) {
  const Flow l = Equations::flow(left), r = Equations::flow(right);
  const SurfaceWave first(model, l, -1), last(model, r, 1);
  if (r.u - l.u >= first.escape_speed() + last.escape_speed()) return incell::Outcome::vacuum;

  const auto mismatch = [&](double p) {
    const auto one = first.at_pressure(p), other = last.at_pressure(p);
    return incell::ValueAndSlope{one.push + other.push + (r.u - l.u), one.slope + other.slope};
  };
  const double p_left = model.pressure(l), p_right = model.pressure(r);
  const double z_left = l.h * model.celerity(l), z_right = r.h * model.celerity(r);
  const double acoustic =
      p_left + z_left * ((p_right - p_left) - z_right * (r.u - l.u)) / (z_left + z_right);
  const double p = incell::find_root(mismatch, 0, incell::infinity,
                                     max(acoustic, incell::min(p_left, p_right) / 4));
  if (!(p > 0)) return incell::Outcome::no_solution_found;

  // The two sides differ by round-off. The one that depends less on p has more weight.
  const auto one = first.at_pressure(p), other = last.at_pressure(p);
  const double u_left = l.u - one.push, u_right = r.u + other.push;
  const double u = u_left + one.slope / (one.slope + other.slope) * (u_right - u_left);
  const Flow inner_left = model.behind_surface_wave(l, one.h, u, one.p11, p);
  const Flow inner_right = model.behind_surface_wave(r, other.h, u, other.p11, p);
  const auto middle = Equations::behind_shear_waves(inner_left, inner_right);

  incell::Solution<6> solution(left);
  const double slowest = l.u - one.relative_speed, fastest = r.u + other.relative_speed;
  if (first.is_shock(p)) {
    solution.shock(0, slowest, Equations::unknowns_of(inner_left));
  } else {
    solution.fan(0, slowest, u - model.celerity(inner_left), Equations::unknowns_of(inner_left));
  }
  solution.contact(1, u - std::sqrt(one.p11), Equations::unknowns_of(middle.left));
  solution.contact(2, u, Equations::unknowns_of(middle.right));
  solution.contact(4, u + std::sqrt(other.p11), Equations::unknowns_of(inner_right));
  if (last.is_shock(p)) {
    solution.shock(5, fastest, right);
  } else {
    solution.fan(5, u + model.celerity(inner_right), fastest, right);
  }
  return solution;
}

}  // namespace shear_shallow_water
