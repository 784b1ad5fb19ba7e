// The equations along x, and the same with the components exchanged along y, must not depend on
// how the axes are turned.
#include <algorithm>
#include <cmath>

#include "check/trial.hpp"
#include "model/plane/lifted_system.hpp"
#include "plugin/plane_model.hpp"
#include "problem/plane/averages.hpp"

namespace incell::engine {
namespace {

/// Differences give a matrix about eight digits.
constexpr double rotation_tolerance = 1e-5, turning_angle = 0.6;

class PlaneEquations {
 public:
  PlaneEquations(const Trial& trial, std::shared_ptr<const PlaneLayout> layout)
      : layout_(std::move(layout)),
        has_streams_(!layout_->streams.empty()),
        swept_(make_swept_model(trial.subject.choice.plugin, trial.subject.choice.parameters,
                                trial.subject.choice.path, {},
                                [this](Index, const double*) { return as_rows(across_); })),
        system_(has_streams_ ? std::make_shared<LiftedSystem>(layout_, trial.model.system)
                             : trial.model.system) {}

  void set_scales(const State& scales) const { swept_.model.system->set_scales(scales); }

  State turned(State u, double angle) const {
    for (const auto& [x, y] : layout_->vectors()) {
      const double first = u[x], second = u[y];
      u[x] = std::cos(angle) * first + std::sin(angle) * second;
      u[y] = std::cos(angle) * second - std::sin(angle) * first;
    }
    return u;
  }

  /// A(u) du along that axis.
  State product(int axis, const State& u, const State& du) const {
    if (axis == 1) return exchanged(product(0, exchanged(u), exchanged(du)));
    constexpr double part = 1e-6;
    const State change = cross_flux(State(u).add(part, du)) - cross_flux(State(u).add(-part, du));
    return (system_->matrix(u) * du).add(0.5 / part, change);
  }

  /// The parts that the two sweeps take.
  State source(const State& u) {
    State total(u.size());
    for (int axis = 0; axis < 2 && has_streams_; ++axis) {
      const LineState state = reduced(*layout_, axis, u);
      across_ = state.across;
      total += in_plane(axis, swept_.model.system->source(state.along, 0, 0));
    }
    return total;
  }

  State in_plane(int axis, const State& along) const {
    State u(layout_->declaration.unknowns);
    for (int k = 0; k < along.size(); ++k) u[layout_->frames[axis].along[k]] = along[k];
    return u;
  }

 private:
  State exchanged(State u) const {
    for (const auto& [x, y] : layout_->vectors()) std::swap(u[x], u[y]);
    return u;
  }

  State cross_flux(const State& u) const {
    const LineState state = reduced(*layout_, 0, u);
    State flux(state.along.size());
    if (swept_.cross_flux)
      swept_.cross_flux(1, as_rows(state.along), as_rows(state.across), as_rows(flux));
    return in_plane(0, flux);
  }

  std::shared_ptr<const PlaneLayout> layout_;
  bool has_streams_;
  State across_;
  SweptModel swept_;
  std::shared_ptr<const System> system_;
};

}  // namespace

void check_rotation(Trial& trial) {
  const ModelChoice& choice = trial.subject.choice;
  const auto layout = plane_layout_of(choice.plugin, choice.parameters, choice.path);
  if (!layout) Trial::skip("the model has no second dimension");
  PlaneEquations equations(trial, layout);
  const auto streams = static_cast<int>(layout->streams.size());
  trial.for_each_pair([&](const StatePair& pair) {
    equations.set_scales(pair.scales);
    State left = pair.left;
    double speed = 0;
    trial.system.survey(1, as_rows(left), &speed);
    if (!(speed > 0)) return;
    State across(streams), scales = equations.in_plane(0, pair.scales);
    for (int s = 0; s < streams; ++s) across[s] = speed * (0.3 + 0.01 * s);
    for (const auto& [x, y] : layout->vectors())
      scales[x] = scales[y] = std::max(scales[x], scales[y]);
    const State u = lifted(*layout, 0, {left, across}), seen = equations.turned(u, turning_angle);
    for (int k = 0; k < u.size(); ++k) {
      State du(u.size());
      du[k] = std::abs(u[k]) > 0 ? std::min(scales[k], std::abs(u[k])) : scales[k];
      const State oblique = std::cos(turning_angle) * equations.product(0, u, du) +
                            std::sin(turning_angle) * equations.product(1, u, du);
      const State found = equations.product(0, seen, equations.turned(du, turning_angle));
      trial.expect_equal(equations.turned(found, -turning_angle), oblique,
                         magnitudes(speed * scales, oblique), rotation_tolerance,
                         "the equations change when the axes are turned");
    }
    const State source = equations.source(u);
    const double rate = largest(over(source, scales));
    if (!(rate > 0)) return;
    trial.expect_equal(equations.turned(equations.source(seen), -turning_angle), source,
                       rate * scales, rotation_tolerance,
                       "the source changes when the axes are turned; see plane_source");
  });
}

std::vector<State> typical_states_in_plane(const Problem& problem) {
  constexpr Index places = 3;
  const PlaneProblem& plane = *problem.plane;
  std::vector<State> states;
  for (Index n = 0; n < places * places; ++n) {
    State u(plane.layout->declaration.unknowns);
    plane.initial->fill((plane.axes[1].cells - 1) * (n / places) / (places - 1),
                        (plane.axes[0].cells - 1) * (n % places) / (places - 1), 1, as_rows(u));
    const State along = reduced(*plane.layout, 0, u).along;
    if (std::ranges::count(states, along) == 0) states.push_back(along);
  }
  return states;
}

}  // namespace incell::engine
