// A flow between two ends that a formula gives. It is solved together with the states that it makes
// on those ends, so a steep law neither chatters nor shortens the step.
#include <fmt/format.h>

#include "scheme/network/half_riemann.hpp"

namespace incell::engine {
namespace {

/// The flow obeys its law to this part of itself.
constexpr double structure_tolerance = 1e-10;
/// A flow that falls short of its law by this part gets a warning.
constexpr double noticeable_part_of_flow = 0.01;

class Structure final : public Coupling {
 public:
  Structure(CouplingValues& values, const Network& network, const Junction& junction,
            const CouplingFormula& law, const HalfRiemann::Quantities& flux)
      : Coupling(values, junction.ends),
        network_(network),
        junction_(junction),
        law_(law),
        sides_{HalfRiemann(values, port(0), flux), HalfRiemann(values, port(1), flux)} {}

  const BoundaryCondition* given(std::size_t i) const override { return &sides_[i].condition(); }

  void prepare() override {
    for (HalfRiemann& side : sides_) side.prepare();
  }

  bool solve() override {
    const double factor = std::abs(values_.roles->flux_factor);
    const double start =
        (flow_into(sides_[1].inside_inflow()) - flow_into(sides_[0].inside_inflow())) / 2;
    // A law that falls as it draws its sides together has its root within the first mismatch.
    const double first = mismatch(start);
    if (first != 0) {
      const double range = factor * std::min(sides_[0].linear_range(), sides_[1].linear_range());
      const double step = range > 0 ? std::min(std::abs(first), range / 2) : std::abs(first);
      if (!find_rising_root([&](double flow) { return mismatch(flow); }, {start, first}, step))
        return false;
    }
    conserve();
    for (const std::size_t i : {0U, 1U}) values_.publish(port(i));
    return true;
  }

  std::string fault() const override {
    if (!std::isfinite(values_.evaluate(law_))) return values_.explain(law_, network_.names);
    return fmt::format(
        "no flow through the structure {} obeys its law {} and keeps both sides admissible; give a "
        "law whose flow falls as the two sides draw level",
        in_quotes(junction_.name), in_quotes(law_.text));
  }

  void warn(double time, Warnings& warnings) const override {
    const double passed = flow_into(port(1).inflow);
    if (std::abs(asked_ - passed) <= noticeable_part_of_flow * std::abs(asked_) ||
        std::abs(asked_) <= noticeable_part_of_flow * noticeable_part_of_flow * flux_scale()) {
      return;
    }
    warnings.add("structure_flow_not_delivered",
                 fmt::format("The law of the structure {} asks for {:.4g}, which is more than the "
                             "flow can bring to it, so only {:.4g} passes. Make the law fall with "
                             "the supply, or accept that.",
                             in_quotes(junction_.name), asked_, passed),
                 time, std::nan(""));
  }

 private:
  double flow_into(const State& inflow) const { return dot(values_.roles->summed[0], inflow); }
  double flux_scale() const { return std::abs(values_.roles->flux_factor) * sides_[0].scale(0); }
  bool feed(std::size_t i, double inflow) {
    return sides_[i].solve({inward_at(port(i).side) * inflow / values_.roles->flux_factor});
  }

  // The side that gives the flow may bring less than is asked, and the other gets just that.
  double mismatch(double flow) {
    asked_ = flow;
    const std::size_t donor = flow >= 0 ? 0 : 1;
    if (!feed(donor, -std::abs(flow)) || !feed(1 - donor, -flow_into(port(donor).inflow)))
      return std::nan("");
    for (const std::size_t i : {0U, 1U}) values_.publish(port(i));
    const double excess = flow - values_.evaluate(law_);
    return std::abs(excess) <= structure_tolerance * std::abs(flow) ? 0 : excess;
  }

  const Network& network_;
  const Junction& junction_;
  const CouplingFormula& law_;
  std::array<HalfRiemann, 2> sides_;
  double asked_ = 0;
};

}  // namespace

std::unique_ptr<Coupling> make_structure(CouplingValues& values, const Network& network,
                                         const Junction& junction) {
  const EndRoles& roles = *values.roles;
  const CouplingFormula& law = junction.flow.value();
  const char* lack = nullptr;
  if (roles.flux_variable < 0) {
    lack = "none of its variables is the flux of a conserved mass";
  } else if (roles.conditions != 1) {
    lack = "it needs more than one condition at an end, and a flow is too few";
  } else if (roles.carries_unconserved) {
    lack = "its flow carries an unknown that is not conserved";
  }
  if (lack != nullptr) {
    throw law.place.error(
        fmt::format("this model can have no structure, since {}; join the ends by `equal`", lack));
  }
  const CouplingFormula flux{.text = network.names.variables[roles.flux_variable],
                             .references = {{Reference::Kind::own, 0, roles.flux_variable}},
                             .is_one_name = true,
                             .place = law.place};
  return std::make_unique<Structure>(
      values, network, junction, law,
      HalfRiemann::Quantities{std::make_shared<CouplingFormula>(flux)});
}

}  // namespace incell::engine
