#include "model/viscous/profile.hpp"

#include <mutex>

#include "numerics/newton.hpp"

namespace incell::engine {
namespace {

constexpr std::array<int, ProfileRule::rungs> ladder_degrees{4, 6, 9, 13, 18, 26, 36, 50, 70};
constexpr std::array<int, ProfileRule::rungs> ladder_gradings{1, 1, 1, 1, 2, 3, 3, 3, 3};

/// The inverse of part_at. The rules are symmetric, and the lower half has more digits.
double place_of_part(const ProfileRule& rule, double s) {
  if (rule.grading == 1 || s <= 0 || s >= 1 || s == 0.5) return s;
  const double lower = std::min(s, 1 - s);
  const double t = root_between([&](double at) { return rule.part_at(at) - lower; }, {0, -lower},
                                {0.5, 0.5 - lower});
  return s < 0.5 ? t : 1 - t;
}

}  // namespace

const ProfileRule& ProfileRule::on_ladder(int rung, bool is_graded) {
  struct Slot {
    std::once_flag is_made;
    std::unique_ptr<const ProfileRule> rule;
  };
  static std::array<std::array<Slot, rungs>, 2> slots;
  Slot& slot = slots[is_graded ? 1 : 0][rung];
  std::call_once(slot.is_made, [&] { slot.rule = std::make_unique<ProfileRule>(rung, is_graded); });
  return *slot.rule;
}

ProfileRule::ProfileRule(int its_rung, bool its_is_graded)
    : rung(its_rung),
      is_graded(its_is_graded),
      grading(is_graded ? ladder_gradings[rung] : 1),
      nodes(ladder_degrees[rung]) {}

double ProfileRule::part_at(double t) const {
  if (grading == 1) return t;
  return grading == 2 ? t * t * (3 - 2 * t) : t * t * t * (10 - t * (15 - 6 * t));
}

double ProfileRule::part_rate(double t) const {
  const double bump = t * (1 - t);
  if (grading == 1) return 1;
  return grading == 2 ? 6 * bump : 30 * bump * bump;
}

ViscousProfile::ViscousProfile(const ViscousEquations& equations, const ProfileRule& rule,
                               const State& start)
    : from(start),
      values((equations.moving.size() + 1) * rule.nodes.t.size() + 1),
      equations_(&equations),
      rule_(&rule),
      moving_(static_cast<int>(equations.moving.size())) {}

State ViscousProfile::change_at(int node) const {
  State v(from.size());
  for (int a = 0; a < moving_; ++a) v[equations_->moving[a]] = change(a)[node];
  return v;
}

State ViscousProfile::state_at(double t) const {
  State u = from;
  for (int a = 0; a < moving_; ++a) {
    u[equations_->moving[a]] += rule_->nodes.interpolate(change(a), t);
  }
  return u;
}

ViscousProfile ViscousProfile::on_rule(const ProfileRule& other) const {
  ViscousProfile result(*equations_, other, from);
  for (int j = 1; j < result.count(); ++j) {
    const double there = other.nodes.t[j];
    const double t =
        other.grading == rule_->grading ? there : place_of_part(*rule_, other.part_at(there));
    for (int a = 0; a < moving_; ++a) result.change(a)[j] = rule_->nodes.interpolate(change(a), t);
    if (j + 1 == result.count()) break;
    result.rate()[j] =
        rule_->nodes.interpolate(rate(), t) * rule_->part_rate(t) / other.part_rate(there);
  }
  result.speed() = speed();
  return result;
}

// The points are even in the logarithm of s / (1 - s), as those of a weak shock are in x.
std::vector<ProfilePoint> points_of(const ViscousEquations& equations,
                                    const ViscousProfile& profile) {
  constexpr int intervals = 200;
  constexpr double reach = 7;
  const ProfileRule& rule = profile.rule();
  const auto part_of = [](double i) { return 1 / (1 + std::exp(reach * (1 - 2 * i / intervals))); };
  std::vector<ProfilePoint> points;
  double x = 0;
  for (int i = 0; i <= intervals; ++i) {
    points.push_back({x, profile.state_at(place_of_part(rule, part_of(i)))});
    const double s = part_of(i + 0.5), t = place_of_part(rule, s);
    const Matrix r = equations.viscosity->matrix(profile.state_at(t));
    double trace = 0;
    for (const int k : equations.moving) trace += r[k][k];
    x += 2 * reach / intervals * s * (1 - s) * trace /
         (rule.part_rate(t) * rule.nodes.interpolate(profile.rate(), t));
  }
  const double middle = points[intervals / 2].x;
  for (ProfilePoint& point : points) point.x -= middle;
  if (x < 0) std::ranges::reverse(points);
  return points;
}

}  // namespace incell::engine
