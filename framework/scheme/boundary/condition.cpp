#include "scheme/boundary/condition.hpp"

#include <limits>

#include "model/riemann_solution.hpp"
#include "scheme/boundary/coupled.hpp"
#include "scheme/boundary/given.hpp"
#include "scheme/boundary/open.hpp"
#include "scheme/boundary/uniform.hpp"
#include "scheme/boundary/wall.hpp"

namespace incell::engine {
namespace {

/// The grid joins the two ends, and nothing passes here.
class PeriodicCondition final : public BoundaryCondition {
 public:
  using BoundaryCondition::BoundaryCondition;

  State state(const State& inside, double /*time*/) const override { return inside; }
  EndFlow flow(const State& inside, double /*time*/) const override {
    return {State(inside.size())};
  }
};

}  // namespace

// The slope of the inner cells is used, so that a jump at the last edge is not continued.
State BoundaryCondition::ghost(const State& last, const State& second, const State& third) const {
  if (repeats(last, second)) return repeated(last, second - third);
  const State extended = last + (second - third);
  if (extended == last) return extended;
  // A dry bank's slope is not that of the water beside it.
  if (!discretisation_.steady.empty() && discretisation_.fastest(second) == 0 &&
      discretisation_.fastest(last) > 0) {
    return last;
  }
  if (!discretisation_.admits(extended))
    return discretisation_.with_steady_replaced(last, extended);
  if (discretisation_.steady.empty()) return extended;
  return bent(extended, last + (2 * (last - second) - (second - third)), second - third);
}

std::array<State, 2> BoundaryCondition::evenly_spaced(const State& last, const State& second,
                                                      const State& third) const {
  if (discretisation_.mesh.has_equal_cells()) return {second, third};
  const auto width = [&](Index depth) {
    return discretisation_.shapes.width(discretisation_.mesh.end_cell(side_) + inward_ * depth);
  };
  const State near = State(last).add(2 * width(0) / (width(0) + width(1)), second - last);
  return {near, State(near).add(2 * width(0) / (width(1) + width(2)), third - second)};
}

void BoundaryCondition::fill_ghosts(Rows last, Index count) const {
  const auto inside = [&](Index depth) {
    return last.get(inward_ * std::min(depth, count - 1), discretisation_.unknowns);
  };
  const auto [second, third] = evenly_spaced(inside(0), inside(1), inside(2));
  const State beyond = ghost(inside(0), second, third);
  for (int k = 0; k < beyond.size(); ++k) {
    std::fill_n(last[k] + (inward_ > 0 ? -ghost_cells : 1), ghost_cells, beyond[k]);
  }
}

// A straight line gives the last cell the wrong slope of a curved floor, and against a stiff source
// that is an error of first order. So the steady unknowns follow their parabola, up to twice the
// inner slope. The others follow theirs only as far as a level surface would: further could make an
// inlet oscillate.
State BoundaryCondition::bent(const State& straight, const State& parabola,
                              const State& inner) const {
  State layer = straight;
  for (const int k : discretisation_.steady) {
    layer[k] += std::clamp(parabola[k] - straight[k], -std::abs(inner[k]), std::abs(inner[k]));
  }
  if (layer == straight) return straight;
  State result = discretisation_.with_steady_of(straight, layer);
  for (int k = 0; k < result.size(); ++k) {
    result[k] = layer[k] + minmod(parabola[k] - layer[k], result[k] - layer[k]);
  }
  return discretisation_.admits(result) ? result : straight;
}

State BoundaryCondition::repeated(const State& last, const State& change) const {
  const State beyond = with_entries(last, discretisation_.roles().levels, last + change);
  return beyond == last || discretisation_.admits(beyond) ? beyond : last;
}

State BoundaryCondition::fluctuation(const EdgeSolver& solver, const State& beyond,
                                     const State& inside, bool* fell_back) const {
  const bool left = side_ == Side::left;
  State minus(inside.size()), plus(inside.size());
  std::vector<Index> failed;
  solver.fluctuations(1, as_rows(left ? beyond : inside), as_rows(left ? inside : beyond),
                      as_rows(minus), as_rows(plus), failed);
  if (fell_back != nullptr) *fell_back = !failed.empty();
  return left ? plus : minus;
}

State BoundaryCondition::initial_outward_change() const {
  const Mesh& mesh = discretisation_.mesh;
  const auto cell = [&](Index depth) {
    State u(discretisation_.unknowns);
    discretisation_.problem.initial->fill(
        std::clamp<Index>(mesh.end_cell(side_) + inward_ * depth, 0, mesh.cells - 1), 1,
        as_rows(u));
    return u;
  };
  // A shore among these cells shows no slope that the flow follows.
  const std::array near{cell(0), cell(1), cell(2)};
  const auto dry =
      std::ranges::count_if(near, [&](const State& u) { return discretisation_.fastest(u) == 0; });
  if (dry > 0 && dry < std::ssize(near)) return State(discretisation_.unknowns);
  const auto [second, third] = evenly_spaced(near[0], near[1], near[2]);
  const State outer = near[0] - second;
  State change = second - third;
  for (int k = 0; k < change.size(); ++k) change[k] = minmod(outer[k], change[k]);
  return change;
}

std::unique_ptr<BoundaryCondition> make_condition(const Discretisation& discretisation, Side side) {
  switch (discretisation.problem.boundary(side).kind) {
    case BoundaryKind::periodic:
      return std::make_unique<PeriodicCondition>(discretisation, side);
    case BoundaryKind::wall:
      return std::make_unique<WallCondition>(discretisation, side);
    case BoundaryKind::uniform:
      return make_uniform_condition(discretisation, side);
    case BoundaryKind::given:
      return std::make_unique<GivenCondition>(discretisation, side);
    case BoundaryKind::coupled:
      return std::make_unique<CoupledCondition>(discretisation, side);
    case BoundaryKind::open:
    case BoundaryKind::incident:
      break;
  }
  return std::make_unique<OpenCondition>(discretisation, side);
}

std::optional<State> state_on_end(const Model& model, Side side, const State& beyond,
                                  const State& inside) {
  if (beyond == inside) return inside;
  if (!model.system->keeps_rules(beyond) || !model.system->keeps_rules(inside)) return std::nullopt;
  const bool left = side == Side::left;
  const State& first = left ? beyond : inside;
  std::vector<Wave> waves;
  if (model.riemann->solve(first, left ? inside : beyond, waves) != RiemannOutcome::solved) {
    return std::nullopt;
  }
  const double just_inside = inward_at(side) * std::numeric_limits<double>::min();
  return sample(*model.riemann, waves, first, just_inside);
}

}  // namespace incell::engine
