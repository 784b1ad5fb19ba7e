#include "scheme/source/sources.hpp"

#include <fmt/format.h>

#include "numerics/row_buffer.hpp"
#include "problem/separation.hpp"
#include "problem/states.hpp"
#include "scheme/source/source_kernels.hpp"

namespace incell::engine {
namespace {

enum DataRow { x_row, dt_row, first_shape_row };

/// The unknowns that a variable depends on, by trying some states.
Mask inputs_of(const System& system, const std::vector<State>& probes, int variable) {
  if (variable < system.size()) return only(variable);
  Mask inputs = probes.empty() ? ~Mask{0} : 0;
  for (std::size_t p = 0; p < probes.size(); ++p) {
    const double value = all_variables(system, probes[p])[variable];
    for (int k = 0; k < system.size(); ++k) {
      const State moved = with_entries(probes[p], only(k), probes[(p + 1) % probes.size()]);
      if (moved == probes[p] || all_variables(system, moved)[variable] != value) inputs |= only(k);
    }
  }
  return inputs;
}

bool has_cycle(std::vector<Mask> inputs) {
  const int size = static_cast<int>(inputs.size());
  for (int through = 0; through < size; ++through) {
    if (holds(inputs[through], through)) return true;
    for (Mask& own : inputs) own |= holds(own, through) ? inputs[through] : 0;
  }
  return false;
}

}  // namespace

Sources::Sources(const Problem& problem, const UnknownRoles& roles)
    : system_(*problem.model.system),
      given_(problem.source.values),
      size_(system_.size()),
      nonnegative_(roles.nonnegative) {
  std::vector<Mask> inputs(static_cast<std::size_t>(size_));
  const int degree = problem.scheme.order > 2 ? problem.scheme.order - 1 : 0;
  for (const GivenValue& rate : given_) {
    const Expression::Pointer whole = rate.formula.expression();
    whole->for_each_variable([&](int variable) {
      inputs[rate.variable] |= inputs_of(system_, roles.probes, variable);
      needs_derived_ = needs_derived_ || variable >= size_;
    });
    given_rows_ |= only(rate.variable);
    for (const auto& [shape, rest] :
         rate.inlet ? std::vector{SeparatedTerm{nullptr, whole}} : separate(whole)) {
      if (rate.inlet) shapes_.emplace_back(problem.mesh, *rate.inlet);
      if (shape) shapes_.emplace_back(problem.mesh, degree, shape, rate.formula);
      const bool is_implicit = rest && (rest->uses & Expression::uses_state) != 0;
      terms_.push_back({rate.variable,
                        shape || rate.inlet ? static_cast<int>(shapes_.size()) - 1 : -1,
                        rest ? rest : Expression::of(1), is_implicit});
      if (is_implicit) implicit_rows_ |= only(rate.variable);
    }
  }
  is_explicit_ = !system_.has_source() && !system_.has_equilibrium() && !has_cycle(inputs);
  for (int k = 0; k < size_ && system_.has_source() && !system_.has_relax(); ++k)
    implicit_rows_ |= only(k) & ~system_.steady();
}

bool Sources::is_empty(const State& u) const {
  for (int k = 0; k < size_; ++k) {
    if (holds(nonnegative_, k) && u[k] <= 0) return true;
  }
  return false;
}

Rows Sources::data_at(Index count, const double* x, bool as_means) const {
  thread_local RowBuffer data;
  data.reserve(first_shape_row + static_cast<int>(shapes_.size()), count);
  std::copy_n(x, count, data[x_row]);
  for (int s = 0; s < std::ssize(shapes_); ++s)
    shapes_[s].evaluate(count, x, as_means, data[first_shape_row + s]);
  return data;
}

// A formula need not be defined in a vacuum, where q / h is 0 / 0. It adds nothing there.
void Sources::add_terms(Index count, ConstRows u, ConstRows data, double t,
                        std::optional<bool> implicit, Rows gains) const {
  const SourceKernels& kernels = source_kernels();
  thread_local RowBuffer all, values;
  values.reserve(1, count);
  ConstRows variables = u;
  if (needs_derived_ && implicit.value_or(true)) {
    all.reserve(static_cast<int>(system_.declaration().variables.size()), count);
    copy_rows(size_, count, u, all);
    system_.derive(count, all, {all[size_], Rows(all).stride});
    variables = all;
  }
  for (const Term& term : terms_) {
    if (term.is_implicit != implicit.value_or(term.is_implicit)) continue;
    double* rate = values[0];
    term.rest->evaluate(count, data[x_row], t, variables, rate);
    const bool are_finite = term.shape >= 0
                                ? kernels.shape(count, data[first_shape_row + term.shape], rate)
                                : kernels.are_finite(count, rate);
    for (Index j = 0; j < count && term.is_implicit && !are_finite; ++j) {
      if (!std::isfinite(rate[j]) && is_empty(u.get(j, size_))) rate[j] = 0;
    }
    kernels.add_step(count, data[dt_row], rate, gains[term.unknown]);
  }
}

void Sources::require_finite(const State& u, double x, double t) const {
  if (!system_.keeps_rules(u)) return;
  const std::vector<double> variables = all_variables(system_, u);
  for (const GivenValue& rate : given_) {
    const double value = rate.formula(x, t, variables.data());
    if (std::isfinite(value) || (rate.formula.uses_variables() && is_empty(u))) continue;
    throw rate.not_finite(fmt::format("x = {:.6g}, t = {:.6g}", x, t), system_.declaration(),
                          variables);
  }
}

void Sources::gains(Index count, ConstRows u, const double* x, double t, double dt, Rows result,
                    bool as_means) const {
  if (system_.has_source()) system_.sources(count, u, x, t, result);
  for (int k = 0; k < size_; ++k) {
    double* gain = result[k];
    if (!system_.has_source() || system_.has_equilibrium()) {
      source_kernels().fill(count, system_.has_equilibrium() ? std::nan("") : 0, gain);
      continue;
    }
#pragma omp simd
    for (Index j = 0; j < count; ++j) gain[j] *= dt;
  }
  if (terms_.empty()) return;
  const Rows data = data_at(count, x, as_means);
  source_kernels().fill(count, dt, data[dt_row]);
  add_terms(count, u, data, t, std::nullopt, result);
}

// The terms act at the state that the model's own `relax` and equilibrium make of z.
void Sources::implicit_gain(Index count, ConstRows z, ConstRows data, double t, Rows gain) const {
  thread_local RowBuffer v;
  v.reserve(size_, count);
  copy_rows(size_, count, z, v);
  for (int k = 0; k < size_; ++k) {
    for (Index j = 0; j < count && floor_of(k) == 0; ++j) v[k][j] = std::max(v[k][j], 0.0);
    source_kernels().fill(count, 0, gain[k]);
  }
  if (system_.has_relax()) system_.relax(count, v, data[x_row], t, data[dt_row]);
  system_.equilibrate(count, v);
  if (system_.has_source() && !system_.has_relax()) {
    system_.sources(count, v, data[x_row], t, gain);
    for (int k = 0; k < size_; ++k)
      std::transform(gain[k], gain[k] + count, data[dt_row], gain[k], std::multiplies<>());
  }
  add_terms(count, v, data, t, true, gain);
}

void Sources::relax(Index count, Rows u, const double* x, double t, const double* dt) const {
  if (!terms_.empty() || implicit_rows_ != 0) {
    thread_local RowBuffer z;
    z.reserve(size_, count);
    const Rows data = data_at(count, x, true);
    std::copy_n(dt, count, data[dt_row]);
    copy_rows(size_, count, u, z);
    add_terms(count, u, data, t, false, z);
    const auto gain = [&](Index entries, ConstRows at, ConstRows rows, Rows result) {
      implicit_gain(entries, at, rows, t, result);
    };
    const auto admits = [&](State state) {
      for (int k = 0; k < size_; ++k) state[k] = std::max(state[k], floor_of(k));
      return system_.keeps_rules(state);
    };
    if (implicit_rows_ != 0) {
      solve_implicit(
          {implicit_rows_, system_.scales(), first_shape_row + static_cast<int>(shapes_.size()),
           std::cref(gain), std::cref(admits)},
          count, z, data);
    }
    for (int k = 0; k < size_; ++k) {
      const double floor = floor_of(k), *solved = z[k];
      double* row = u[k];
#pragma omp simd
      for (Index j = 0; j < count; ++j) {
        const double least = row[j] < floor ? row[j] : floor;
        row[j] = solved[j] < least ? least : solved[j];
      }
    }
  }
  if (system_.has_relax()) system_.relax(count, u, x, t, dt);
  system_.equilibrate(count, u);
}

}  // namespace incell::engine
