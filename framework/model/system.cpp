#include "model/system.hpp"

#include <fmt/format.h>

#include <limits>

#include "numerics/line_integral.hpp"
#include "numerics/row_buffer.hpp"
#include "numerics/spectrum.hpp"
#include "numerics/speed_bounds.hpp"

namespace incell::engine {
namespace {

constexpr double no_value = std::numeric_limits<double>::quiet_NaN();
/// A conserved combination that the earlier ones leave this little of is round-off.
constexpr double dependent_combination = 1e-12;

}  // namespace

System::System(Declaration declaration)
    : declaration_(std::move(declaration)), unknowns_(declaration_.unknowns), scales_(unknowns_) {
  if (declaration_.paths.empty()) declaration_.paths = default_paths(declaration_);
  for (int k = 0; k < unknowns_; ++k) {
    if (declaration_.variables[k].steady) steady_ |= only(k);
  }
  for (State weights : declaration_.conserved) {
    const double before = largest(weights);
    for (const State& other : conserved_) weights.add(-dot(weights, other), other);
    if (largest(weights) <= dependent_combination * before) continue;
    conserved_.push_back(1 / std::sqrt(dot(weights, weights)) * weights);
  }
}

// An author who declares the default family by its name says that the model's own parts obey it.
bool System::contacts_follow_curves() const {
  return chosen_path().name == "integral-curves" || !has_remainder();
}

Matrix System::remainder(const State& u) const {
  return has_flux() ? Matrix(unknowns_) : matrix(u);
}

State System::integral_along(const State& left, const State& right, bool on_path) const {
  if (left == right) return State(unknowns_);
  State total = flux(right) - flux(left);
  if (!has_remainder()) return total;

  const State jump = right - left;
  const Matrix at_left = remainder(left), at_right = remainder(right);
  constexpr double any_place = 0.37;
  if (!on_path || (path_legs() == 1 && !provides(Part::path) &&
                   path_point(any_place, left, right) == State(left).add(any_place, jump))) {
    const auto integrand = [&](double s) { return remainder(State(left).add(s, jump)) * jump; };
    const auto rest = integrate_smooth(std::cref(integrand), at_left * jump, at_right * jump);
    if (rest) return total += *rest;
  }

  // A point of the path is only known to round-off, and the matrix passes that on.
  const State sizes = magnitudes(left, right);
  State noise(unknowns_);
  for (int i = 0; i < unknowns_; ++i) {
    for (int k = 0; k < unknowns_; ++k) {
      noise[i] += std::max(std::abs(at_left[i][k]), std::abs(at_right[i][k])) * sizes[k];
    }
  }
  const auto curve = [&](double s) {
    return on_path ? path_point(s, left, right) : State(left).add(s, jump);
  };
  const auto form = [&](double s, const State& u, const State& du) {
    return s == 0 ? at_left * du : remainder(u) * du;
  };
  const int legs = on_path ? path_legs() : 1;
  State first = left;
  for (int leg = 1; leg <= legs; ++leg) {
    const double end = static_cast<double>(leg) / legs;
    const State last = leg == legs ? right : curve(end);
    total +=
        integrate(std::cref(curve), std::cref(form), (leg - 1.0) / legs, end, first, last, noise);
    first = last;
  }
  return total;
}

void System::conserve(const State& left, const State& right, State& integral) const {
  if (conserved_.empty()) return;
  const State exact = has_flux() ? flux(right) - flux(left) : integral_along(left, right, false);
  if (!is_finite(exact)) return;
  for (const State& weights : conserved_) integral.add(dot(weights, exact - integral), weights);
}

State System::without_conserved(State change) const {
  for (const State& weights : conserved_) change.add(-dot(weights, change), weights);
  return change;
}

std::optional<Violation> System::violation(const State& u) const {
  for (int k = 0; k < unknowns_; ++k) {
    if (std::isfinite(u[k])) continue;
    return Violation{k, fmt::format("{} must be finite", declaration().variables[k].name)};
  }
  State cleaned = u;
  double fastest = 0;
  survey(1, as_rows(cleaned), &fastest);
  if (auto broken = broken_rule(cleaned)) return broken;
  if (std::isfinite(fastest) && is_finite(speeds(cleaned))) return std::nullopt;

  const Matrix a = matrix(cleaned);
  if (is_finite(a) && !is_finite(eigenvalues_of(a))) {
    return Violation{-1, "the system must be hyperbolic, but A(u) has complex eigenvalues"};
  }
  return Violation{-1, fmt::format("{} must be finite, but {} gives NaN or infinity",
                                   is_finite(a) ? "the wave speeds" : "A(u)", origin())};
}

State System::speeds(const State& u) const {
  return keeps_rules(u) ? eigenvalues_of(matrix(u)) : no_value * State(unknowns_);
}

void System::eigenvalues(Index count, ConstRows u, Rows values) const {
  for (Index j = 0; j < count; ++j) values.set(j, speeds(u.get(j, unknowns_)));
}

void System::survey(Index count, Rows u, double* fastest) const {
  for (Index j = 0; j < count; ++j) {
    const State state = u.get(j, unknowns_);
    if (!keeps_rules(state)) {
      fastest[j] = no_value;
    } else if (unknowns_ <= largest_small_system || declares_speeds()) {
      fastest[j] = largest(speeds(state));
    } else {
      const auto [slow, fast] = speed_bounds(part(matrix(state), all_up_to(unknowns_) & ~steady_));
      fastest[j] = largest(State{slow, fast});
    }
  }
}

void System::product(Index count, ConstRows u, ConstRows du, Rows result) const {
  for (Index j = 0; j < count; ++j) {
    const State state = u.get(j, unknowns_);
    result.set(j, keeps_rules(state) ? matrix(state) * du.get(j, unknowns_) : no_value * state);
  }
}

void System::smooth_integral(Index count, ConstRows from, ConstRows to, Rows result) const {
  for (Index j = 0; j < count; ++j) {
    const State first = from.get(j, unknowns_), last = to.get(j, unknowns_);
    State integral = no_value * first;
    if (keeps_rules(first) && keeps_rules(last)) {
      integral = flux(last) - flux(first) + remainder(0.5 * (first + last)) * (last - first);
      if (!has_flux()) conserve(first, last, integral);
    }
    result.set(j, integral);
  }
}

void System::faces(Index count, ConstRows u, ConstRows balance, ConstRows slope, Rows west,
                   Rows east) const {
  for (Index j = 0; j < count; ++j) {
    const auto face = [&](double side) {
      const State values = balance.get(j, unknowns_).add(side, slope.get(j, unknowns_));
      State state(unknowns_);
      from_balance(1, as_rows(values), as_rows(state));
      return state;
    };
    const State low = face(-0.5), high = face(0.5);
    const bool is_sound = keeps_rules(low) && keeps_rules(high);
    west.set(j, is_sound ? low : u.get(j, unknowns_));
    east.set(j, is_sound ? high : u.get(j, unknowns_));
  }
}

void System::to_balance(Index count, ConstRows u, Rows balance) const {
  copy_rows(unknowns_, count, u, balance);
}

void System::from_balance(Index count, ConstRows balance, Rows u) const {
  copy_rows(unknowns_, count, balance, u);
}

void System::sources(Index count, ConstRows u, const double* x, double t, Rows result) const {
  for (Index j = 0; j < count; ++j) result.set(j, source(u.get(j, unknowns_), x[j], t));
}

}  // namespace incell::engine
