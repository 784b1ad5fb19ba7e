#include "scheme/network/half_riemann.hpp"

#include <fmt/format.h>

#include <utility>

#include "numerics/spectrum.hpp"

namespace incell::engine {
namespace {

/// A wave below this part of its state is linear, and errs by this part of itself. Where the flow
/// is smooth, the waves at a junction are as small as the scheme's error.
constexpr double linear_contrast = 0.01;
/// A wave changes the speeds by no more than this many times its contrast, in parts of the fastest.
constexpr double speed_change_by_contrast = 4;
/// The step of a difference quotient, in parts of the state.
constexpr double quotient_step = 1e-7;

}  // namespace

HalfRiemann::HalfRiemann(const CouplingValues& values, Port& port, Quantities quantities)
    : values_(values),
      port_(port),
      discretisation_(*port.discretisation),
      quantities_(std::move(quantities)),
      own_(discretisation_.system.declaration().variables.size()),
      slopes_(static_cast<int>(quantities_.size())),
      responses_(quantities_.size()) {
  condition_.emplace(discretisation_, port.side,
                     GivenEnd(discretisation_.system, choose_variables(), port.side,
                              [this](const State& u) { return wanted(u); }));
  const auto is_odd = [&](int k) { return values.roles->is_odd[k]; };
  if (slopes_.size() == 1 && !is_odd(given()[0].variable) &&
      std::ranges::count_if(discretisation_.moving, is_odd) == 1)
    momentum_ = *std::ranges::find_if(discretisation_.moving, is_odd);
  const std::vector<State>& probes = discretisation_.roles().probes;
  const State u = probes.empty() ? values_.roles->at_rest(discretisation_) : probes.front();
  for (int i = 0; i < slopes_.size(); ++i) {
    State moved = given().found(u);
    const double step = 1e3 * quotient_step * (moved[i] != 0 ? std::abs(moved[i]) : 1);
    moved[i] += step;
    slopes_[i] = (quantities_at(given().with(u, moved))[i] - quantities_at(u)[i]) / step;
    if (std::isnormal(slopes_[i])) continue;
    throw quantities_[i]->place.error(fmt::format(
        "no wave can change {}; give a formula in the variables that move, such as a level or a "
        "pressure",
        in_quotes(quantities_[i]->text)));
  }
}

// A given end imposes variables of one of the model's sets. Each quantity has one through which it
// is met: one that it names, and if possible one without a direction.
std::vector<int> HalfRiemann::choose_variables() const {
  const Declaration& declaration = discretisation_.system.declaration();
  for (const int leniency : {0, 1, 2}) {
    for (const std::vector<int>& set : declaration.sets) {
      std::vector<int> chosen;
      for (const auto& quantity : quantities_) {
        const auto suits = [&](int k) {
          const bool is_named =
              std::ranges::any_of(quantity->references, [&](const Reference& name) {
                return name.kind == Reference::Kind::own && name.variable == k;
              });
          return !declaration.variables[k].steady && std::ranges::count(chosen, k) == 0 &&
                 (is_named || leniency == 2) && (!values_.roles->is_odd[k] || leniency == 1);
        };
        if (const auto k = std::ranges::find_if(set, suits); k != set.end()) chosen.push_back(*k);
      }
      if (chosen.size() == quantities_.size()) return chosen;
    }
  }
  throw quantities_[0]->place.error("these cannot be given together; choose other variables");
}

State HalfRiemann::quantities_at(const State& u) const {
  write_variables(discretisation_.system, u, own_.data());
  State result(slopes_.size());
  for (int i = 0; i < result.size(); ++i)
    result[i] = values_.evaluate(*quantities_[i], own_.data());
  return result;
}

State HalfRiemann::wanted(const State& u) const {
  const State present = quantities_at(u);
  State result = targets_;
  for (int i = 0; i < result.size(); ++i) {
    const int k = given()[i].variable;
    if (!quantities_[i]->is_one_name || quantities_[i]->references[0].variable != k)
      result[i] = own_[k] + (targets_[i] - present[i]) / slopes_[i];
    if (k < u.size() && holds(discretisation_.thinning(), k)) result[i] = std::max(result[i], 0.0);
  }
  return result;
}

void HalfRiemann::prepare() {
  inside_values_ = quantities_at(port_.inside);
  inside_inflow_ = port_.inflow_without_waves();
  is_linear_ = linearise();
  is_dry_ = !is_linear_ && discretisation_.fastest(port_.inside) == 0;
}

bool HalfRiemann::linearise() {
  const System& system = discretisation_.system;
  const State &u = port_.inside, &scales = discretisation_.scales();
  const Mask moving = all_up_to(u.size()) & ~system.steady();
  Eigensystem spectrum;
  if (!decompose(part(scaled(system.matrix(u), scales), moving), spectrum)) return false;
  const int inward = inward_at(port_.side), count = slopes_.size(), fields = spectrum.values.size();
  const auto field = [&](int m) { return inward > 0 ? fields - 1 - m : m; };
  const auto speed = [&](int m) { return inward * spectrum.values[field(m)]; };
  const double margin =
      std::min(speed(count - 1), values_.roles->has_mirror ? -speed(fields - count) : HUGE_VAL);
  if (!(margin > 0)) return false;
  weakest_turn_ =
      std::min(linear_contrast, margin / (speed_change_by_contrast * largest(spectrum.values)));

  thread_local std::vector<State> waves;
  waves.resize(responses_.size());
  Matrix changes(count);
  const double size = largest(part(over(u, scales), moving));
  for (int m = 0; m < count; ++m) {
    waves[m] = quotient_step * (size > 0 ? size : 1) *
               times(whole(spectrum.vectors[field(m)], moving, u.size()), scales);
    changes.set_column(m, quantities_at(u + waves[m]) - inside_values_);
  }
  if (!is_finite(changes)) return false;
  const Elimination inverse(changes);
  if (inverse.rank() < count) return false;
  for (int i = 0; i < count; ++i) {
    State unit(count);
    unit[i] = 1;
    const State strengths = inverse.solve(unit);
    Response& response = responses_[i] = {State(u.size()), State(u.size())};
    for (int m = 0; m < count; ++m) {
      response.state.add(strengths[m], waves[m]);
      response.fluctuation.add(-speed(m) * strengths[m], waves[m]);
    }
  }
  double contrast = 0;
  discretisation_.relative_sizes(1, as_rows(u), as_rows(responses_[0].state), &contrast);
  linear_range_ = weakest_turn_ / contrast;
  return true;
}

double HalfRiemann::admittance(const State& weights) const {
  return is_linear_ ? -dot(weights, responses_[0].fluctuation) : 0;
}

double HalfRiemann::scale(int i) const {
  const State u = values_.roles->at_rest(discretisation_);
  double most = 0;
  for (const int k : discretisation_.moving) {
    State moved = u;
    moved[k] += linear_contrast * discretisation_.scales()[k];
    most = std::fmax(most, std::abs(quantities_at(moved)[i] - quantities_at(u)[i]));
  }
  return most / linear_contrast;
}

double HalfRiemann::slowest_inward_speed(const State& u) const {
  State speeds = inward_at(port_.side) * discretisation_.eigenvalues(u);
  // The steady unknowns add zeros.
  for (std::size_t n = 0; n < discretisation_.steady.size(); ++n)
    *std::ranges::min_element(speeds, {}, [](double s) { return std::abs(s); }) = HUGE_VAL;
  return std::ranges::min(speeds);
}

// One value cannot say how fast a rapid inflow is, and its speed would come from the inside and
// feed on itself. Unless the model has seen to that, the inflow is critical, as at the lip of a
// lake.
void HalfRiemann::choke_inflow() {
  constexpr int rounds = 12;
  constexpr double clearly_rapid = 1e-3;
  const State& inside = port_.inside;
  const State seen = is_finite(port_.flow.fluctuation) ? port_.state : inside;
  if (!(slowest_inward_speed(seen) > clearly_rapid * discretisation_.fastest(seen))) return;
  State u = seen;
  const auto excess = [&](double part) {
    u = seen;
    for (int round = 0; round < rounds; ++round) {
      u[momentum_] = part * seen[momentum_];
      const State next = given().with(u, wanted(u));
      if (next == std::exchange(u, next)) break;
    }
    return discretisation_.admits(u) ? slowest_inward_speed(u) : std::nan("");
  };
  if (find_rising_root(excess, {0, excess(0)}, 1)) meet(u);
}

// The Riemann problem between that state and the inside decides what passes.
void HalfRiemann::meet(const State& u) {
  const State& inside = port_.inside;
  const bool is_left = port_.side == Side::left;
  const auto [minus, plus] =
      solve_edge(*discretisation_.model.godunov_solver, is_left ? u : inside, is_left ? inside : u);
  port_.state = u, port_.flow = {is_left ? plus : minus};
}

bool HalfRiemann::solve(const State& targets) {
  const State& inside = port_.inside;
  State change(inside.size());
  port_.flow = {change};
  port_.speed = 0;
  double contrast = HUGE_VAL;
  if (is_linear_) {
    for (int i = 0; i < targets.size(); ++i) {
      change.add(targets[i] - inside_values_[i], responses_[i].state);
      port_.flow.fluctuation.add(targets[i] - inside_values_[i], responses_[i].fluctuation);
    }
    discretisation_.relative_sizes(1, as_rows(inside), as_rows(change), &contrast);
  }
  port_.state = inside + change;
  if (!(contrast <= weakest_turn_)) {
    targets_ = targets;
    // A given end keeps an inside that has its values to the bit, even if that is a rapid inflow
    // which no value beside them would keep up.
    if (targets == inside_values_ && !is_dry_) targets_[0] = std::nextafter(targets[0], HUGE_VAL);
    // Values that make a whole state need no search. Nothing passes between a dry reach and a
    // junction that lies below it.
    if (targets.size() == std::ssize(discretisation_.moving)) {
      const State whole = given().imposed(inside, values_.time);
      if (!discretisation_.admits(whole)) return false;
      meet(whole);
    } else if (!is_dry_ || given().imposed(inside, values_.time) != inside) {
      port_.flow = {condition_->flow(inside, values_.time, port_.state).fluctuation};
      if (momentum_ >= 0) choke_inflow();
      if (!is_finite(port_.flow.fluctuation)) return false;
      port_.speed = discretisation_.fastest(port_.state);
    }
  }
  port_.inflow = inside_inflow_ - port_.flow.fluctuation;
  return true;
}

}  // namespace incell::engine
