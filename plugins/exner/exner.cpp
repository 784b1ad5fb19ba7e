// The fluctuations at an edge: Roe's between wet states, and a positive scheme at a shore.
#include "../common/tall_step.hpp"
#include "equations.hpp"

namespace exner {
namespace {

struct Exner : Equations {
  static constexpr Solver default_solver = Solver::roe;

  bool is_wet(State left, State right) const {
    const double deep = max(left[0], right[0]), parting = max(velocity(right) - velocity(left), 0);
    // Streams that part fast leave thin water between them.
    const double thin = min(min(left[0], right[0]), deep - parting * parting * (1 / g));
    const double least = max(max(std::abs(right[2] - left[2]) / 2, deep / 100), dry_depth());
    return thin > least;
  }
  Fluctuations quick_roe_fluctuations(State left, State right) const {
    Fluctuations parts = upwind(left, right);
    parts.minus[0] = is_wet(left, right) ? parts.minus[0] : incell::not_a_number;
    return parts;
  }
  Fluctuations roe_fluctuations(State left, State right) const {
    const Fluctuations wet = upwind(left, right), dry = at_shore(left, right);
    return {incell::choose(is_wet(left, right), wet.minus, dry.minus),
            incell::choose(is_wet(left, right), wet.plus, dry.plus)};
  }

  Fluctuations upwind(State left, State right) const {
    const RoeWaves waves = roe_waves(left, right);
    Fluctuations parts;
    INCELL_UNROLL
    for (int k = 0; k < 3; ++k) parts.add_jump(waves.speeds[k], waves.jumps[k]);

    // No speed of the coupled system changes sign at a sonic point: two of them trade places. So
    // Harten and Hyman's fix goes by the water's own waves, and leaves the bed alone.
    const Flow mean = roe_mean(left, right);
    const double c = std::sqrt(mean.gh), root_g = std::sqrt(g);
    const double c_left = root_g * std::sqrt(left[0]), c_right = root_g * std::sqrt(right[0]);
    const double sign = mean.u > 0 ? -1 : 1, speed = mean.u + sign * c;
    const double before = velocity(left) + sign * c_left, after = velocity(right) + sign * c_right;
    const double excess =
        speed * (before + after) - 2 * before * after - std::abs(speed) * (after - before);
    const double strength =
        c * (right[0] - left[0]) + sign * ((right[1] - left[1]) - mean.u * (right[0] - left[0]));
    const double amount = max(excess, 0) * strength / (4 * c * (after - before));
    const State spread = (min(-before, after) > 0 ? amount : 0) * State{1, speed, 0};
    return {parts.minus - spread, parts.plus + spread};
  }

  /// HLL between the waters that stand above the higher bed. Sand goes with the water.
  Fluctuations at_shore(State left, State right) const {
    const double step = right[2] - left[2], u_left = velocity(left), u_right = velocity(right);
    const auto top =
        common::over_step<common::UnitWidth>(g, step, {left[0], u_left}, {right[0], u_right});
    const double h_left = top.h_left, v_left = top.u_left, h_right = top.h_right,
                 v_right = top.u_right;
    const double c = std::sqrt(g * max(h_left, h_right));
    const double slow = min(min(v_left, v_right) - c, 0), fast = max(max(v_left, v_right) + c, 0);
    const double per_width = 1 / (fast - slow + 1e-300);
    const double from_left = fast * per_width * h_left * (v_left - slow);
    const double from_right = slow * per_width * h_right * (fast - v_right);
    const double water = from_left + from_right,
                 inertia = from_left * v_left + from_right * v_right;
    const double thrust = g / 2 * (h_right - h_left) * (h_right + h_left) * per_width;

    // The thickness of sand that moves with the water.
    const auto load = [&](double u) { return std::abs(bed_load(u)) / (std::abs(u) + 1e-300); };
    const double load_left = load(u_left), load_right = load(u_right);
    const double carried =
        max(water, 0) * load_left * per_depth(left) + min(water, 0) * load_right * per_depth(right);
    // The bank that a front pushes is a shock, and needs viscosity; but no more than the load.
    const double bank = max(load_left, load_right),
                 speed = max(std::abs(u_left), std::abs(u_right));
    const double sand = carried - speed / 2 * min(max(step, -bank), bank);
    const double to_left = water - left[1], push_left = inertia - left[1] * u_left - slow * thrust;
    const double to_right = right[1] - water,
                 push_right = right[1] * u_right - inertia + fast * thrust;
    return {{to_left, top.momentum_left(to_left, push_left), sand - load_left * u_left},
            {to_right, top.momentum_right(to_right, push_right), load_right * u_right - sand}};
  }
};

}  // namespace
}  // namespace exner

INCELL_PLUGIN(exner::Exner)
