#include "scheme/network/junction.hpp"

#include <fmt/format.h>

#include <deque>

#include "base/nearest.hpp"
#include "problem/formula_text.hpp"
#include "problem/states.hpp"

namespace incell::engine {
namespace {

/// The fluxes balance to this part of their sizes before `conserve` shares out the rest.
constexpr double junction_tolerance = 1e-9;
/// The round-off in a quantity, as a part of it.
constexpr double quantity_round_off = 1e-15;

/// Two ends of reaches that have the same equations. They meet as two cells do, so that every wave
/// passes, and a step in the geometry has the model's own jump.
class EdgeCoupling final : public Coupling {
 public:
  EdgeCoupling(CouplingValues& values, const Junction& junction)
      : Coupling(values, junction.ends), junction_(junction) {}

  bool solve() override {
    const std::size_t west = port(0).side == Side::right ? 0 : 1;
    const std::array ports{&port(west), &port(1 - west)};
    const auto turned = [&](std::size_t i, const State& u) {
      return ports[i]->side == both_sides[1 - i] ? u : times(u, values_.roles->parity);
    };
    const Discretisation& discretisation = *ports[0]->discretisation;
    const State left = turned(0, ports[0]->inside), right = turned(1, ports[1]->inside);
    std::array fluctuations{State(left.size()), State(left.size())};
    fell_back_.clear();
    discretisation.model.edge_solver(discretisation.scheme.solver)
        .fluctuations(1, as_rows(left), as_rows(right), as_rows(fluctuations[0]),
                      as_rows(fluctuations[1]), fell_back_);
    for (const std::size_t i : {0U, 1U}) {
      if (!is_finite(fluctuations[i])) return false;
      Port& end = *ports[i];
      end.state = end.inside;
      end.flow = {turned(i, fluctuations[i])};
      end.inflow = end.inflow_without_waves() - end.flow.fluctuation;
    }
    for (Port* end : ports) values_.publish(*end);
    return true;
  }

  std::string fault() const override {
    const Declaration& declaration = port(0).discretisation->system.declaration();
    return fmt::format("at the junction {}, no waves join ({}) to ({}); check the data of its ends",
                       in_quotes(junction_.name), spelled_out(declaration, port(0).inside),
                       spelled_out(declaration, port(1).inside));
  }

 private:
  const Junction& junction_;
  std::vector<Index> fell_back_;
};

/// Any number of ends, which share the values of some quantities. Those are found such that as many
/// fluxes sum to zero. What the flow carries along is mixed.
class NodeCoupling final : public Coupling {
 public:
  NodeCoupling(CouplingValues& values, const Network& network, const Junction& junction,
               const std::vector<HalfRiemann::Quantities>& quantities)
      : Coupling(values, junction.ends), network_(network), junction_(junction) {
    for (std::size_t i = 0; i < quantities.size(); ++i) {
      sides_.emplace_back(values, port(i), quantities[i]);
    }
    for (const auto& quantity : quantities[0]) {
      equal_.push_back(quantity->text);
      for (const Reference& reference : quantity->references)
        has_inputs_ = has_inputs_ || reference.kind != Reference::Kind::own;
    }
    const Discretisation& discretisation = *port(0).discretisation;
    const GivenEnd& given = sides_[0].given();
    for (int place = 0; place < discretisation.unknowns; ++place) {
      const int k = given.set()[place];
      const bool is_geometry = k < discretisation.unknowns && holds(discretisation.geometry(), k);
      if (!given.gives(k) && !values.roles->is_odd[k] && !is_geometry &&
          discretisation.moving.size() % 2 == 1) {
        carried_.push_back(k);
      }
    }
  }

  const BoundaryCondition* given(std::size_t i) const override { return &sides_[i].condition(); }

  void prepare() override {
    for (HalfRiemann& side : sides_) side.prepare();
  }

  bool solve() override {
    if (has_inputs_) prepare();
    if (!(equal_.size() == 1 ? solve_for_one() : solve_for_several())) return false;
    conserve(supply_);
    for (std::size_t i = 0; i < sides_.size(); ++i) values_.publish(port(i));
    return true;
  }

  std::string fault() const override {
    if (junction_.inflow && !std::isfinite(values_.evaluate(*junction_.inflow)))
      return values_.explain(*junction_.inflow, network_.names);
    return fmt::format(
        "the junction {} has no solution: no admissible states have equal {} and fluxes that "
        "balance; {}",
        in_quotes(junction_.name), listed(equal_),
        junction_.inflow ? "its inflow may draw off more than the reaches can bring, so lower that"
                         : "check the data of its ends, or give another `equal`");
  }

 private:
  bool solve_for_one() {
    const State& weights = values_.roles->summed[0];
    // Sums are taken from the first wet end's value, so that equal values stay so to the bit.
    const auto wet = std::ranges::find_if_not(sides_, &HalfRiemann::is_dry);
    double start = (wet != sides_.end() ? *wet : sides_[0]).inside_values()[0];
    double admittance = 0, excess = 0;
    for (const HalfRiemann& side : sides_) {
      const double own = side.admittance(weights), value = side.inside_values()[0];
      admittance += own;
      excess += dot(weights, side.inside_inflow()) + own * (start - value);
      if (wet == sides_.end()) start = std::min(start, value);
    }
    if (std::ranges::all_of(sides_, [](const auto& side) { return side.linear_range() > 0; })) {
      // The ends are linear only near their own values.
      double lowest = HUGE_VAL, highest = -HUGE_VAL;
      for (const HalfRiemann& side : sides_) {
        lowest = std::min(lowest, side.inside_values()[0] - side.linear_range());
        highest = std::max(highest, side.inside_values()[0] + side.linear_range());
      }
      if (admittance != 0) start = std::clamp(start - excess / admittance, lowest, highest);
    }
    const double sign = admittance < 0 ? -1 : 1;
    const double noise = quantity_round_off * std::abs(admittance * start);
    const auto mismatch = [&](double value) {
      State sums, sizes;
      if (!balance({value}, sums, sizes)) return std::nan("");
      return std::abs(sums[0]) <= junction_tolerance * sizes[0] + noise ? 0 : sign * sums[0];
    };
    const double first = mismatch(start);
    if (first == 0) return true;
    constexpr double overshoot = 1.2, first_part_of_scale = 1e-3;
    double step = first_part_of_scale * sides_[0].scale(0);
    if (admittance != 0) step = std::min(overshoot * std::abs(first / admittance), 100 * step);
    return find_rising_root(mismatch, {start, first}, step);
  }

  bool solve_for_several() {
    const int count = static_cast<int>(equal_.size());
    State mean(count), scales(count), flux_scales(count), sizes;
    for (const HalfRiemann& side : sides_)
      mean.add(1 / static_cast<double>(sides_.size()), side.inside_values());
    const Discretisation& discretisation = *port(0).discretisation;
    double speed = 0;
    for (std::size_t i = 0; i < sides_.size(); ++i)
      speed = std::max(speed, port(i).discretisation->fastest(port(i).inside));
    for (int j = 0; j < count; ++j) {
      scales[j] = sides_[0].scale(j);
      flux_scales[j] = (speed > 0 ? speed : 1) *
                       largest(times(values_.roles->summed[j], discretisation.scales()));
    }
    const auto residual = [&](const State& change, State& sums) {
      if (!balance(mean + times(change, scales), sums, sizes)) return false;
      sums = over(sums, flux_scales);
      return true;
    };
    State change(count);
    Matrix jacobian(count);
    const NewtonLimits limits{.good = 1e-14, .enough = 1e-5, .longest_step = 0.2, .iterations = 60};
    return find_root(std::cref(residual), change, jacobian, limits);
  }

  /// Sets the ports for those values. Gives the sums of their fluxes, and of the fluxes' sizes.
  bool balance(const State& targets, State& sums, State& sizes) {
    for (HalfRiemann& side : sides_) {
      if (!side.solve(targets)) return false;
    }
    if (!carried_.empty()) mix();
    sums = sizes = State(targets.size());
    for (std::size_t i = 0; i < sides_.size(); ++i) {
      for (int j = 0; j < sums.size(); ++j) {
        const double flux = dot(values_.roles->summed[j], port(i).inflow);
        sums[j] += flux, sizes[j] += std::abs(flux);
      }
      if (junction_.inflow) values_.publish(port(i));
    }
    supply_ = junction_.inflow ? values_.evaluate(*junction_.inflow) : 0;
    sums[0] -= supply_;
    return is_finite(sums);
  }

  // The ends that the flow enters get the mean of what the others bring, behind a contact.
  void mix() {
    std::vector<double> speeds(sides_.size()), mean(carried_.size());
    double arriving = 0;
    for (std::size_t i = 0; i < sides_.size(); ++i) {
      const Port& end = port(i);
      State waves = end.discretisation->eigenvalues(end.state);
      // The steady unknowns add zeros, which are not the contact's.
      for (std::size_t n = 0; n < end.discretisation->steady.size(); ++n)
        *std::ranges::min_element(waves, {}, [](double s) { return std::abs(s); }) = HUGE_VAL;
      std::ranges::sort(waves);
      speeds[i] =
          inward_at(end.side) * waves[static_cast<int>(end.discretisation->moving.size() / 2)];
      if (!(speeds[i] < 0)) continue;
      const std::vector<double> variables = all_variables(end.discretisation->system, end.state);
      arriving -= speeds[i];
      for (std::size_t c = 0; c < carried_.size(); ++c)
        mean[c] += -speeds[i] / arriving * (variables[carried_[c]] - mean[c]);
    }
    for (std::size_t i = 0; i < sides_.size() && arriving > 0; ++i) {
      if (!(speeds[i] > 0)) continue;
      Port& end = port(i);
      const Discretisation& discretisation = *end.discretisation;
      const GivenEnd& given = sides_[i].given();
      std::vector<double> variables = all_variables(discretisation.system, end.state);
      for (std::size_t c = 0; c < carried_.size(); ++c) variables[carried_[c]] = mean[c];
      const State mixed = given.from_variables(variables);
      if (mixed == end.state || !discretisation.admits(mixed)) continue;
      end.flow.fluctuation += end.side == Side::left
                                  ? discretisation.model.path->integral(mixed, end.state)
                                  : discretisation.model.path->integral(end.state, mixed);
      end.inflow = sides_[i].inside_inflow() - end.flow.fluctuation;
      end.state = mixed;
    }
  }

  const Network& network_;
  const Junction& junction_;
  std::deque<HalfRiemann> sides_;
  std::vector<std::string> equal_;
  std::vector<int> carried_;  ///< the variables of the set that only the flow moves
  bool has_inputs_ = false;
  double supply_ = 0;
};

bool have_same_equations(const Discretisation& a, const Discretisation& b, const State& u) {
  if (!b.system.keeps_rules(u)) return false;
  const Matrix first = a.system.matrix(u), second = b.system.matrix(u);
  return std::equal(first.data(), first[u.size()], second.data()) &&
         all_variables(a.system, u) == all_variables(b.system, u);
}

}  // namespace

bool JunctionMaker::is_edge(const Junction& junction) const {
  if (junction.ends.size() != 2 || junction.equal || junction.inflow) return false;
  const Port &a = values_.ports[junction.ends[0].number()],
             &b = values_.ports[junction.ends[1].number()];
  if (a.side == b.side && !values_.roles->has_mirror) return false;
  const auto agrees = [](const Port& own, const Port& other) {
    const Discretisation& reach = *own.discretisation;
    const auto holds_for = [&](const State& u) {
      return have_same_equations(reach, *other.discretisation, u);
    };
    return holds_for(initial_state_at_end(reach.problem, own.side)) &&
           std::ranges::all_of(reach.roles().probes, holds_for);
  };
  return agrees(a, b) && agrees(b, a);
}

std::vector<std::string> JunctionMaker::what_is_equal(const Junction& junction) {
  const EndRoles& roles = *values_.roles;
  const Discretisation& first = *values_.ports[junction.ends[0].number()].discretisation;
  if (roles.conditions == 0 || std::ssize(roles.summed) < roles.conditions) {
    throw junction.place.error(fmt::format(
        "the model {} conserves too few masses for the junction {}; it can only join two reaches "
        "that have the same parameters, so split the junction or declare more in `conserved`",
        first.system.declaration().name, in_quotes(junction.name)));
  }
  if (junction.inflow && roles.summed.size() > 1) {
    throw junction.inflow->place.error(
        "the model conserves more than one mass, and this gives only the first; bring the inflow "
        "through a reach");
  }
  if (junction.equal && std::ssize(*junction.equal) == roles.conditions) return *junction.equal;

  const State layer = initial_state_at_end(first.problem, junction.ends[0].side);
  const bool has_steps = std::ranges::any_of(junction.ends, [&](const End& end) {
    const Problem& problem = values_.ports[end.number()].discretisation->problem;
    return first.with_steady_replaced(layer, initial_state_at_end(problem, end.side)) != layer;
  });
  const auto found = [&](bool with_steps) -> const std::vector<std::string>& {
    std::optional<std::vector<std::string>>& known = defaults_[with_steps ? 1 : 0];
    // Every rank has the first reach.
    if (!known) known = equal_at_rest(*values_.ports[0].discretisation, roles, with_steps);
    return *known;
  };
  std::vector<std::string> equal = network_.equal.empty() ? found(true) : network_.equal;
  if (std::ssize(equal) != roles.conditions && !has_steps) equal = found(false);
  if (junction.equal) {
    throw junction.equal_place.error(fmt::format(
        "the junction {} has too {} conditions: its fluxes sum to zero, and beside that the model "
        "needs {} to be equal, not {}; {}",
        in_quotes(junction.name), std::ssize(*junction.equal) > roles.conditions ? "many" : "few",
        roles.conditions, junction.equal->size(),
        equal.empty() ? "give that many"
                      : "give that many, or leave `equal` out to get " + listed(equal)));
  }
  if (std::ssize(equal) == roles.conditions) return equal;
  throw junction.place.error(fmt::format(
      "the junction {0} has too few conditions, since the model does not say what is equal there; "
      "give {1} in junctions.{2}.equal, such as a formula for the pressure",
      in_quotes(junction.name), roles.conditions, junction.name));
}

std::shared_ptr<const CouplingFormula> JunctionMaker::compiled(const std::string& text,
                                                               const End& end, const Place& place) {
  const FormulaNames& names = network_.constants[end.reach];
  std::vector<double> constants;
  for (const std::string_view word : formula_names_in(text)) {
    const auto constant = names.constants.find(std::string(word));
    if (constant != names.constants.end()) constants.push_back(constant->second);
  }
  auto& formula = formulas_[{text, constants}];
  if (!formula || network_.names.are_in(text)) {
    formula = std::make_shared<CouplingFormula>(
        compile_coupling(text, network_.names, {names, true}, place));
  }
  return formula;
}

std::unique_ptr<Coupling> JunctionMaker::make(const Junction& junction) {
  if (is_edge(junction)) return std::make_unique<EdgeCoupling>(values_, junction);
  const std::vector<std::string> equal = what_is_equal(junction);
  std::vector<HalfRiemann::Quantities> quantities(junction.ends.size());
  for (std::size_t i = 0; i < quantities.size(); ++i) {
    for (const std::string& text : equal) {
      quantities[i].push_back(
          compiled(text, junction.ends[i], junction.equal ? junction.equal_place : junction.place));
    }
  }
  return std::make_unique<NodeCoupling>(values_, network_, junction, quantities);
}

}  // namespace incell::engine
