#include "numerics/newton.hpp"

#include <boost/math/tools/toms748_solve.hpp>

#include "numerics/basis.hpp"

namespace incell::engine {
namespace {

bool differentiate(const Residual& residual, const State& x, const State& value, Matrix& jacobian) {
  constexpr double nudge = 1e-6;  // Residuals have about twelve digits.
  for (int k = 0; k < x.size(); ++k) {
    State moved = x, other;
    double step = nudge;
    moved[k] = x[k] + step;
    if (!residual(moved, other)) {
      step = -step;
      moved[k] = x[k] + step;
      if (!residual(moved, other)) return false;
    }
    jacobian.set_column(k, 1 / step * (other - value));
  }
  return true;
}

// A State is zero beyond its size, so the spare columns add nothing.
void broyden_update(Matrix& jacobian, const State& step, const State& change) {
  const State defect = 1 / dot(step, step) * (change - jacobian * step);
  for (int i = 0; i < defect.size(); ++i) {
    for (int k = 0; k < step.size(); ++k) jacobian[i][k] += defect[i] * step[k];
  }
}

}  // namespace

bool find_root(const Residual& residual, State& x, Matrix& jacobian, const NewtonLimits& limits) {
  constexpr int most_halvings = 7, most_crawls = 4;
  constexpr double singular = 1e-11;  // a pivot, over the largest entry
  // A step that gains the first keeps its Jacobian; one that gains only the second is a crawl.
  constexpr double brisk = 0.5, crawl = 0.95;
  constexpr double nearly_good = 30;  // No new Jacobian is worth this last factor.
  State value, next_value;
  if (!residual(x, value)) return false;
  bool is_fresh = false, is_current = true;
  for (int iteration = 0, crawls = 0; iteration < limits.iterations; ++iteration) {
    const double error = largest(value);
    if (error <= limits.good) break;
    const Elimination elimination(jacobian, singular * largest(jacobian), x.size());
    const auto size_of = [&](const State& v) {
      return length_of(limits.by_steps ? elimination.solve(v) : v);
    };
    State step = -1 * part(elimination.solve(value), all_up_to(x.size()));
    const bool is_cut = largest(step) > limits.longest_step;
    if (is_cut) step *= limits.longest_step / largest(step);

    // Near the noise a step is taken whole or not at all.
    const int tries = error <= limits.enough ? 1 : (is_fresh ? most_halvings : 2);
    double gain = 1;
    int attempt = 0;
    for (; attempt < tries && largest(step) > 0; ++attempt, step *= 0.5) {
      is_current = residual(x + step, next_value) && size_of(next_value) < size_of(value);
      if (!is_current) continue;
      gain = size_of(next_value) / size_of(value);
      broyden_update(jacobian, step, next_value - value);
      x += step;
      value = next_value;
      break;
    }
    if (gain < brisk) {
      is_fresh = false;
      continue;
    }
    const double left = largest(value);
    if (left <= std::min(limits.enough, nearly_good * limits.good)) break;
    if (is_fresh && (gain == 1 || left <= limits.enough)) break;
    if (is_fresh && gain > crawl && !(is_cut && attempt == 0) && ++crawls > most_crawls) break;
    is_current = false;
    is_fresh = differentiate(residual, x, value, jacobian);
    if (!is_fresh) break;
  }
  return largest(value) <= limits.enough && (is_current || residual(x, value));
}

bool descend(const Residual& residual, State& x, double good, int iterations) {
  constexpr double eased = 1.0 / 3, tightened = 4, hopeless_damping = 1e3;
  State value, next_value;
  if (!residual(x, value)) return false;
  double damping = 1;
  for (int iteration = 0; iteration < iterations && largest(value) > good; ++iteration) {
    Matrix jacobian(value.size()), normal(x.size());
    if (!differentiate(residual, x, value, jacobian)) return false;
    State downhill(x.size());
    for (int i = 0; i < value.size(); ++i) {
      const State row = part(jacobian.row(i), all_up_to(x.size()));
      downhill.add(-value[i], row);
      for (int k = 0; k < x.size(); ++k) normal.set_row(k, normal.row(k).add(row[k], row));
    }
    for (;; damping *= tightened) {
      if (damping > hopeless_damping) return false;
      const State next =
          x + Elimination(part(normal, all_up_to(x.size()), -damping)).solve(downhill);
      if (!residual(next, next_value) || !(length_of(next_value) < length_of(value))) continue;
      x = next, value = next_value, damping *= eased;
      break;
    }
  }
  return largest(value) <= good;
}

double root_between(const std::function<double(double)>& f, Sample low, Sample high,
                    double tolerance, int most_calls) {
  constexpr double round_off = 1e-15;
  if (low.x > high.x) std::swap(low, high);
  if (!(low.x < high.x) || (low.value < 0) == (high.value < 0) || low.value * high.value > 0 ||
      std::isnan(low.value + high.value)) {
    return std::abs(low.value) < std::abs(high.value) ? low.x : high.x;
  }
  Sample best = std::abs(low.value) < std::abs(high.value) ? low : high;
  const auto watched = [&](double x) {
    const double value = f(x);
    if (std::abs(value) <= std::abs(best.value)) best = {x, value};
    return std::isnan(value) ? 0 : value;
  };
  const auto is_narrow = [&](double a, double b) {
    return b - a <= tolerance + round_off * std::abs(a);
  };
  auto calls = static_cast<std::uintmax_t>(most_calls);
  const auto [a, b] = boost::math::tools::toms748_solve(watched, low.x, high.x, low.value,
                                                        high.value, is_narrow, calls);
  return std::clamp(best.x, a, b);
}

}  // namespace incell::engine
