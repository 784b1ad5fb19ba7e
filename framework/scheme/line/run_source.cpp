#include "scheme/line/run_source.hpp"

#include <fmt/format.h>

#include <numeric>

#include "numerics/newton.hpp"
#include "numerics/row_buffer.hpp"
#include "problem/states.hpp"

namespace incell::engine {
namespace {

/// An increment is found to this part of itself, or to the round-off of its unknown.
constexpr double increment_tolerance = 1e-12, unknown_round_off = 1e-15;
/// A cell that the secant method has not settled by then gets the slower, safer methods.
constexpr int most_secant_rounds = 12;

bool is_settled(double residual, double increment, double unknown) {
  return std::abs(residual) <=
         increment_tolerance * std::abs(increment) + unknown_round_off * std::abs(unknown);
}

}  // namespace

struct RunSource::Points {
  Index count;
  ConstRows u;
  const double* x;
  double t;
  const double* dt;

  Points one(Index j) const { return {1, u.from(j), x + j, t, dt + j}; }
};

RunSource::RunSource(const System& system, const GivenValues& rates, Mask nonnegative)
    : system_(system),
      rates_(rates.values),
      nonnegative_(nonnegative),
      terms_(static_cast<int>(rates_.size())),
      variables_(static_cast<int>(system.declaration().variables.size())),
      uses_state_(std::ranges::any_of(rates_, &Formula::uses_variables, &GivenValue::formula)) {}

bool RunSource::is_empty(const State& u) const {
  for (int k = 0; k < u.size(); ++k) {
    if (holds(nonnegative_, k) && u[k] <= 0) return true;
  }
  return false;
}

void RunSource::apply(const Points& points, ConstRows w, Rows v) const {
  copy_rows(system_.size(), points.count, points.u, v);
  for (int i = 0; i < terms_; ++i) {
    const int k = rates_[i].variable;
    for (Index j = 0; j < points.count; ++j) {
      const double sum = v[k][j] + w[i][j];
      v[k][j] = holds(nonnegative_, k) && sum < 0 ? std::max(sum, std::min(v[k][j], 0.0)) : sum;
    }
  }
  if (system_.has_source()) system_.relax(points.count, v, points.x, points.t, points.dt);
}

// A formula need not be defined in a vacuum, where q / h is 0 / 0. It adds nothing there.
void RunSource::find_residuals(const Points& points, ConstRows w, Rows variables,
                               Rows residuals) const {
  const int size = system_.size();
  apply(points, w, variables);
  if (variables_ > size)
    system_.derive(points.count, variables, {variables[size], variables.stride});
  for (int i = 0; i < terms_; ++i) {
    double* rate = residuals[i];
    rates_[i].formula.evaluate(points.count, points.x, points.t, variables, rate);
    for (Index j = 0; j < points.count; ++j) {
      if (!std::isfinite(rate[j]) && is_empty(variables.get(j, size))) rate[j] = 0;
      rate[j] = w[i][j] - points.dt[j] * rate[j];
    }
  }
}

void RunSource::require_finite(const Points& point) const {
  const std::vector<double> variables = all_variables(system_, point.u.get(0, system_.size()));
  for (const GivenValue& rate : rates_) {
    if (std::isfinite(rate.formula(*point.x, point.t, variables.data()))) continue;
    throw rate.not_finite(fmt::format("x = {:.6g}, t = {:.6g}", *point.x, point.t),
                          system_.declaration(), variables);
  }
}

// Newton's method serves terms that act on each other. Where it fails, as at a jump in a formula,
// each term in turn is bracketed and bisected.
State RunSource::solve_stiff(const Points& point) const {
  State w(terms_), scales(terms_);
  const State u = point.u.get(0, system_.size());
  std::vector<double> variables(static_cast<std::size_t>(variables_));
  const auto residuals = [&](const State& increments) {
    State result(terms_);
    find_residuals(point, as_rows(increments), {variables.data(), 1}, as_rows(result));
    return result;
  };
  const State first = residuals(w);
  if (!is_finite(first)) {
    if (system_.keeps_rules(u)) require_finite(point);
    return w;
  }
  for (int i = 0; i < terms_; ++i) {
    const int k = rates_[i].variable;
    scales[i] = std::max(std::abs(u[k]), std::min(std::abs(first[i]), system_.scales()[k]));
    if (scales[i] == 0) scales[i] = 1;
  }
  const auto scaled_residual = [&](const State& z, State& value) {
    value = over(residuals(times(z, scales)), scales);
    return is_finite(value);
  };
  Matrix identity(terms_);
  for (int i = 0; i < terms_; ++i) identity[i][i] = 1;
  const NewtonLimits limits{.good = 1e-15, .enough = 1e-9, .longest_step = 1, .iterations = 50};
  if (terms_ > 1 && find_root(std::cref(scaled_residual), w, identity, limits)) {
    return times(w, scales);
  }

  constexpr int most_doublings = 30, most_halvings = 200;
  w = State(terms_);
  for (int visit = 0; visit < (terms_ > 1 ? 4 * terms_ : 1); ++visit) {
    const int i = visit % terms_;
    const double start = residuals(w)[i];
    const auto falls_short = [&](double increment) {
      w[i] = increment;
      return residuals(w)[i] * start > 0;
    };
    double near = w[i], far = near - start;
    if (is_settled(start, near, u[rates_[i].variable])) continue;
    for (int n = 0; n < most_doublings && falls_short(far); ++n) far += far - near;
    // A growth that outruns the step has no solution; the step is then tried again, shorter.
    if (falls_short(far)) return std::nan("") * w;
    for (int n = 0; n < most_halvings && !is_settled(far - near, 0, std::abs(near) + scales[i]);
         ++n) {
      const double middle = near + (far - near) / 2;
      (falls_short(middle) ? near : far) = middle;
    }
    w[i] = far;
    if (!is_finite(residuals(w))) w[i] = near;
  }
  return w;
}

void RunSource::add_gains(Index count, ConstRows u, const double* x, double t, double dt,
                          Rows gains) const {
  thread_local RowBuffer variables, rate;
  const int size = system_.size();
  variables.reserve(variables_, count);
  rate.reserve(1, count);
  if (uses_state_) {
    const Rows rows = variables;
    copy_rows(size, count, u, rows);
    if (variables_ > size) system_.derive(count, rows, {rows[size], rows.stride});
  }
  for (const GivenValue& term : rates_) {
    term.formula.evaluate(count, x, t, variables, rate[0]);
    for (Index j = 0; j < count; ++j) gains[term.variable][j] += dt * rate[0][j];
  }
}

// The secant method on each term, for the whole block at once. A cell's rounds depend on it alone.
void RunSource::relax(Index count, Rows u, const double* x, double t, const double* dt) const {
  thread_local RowBuffer start, variables, w, residuals, last_w, last_residuals;
  thread_local std::vector<Index> open;
  start.reserve(system_.size(), count);
  variables.reserve(variables_, count);
  for (RowBuffer* rows : {&w, &residuals, &last_w, &last_residuals}) rows->reserve(terms_, count);
  copy_rows(system_.size(), count, u, start);
  const Points points{count, start, x, t, dt};

  if (!uses_state_) {
    for (int i = 0; i < terms_; ++i) {
      rates_[i].formula.evaluate(count, x, t, {}, w[i]);
      for (Index j = 0; j < count; ++j) {
        if (!std::isfinite(w[i][j])) require_finite(points.one(j));
        w[i][j] *= dt[j];
      }
    }
    return apply(points, w, u);
  }

  for (int i = 0; i < terms_; ++i) std::fill_n(w[i], count, 0);
  open.resize(static_cast<std::size_t>(count));
  std::iota(open.begin(), open.end(), 0);
  for (int round = 0; round < most_secant_rounds && !open.empty(); ++round) {
    const Index from = open.front();
    Points span = points.one(from);
    span.count = open.back() + 1 - from;
    find_residuals(span, w.from(from), variables.from(from), residuals.from(from));
    std::erase_if(open, [&](Index j) {
      bool settled = true;
      for (int i = 0; i < terms_; ++i) {
        settled = settled && is_settled(residuals[i][j], w[i][j], start[rates_[i].variable][j]);
      }
      for (int i = 0; i < terms_; ++i) {
        const double slope = (residuals[i][j] - last_residuals[i][j]) / (w[i][j] - last_w[i][j]);
        const bool has_slope = round > 0 && slope > 0 && std::isfinite(slope) && !settled;
        last_w[i][j] = w[i][j];
        last_residuals[i][j] = residuals[i][j];
        w[i][j] -= residuals[i][j] / (has_slope ? slope : 1);
      }
      return settled;
    });
  }
  for (const Index j : open) w.set(j, solve_stiff(points.one(j)));
  apply(points, w, u);
}

}  // namespace incell::engine
