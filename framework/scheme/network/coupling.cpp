#include "scheme/network/coupling.hpp"

#include <fmt/format.h>

#include <utility>

#include "base/nearest.hpp"
#include "problem/states.hpp"
#include "scheme/boundary/given.hpp"

namespace incell::engine {
namespace {

class DrivenCoupling final : public Coupling {
 public:
  DrivenCoupling(CouplingValues& values, const Network& network, const DrivenEnd& driven)
      : Coupling(values, {driven.end}),
        network_(network),
        driven_(driven),
        system_(port(0).discretisation->system),
        own_(network.names.variables.size()),
        condition_(*port(0).discretisation, driven.end.side,
                   GivenEnd(system_, driven.variables, driven.end.side,
                            [this](const State& u) { return wanted(u); })) {}

  const BoundaryCondition* given(std::size_t /*i*/) const override { return &condition_; }

  bool solve() override {
    Port& end = port(0);
    if (!is_finite(wanted(end.inside))) return false;
    end.flow = condition_.flow(end.inside, values_.time, end.state);
    if (!is_finite(end.flow.fluctuation)) return false;
    end.inflow = end.inflow_without_waves() - end.flow.fluctuation;
    end.speed = end.discretisation->fastest(end.state);
    values_.publish(end);
    return true;
  }

  std::string fault() const override {
    const State values = wanted(port(0).inside);
    for (int i = 0; i < values.size(); ++i) {
      if (!std::isfinite(values[i]))
        return values_.explain(driven_.values[i], network_.names, own_.data());
    }
    return fmt::format("at the end {}, {}; change its formula", network_.name_of(driven_.end),
                       condition_.fault(port(0).inside, values_.time)
                           .value_or("no admissible state has the given values"));
  }

 private:
  State wanted(const State& u) const {
    write_variables(system_, u, own_.data());
    State values(static_cast<int>(driven_.values.size()));
    for (int i = 0; i < values.size(); ++i)
      values[i] = values_.evaluate(driven_.values[i], own_.data());
    return values;
  }

  const Network& network_;
  const DrivenEnd& driven_;
  const System& system_;
  mutable std::vector<double> own_;
  GivenCondition condition_;
};

class WatchedEnd final : public Coupling {
 public:
  using Coupling::Coupling;

  bool solve() override {
    Port& end = port(0);
    const BoundaryCondition& condition = end.discretisation->boundary(end.side);
    end.state = condition.state(end.inside, values_.time);
    end.inflow = end.inflow_without_waves() - condition.flow(end.inside, values_.time).fluctuation;
    values_.publish(end);
    return true;
  }
  std::string fault() const override { return {}; }
};

std::vector<double>& arguments_of(const CouplingValues& values, const CouplingFormula& formula,
                                  const double* own) {
  thread_local std::vector<double> arguments;
  arguments.clear();
  for (const Reference& reference : formula.references)
    arguments.push_back(values.value_of(reference, own));
  return arguments;
}

}  // namespace

void write_variables(const System& system, const State& u, double* variables) {
  std::ranges::copy(u, variables);
  if (std::ssize(system.declaration().variables) > u.size())
    system.derive(1, as_rows(u), {variables + u.size(), 1});
}

double CouplingValues::value_of(const Reference& reference, const double* own) const {
  if (reference.kind == Reference::Kind::lumped) return lumped[reference.index];
  if (reference.kind == Reference::Kind::end)
    return ports[reference.index].variables[reference.variable];
  return own != nullptr ? own[reference.variable] : std::nan("");
}

double CouplingValues::evaluate(const CouplingFormula& formula, const double* own) const {
  if (formula.is_one_name) return value_of(formula.references[0], own);
  const double unused_x = 0;
  double value = 0;
  formula.formula.evaluate(1, &unused_x, time, {arguments_of(*this, formula, own).data(), 1},
                           &value);
  return value;
}

std::string CouplingValues::explain(const CouplingFormula& formula, const CouplingNames& names,
                                    const double* own) const {
  const std::vector<double> arguments = arguments_of(*this, formula, own);
  try {
    formula.formula(0, time, arguments.data());
  } catch (const Error& refusal_of_table) {
    return refusal_of_table.what();
  }
  std::vector<std::string> pairs;
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    const Reference& reference = formula.references[i];
    std::string name = names.variables[reference.variable];
    for (const auto& [lumped_name, index] : names.lumped) {
      if (reference.kind == Reference::Kind::lumped && index == reference.index) name = lumped_name;
    }
    pairs.push_back(fmt::format("{} = {:.6g}", name, arguments[i]));
  }
  return formula.place
      .error(fmt::format("the formula {} is not finite{}{}; guard it with ?: or max",
                         in_quotes(formula.text), pairs.empty() ? "" : " for ", listed(pairs)))
      .what();
}

void CouplingValues::publish(Port& port) const {
  if (!port.is_read) return;
  const System& system = port.discretisation->system;
  write_variables(system, port.state, port.variables.data());
  if (roles->flux_variable < 0 || !is_finite(port.inflow)) return;
  port.variables[roles->flux_variable] =
      inward_at(port.side) * dot(roles->summed[0], port.inflow) / roles->flux_factor;
}

void Coupling::conserve(double supply) const {
  const std::vector<State>& summed = values_.roles->summed;
  if (summed.empty()) return;
  thread_local std::vector<double> shares;
  shares.resize(ends_.size());
  double received = 0, passed = 0;
  for (std::size_t i = 0; i < ends_.size(); ++i) {
    shares[i] = dot(summed[0], port(i).inflow);
    received += std::max(shares[i], 0.0), passed += std::abs(shares[i]);
  }
  for (double& share : shares) {
    share = received > 0 ? std::max(share, 0.0) / received
                         : (passed > 0 ? -share / passed : 1 / static_cast<double>(ends_.size()));
  }
  for (const State& weights : summed) {
    double excess = -std::exchange(supply, 0);
    for (std::size_t i = 0; i < ends_.size(); ++i) excess += dot(weights, port(i).inflow);
    for (std::size_t i = 0; i < ends_.size() && excess != 0; ++i) {
      // A little more or less of the only mass brings its momentum with it.
      Port& end = port(i);
      const bool is_carried =
          dot(weights, end.state) > 0 && end.discretisation->thinning() != 0 && summed.size() == 1;
      const State change =
          is_carried ? end.discretisation->with_steady_replaced(end.state, State(weights.size()))
                     : weights;
      const double amount = shares[i] * excess / dot(weights, change);
      end.flow.fluctuation.add(amount, change);
      end.inflow.add(-amount, change);
    }
  }
}

bool find_rising_root(const std::function<double(double)>& f, Sample start, double step) {
  constexpr int most_steps = 60;
  constexpr double growth = 4;
  if (start.value == 0 || !std::isfinite(start.value)) return start.value == 0;
  step =
      std::max(step, std::max(std::abs(start.x), 1e-290) * std::numeric_limits<double>::epsilon());
  // The other direction serves a function that falls after all.
  for (const double direction : {-start.value, start.value}) {
    Sample near = start;
    double reach = std::copysign(step, direction);
    bool has_met_bound = false;
    for (int n = 0; n < most_steps; ++n) {
      const Sample far{near.x + reach, f(near.x + reach)};
      if (far.value == 0) return true;
      if (!std::isfinite(far.value)) {
        reach /= 2, has_met_bound = true;
      } else if ((far.value < 0) == (near.value < 0)) {
        near = far, reach *= has_met_bound ? 1 : growth;
      } else {
        double last = far.x, last_value = far.value;
        const double root =
            root_between([&](double y) { return last_value = f(last = y); }, near, far);
        return std::isfinite(root == last ? last_value : f(root));
      }
    }
  }
  return false;
}

std::unique_ptr<Coupling> make_driven_end(CouplingValues& values, const Network& network,
                                          const DrivenEnd& driven) {
  return std::make_unique<DrivenCoupling>(values, network, driven);
}

std::unique_ptr<Coupling> make_watched_end(CouplingValues& values, const End& end) {
  return std::make_unique<WatchedEnd>(values, std::vector{end});
}

}  // namespace incell::engine
