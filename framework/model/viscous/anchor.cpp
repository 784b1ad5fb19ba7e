#include "model/viscous/anchor.hpp"

#include "model/viscous/profile_curve.hpp"

namespace incell::engine {
namespace {

/// As Probe counts it.
constexpr int work_of_an_anchor = 2000;

State integral_from(const PathIntegral& path, const State& from, const State& to, int side) {
  return side > 0 ? path.integral(from, to) : -1 * path.integral(to, from);
}

}  // namespace

double fitted_speed(const State& jump, const State& integral, const State& scales) {
  const State relative = over(jump, scales);
  return dot(over(integral, scales), relative) / dot(relative, relative);
}

Anchor::Anchor(const ViscousEquations& equations, const PathIntegral& path, const ShockGuess& guess)
    : equations_(equations),
      path_(path),
      side_(guess.side),
      search_(equations, guess.field, side_) {
  // Between neighbouring anchors, the speed moves by less than this part of the field's fall.
  constexpr double neighbourhood = 0.1;
  const State &from = guess.from, to = from + guess.jump;
  const double fall = search_.speed_at(from) - search_.speed_at(to);
  fault_ = ProfileFault::unresolved;
  if (std::isnan(fall)) return;
  if (is_contact(guess)) {
    fault_ = ProfileFault::none, is_marginal_ = false;
    return;
  }
  const double speed = fitted_speed(guess.jump, integral_from(path, from, to, side_),
                                    Chord(equations, from, guess.jump).scales);
  const auto sub_shocks_near = [&](const State& end, double middle) {
    return (search_.has_sub_shock(from, end, middle - neighbourhood * fall) ? 1 : 0) +
           (search_.has_sub_shock(from, end, middle + neighbourhood * fall) ? 1 : 0);
  };
  const ProfileFault likely = search_.cause(from, to, speed);
  const int sub_shocks = sub_shocks_near(to, speed);
  const bool is_hopeless = likely == ProfileFault::undamped || sub_shocks == 2;

  centre_ = search_.guess(from, guess.jump, speed);
  if (!centre_ || !search_.settle(*centre_, 1, ProfileSearch::full_accuracy)) {
    centre_ = is_hopeless ? std::nullopt : from_weak_limit(guess);
  }
  if (centre_ && find_slopes()) {
    fault_ = ProfileFault::none;
    is_marginal_ = sub_shocks_near(centre_->profile.end(), centre_->profile.speed()) > 0;
    return;
  }
  centre_.reset();
  fault_ = likely == ProfileFault::unresolved && sub_shocks > 0 ? ProfileFault::sub_shock : likely;
  is_marginal_ = !is_hopeless;
}

bool Anchor::is_contact(const ShockGuess& guess) const {
  constexpr double least_slope = 1e-7, margin = 30;
  const State to = guess.from + guess.jump;
  Probe probe(*equations_.system, guess.from, to, work_of_an_anchor);
  FieldCurve curve(probe, guess.field);
  for (const State& u : {guess.from, to}) {
    CurvePoint point;
    // The curve of a repeated speed has no one direction, and such a field is linearly degenerate.
    if (!curve.start(u, guess.jump, point)) continue;
    const Matrix a = equations_.system->matrix(u);
    const double noise = eigenvalue_noise(a, guess.field.block.members);
    const double flat = least_slope + margin * noise / step_above_noise(noise);
    if (std::abs(curve.speed_slope(point)) > flat * spectral_size(a)) return false;
  }
  return true;
}

std::optional<Collocation> Anchor::from_weak_limit(const ShockGuess& guess) const {
  constexpr double near_enough = 0.02;
  const Chord chord(equations_, guess.from, guess.jump);
  Probe probe(*equations_.system, guess.from, guess.from + guess.jump, work_of_an_anchor);
  CurvePoint point;
  if (!FieldCurve(probe, guess.field).start(guess.from, guess.jump, point)) return std::nullopt;
  const auto rate = [&] { return dot(chord.form, times(point.tangent, point.scales)); };
  if (rate() < 0) point.tangent *= -1;
  ProfileCurve curve(probe, search_, point, ProfileSearch::rough_accuracy);
  for (double gap = 1; std::abs(gap) > near_enough;
       gap = 1 - dot(chord.form, point.u - guess.from)) {
    if (!(rate() > 0) || curve.advance(point, gap / rate()) == 0) return std::nullopt;
  }
  if (!curve.last()) return std::nullopt;
  Collocation result{chord, curve.last()->profile};
  if (!search_.settle(result, 1, ProfileSearch::full_accuracy)) return std::nullopt;
  return result;
}

std::optional<ViscousProfile> Anchor::profile(const State& from, double strength) const {
  constexpr double tolerance = 1e-12;
  if (!centre_) return std::nullopt;
  Collocation near = *centre_;
  near.profile.from = from;
  if (!near.converge(equations_, strength, tolerance) ||
      !equations_.system->keeps_rules(near.profile.end())) {
    return std::nullopt;
  }
  return std::move(near.profile);
}

State Anchor::defect(const State& from, double strength) const {
  const std::optional<ViscousProfile> found = profile(from, strength);
  if (!found) return std::nan("") * from;
  const State jump = found->jump();
  State defect = found->speed() * jump - integral_from(path_, from, from + jump, side_);
  // What is conserved has none. Each unknown gives up its error by how much it jumps.
  for (const State& weights : equations_.system->declaration().conserved) {
    const State shares = times(weights, times(jump, jump));
    if (const double total = dot(weights, shares); total > 0) {
      defect.add(-dot(weights, defect) / total, shares);
    }
  }
  return side_ * defect;
}

bool Anchor::find_slopes() {
  constexpr double nudge = 1e-6;
  if (!centre_) return false;
  // The Jacobian that led here may be that of a poor guess.
  centre_->jacobian.reset();
  if (!centre_->converge(equations_, 1, ProfileSearch::full_accuracy)) return false;
  const State& from = centre_->profile.from;
  from_scales_ = equations_.scales_at(from);
  const State here = defect(from, 1);
  for (int k = 0; k < from.size(); ++k) {
    State moved = from;
    moved[k] += nudge * from_scales_[k];
    slopes_.push_back(1 / (moved[k] - from[k]) * (defect(moved, 1) - here));
  }
  slopes_.push_back(1 / nudge * (defect(from, 1 + nudge) - here));
  return std::ranges::all_of(slopes_, [](const State& slope) { return is_finite(slope); });
}

State Anchor::defect_change(const State& of_from, double of_strength) const {
  State change = of_strength * slopes_.back();
  for (int k = 0; k < of_from.size(); ++k) change.add(of_from[k], slopes_[k]);
  return change;
}

}  // namespace incell::engine
