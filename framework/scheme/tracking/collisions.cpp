#include "scheme/tracking/collisions.hpp"

#include <utility>

#include "scheme/tracking/cautions.hpp"

namespace incell::engine {
namespace {

constexpr double no_bound = std::numeric_limits<double>::infinity();
/// A kink must part from its neighbours by this part of the fastest speed.
constexpr double least_kink_parting = 1e-3;
/// A new kink needs this many times the bend that keeps an old one, since it goes on to collide.
constexpr double newborn_bend = 100;
/// A fan is followed as one jump, which the grid spreads, unless it opens by this many cells while
/// the fastest wave crosses the domain, or the solution is still exact.
constexpr double least_opening = 4;
/// A profile is fitted to this part of the roughness round it, or to round-off.
constexpr double fit_to_roughness = 1e-4, closest_fit = 1e-12;

bool has_met(const Front& left, const Front& right) {
  return position(left) == position(right) &&
         (left.speed >= right.speed || left.fresh || right.fresh);
}

/// A step in a steady unknown is of no moving field.
int field_of(const Discretisation& discretisation, const Front& front) {
  if (carries_steady_jump(discretisation, front)) return -1;
  return moving_field(discretisation, front.family, front.speed);
}

bool has_left(const Patch& patch, const Front& front, Side side) {
  if (!patch.end(side).on_boundary) return false;
  return position(front) == (side == Side::left ? 0 : patch.length()) &&
         (front.fresh || inward_at(side) * front.speed <= 0);
}

}  // namespace

bool Collisions::any_in(const Patch& patch) {
  const std::vector<Front>& fronts = patch.fronts;
  return !fronts.empty() && (std::ranges::any_of(fronts, &Front::fresh) ||
                             std::ranges::adjacent_find(fronts, has_met) != fronts.end() ||
                             has_left(patch, fronts.front(), Side::left) ||
                             has_left(patch, fronts.back(), Side::right));
}

void Collisions::resolve(Patch& patch, const Pieces& pieces, const Slopes& slopes, double time,
                         bool crowded, PatchLog& log) {
  std::vector<Front>& fronts = patch.fronts;
  // A fan that has been entered leaves no constant states, even if it is too narrow to show that.
  double roughness = slopes.roughness(0, pieces.size());
  for (std::size_t f = 0; f < fronts.size(); ++f) {
    const bool is_met = (f > 0 && has_met(fronts[f - 1], fronts[f])) ||
                        (f + 1 < fronts.size() && has_met(fronts[f], fronts[f + 1]));
    if (fronts[f].is_kink() && (!bounds_profile(fronts, f) || is_met)) {
      roughness = std::max(roughness, std::min(fronts[f].bend, 1.0));
    }
  }
  // From right to left, so that the fronts still to come keep their numbers.
  for (Index last = std::ssize(fronts) - 1, first = 0; last >= 0; last = first - 1) {
    for (first = last; first > 0 && has_met(fronts[first - 1], fronts[first]);) --first;
    const bool at_left = first == 0 && has_left(patch, fronts[first], Side::left);
    const bool at_right =
        last + 1 == std::ssize(pieces.joint_of) && has_left(patch, fronts[last], Side::right);
    if (first == last && !fronts[first].fresh && !at_left && !at_right) continue;

    const Index from = pieces.joint_of[first], to = pieces.joint_of[last];
    Site site{.parents = std::span(fronts).subspan(first, last - first + 1),
              .left = slopes.beside(pieces, first, Side::left),
              .right = slopes.beside(pieces, last, Side::right),
              .slowest = at_left ? 0 : -no_bound,
              .fastest = at_right ? 0 : no_bound,
              .roughness = roughness,
              .steady_roughness = slopes.steady_roughness(from, to),
              .speed_scale = 0};
    const double x = patch.x(discretisation_.mesh, position(fronts[first]));
    children_.clear();
    if (at_left || at_right) {
      const Side side = at_left ? Side::left : Side::right;
      State& beyond = at_left ? site.left : site.right;
      if (!crowded && sends_waves(discretisation_, side)) {
        beyond = discretisation_.at_end(side, at_left ? site.right : site.left, time);
        if (discretisation_.admits(beyond)) part(site, log, time, x);
      }
    } else if (crowded) {
      children_.push_back(std::ranges::max(site.parents, {}, [&](const Front& front) {
        return importance(discretisation_, front);
      }));
      children_.back().profile.reset();
      log.fallbacks[fallback::front_released] += last - first;
    } else {
      part(site, log, time, x);
    }

    const Front start = fronts[first];
    const State end = fronts[last].right;
    if (first > 0) fronts[first - 1].profile.reset();
    fronts.erase(fronts.begin() + first + 1, fronts.begin() + last + 1);
    if (children_.empty()) {
      fronts[first].right = end;
      recapture(fronts, first);
      continue;
    }
    for (std::size_t c = 0; c < children_.size(); ++c) {
      Front& child = children_[c];
      child.cell = start.cell, child.fraction = start.fraction;
      if (c > 0) child.left = children_[c - 1].right = 0.5 * (children_[c - 1].right + child.left);
    }
    if (!at_left) children_.front().left = start.left;
    if (!at_right) children_.back().right = end;
    fronts.insert(fronts.erase(fronts.begin() + first), children_.begin(), children_.end());
  }
}

void Collisions::part(Site& site, PatchLog& log, double time, double x) {
  const bool is_step =
      discretisation_.steady_strength(site.left, site.right) >
      std::max(strength::step_stands_out * site.steady_roughness, strength::least_tracked);
  const std::array fastest{discretisation_.fastest(site.left), discretisation_.fastest(site.right)};
  if (!is_step) level_steady(discretisation_, site.left, site.right, fastest);
  site.speed_scale = std::max(fastest[0], fastest[1]);

  const Mesh& mesh = discretisation_.mesh;
  const double least = strength::floor(site.roughness, strength::always_kept(mesh));
  waves_.clear();
  if (is_step || discretisation_.strength(site.left, site.right) > least) {
    const RiemannOutcome outcome =
        discretisation_.model.riemann->solve(site.left, site.right, waves_);
    if (outcome != RiemannOutcome::solved) {
      ++log.fallbacks[fallback::unsolved(outcome)];
      warn_of_unsolved(discretisation_, outcome, site.left, site.right, time, x, log.warnings);
      waves_.clear();
      if (is_step) waves_.push_back({0, WaveKind::contact, 0, 0, site.left, site.right});
    }
  }

  const bool is_break = std::ranges::any_of(site.parents, &Front::fresh);
  const double margin = strength::inseparable * site.speed_scale;
  for (const Wave& wave : waves_) {
    if (wave.right_speed <= site.slowest + margin || wave.left_speed >= site.fastest - margin)
      continue;
    const int field = moving_field(discretisation_, wave.family, mean_speed(wave));
    const bool goes_on = is_break || parent_of(site, field, false) != nullptr;
    const double floor =
        goes_on ? least : strength::floor(site.roughness, strength::always_born(mesh));
    const bool is_steady = discretisation_.steady_strength(wave.left, wave.right) > 0 &&
                           wave.kind == WaveKind::contact && wave.left_speed == 0;
    if (is_steady ? !is_step : discretisation_.strength(wave.left, wave.right) <= floor) continue;
    if (wave.kind != WaveKind::fan || !add_fan(site, wave, log)) add_jump(site, wave);
  }
  add_kinks(site);
}

void Collisions::add_jump(const Site& site, const Wave& wave) {
  Front child{.id = -1,
              .speed = mean_speed(wave),
              .family = wave.family,
              .kind = wave.kind == WaveKind::shock ? WaveKind::shock : WaveKind::contact,
              .left = wave.left,
              .right = wave.right};
  // A jump that has only crossed kinks is still itself.
  const Front* parent = parent_of(site, field_of(discretisation_, child), false);
  if (parent != nullptr && parent->kind == child.kind &&
      std::ranges::count(site.parents, false, &Front::is_kink) == 1) {
    child.id = parent->id;
  }
  const bool is_attached = !children_.empty() && child.speed - children_.back().speed <=
                                                     strength::inseparable * site.speed_scale;
  if (!is_attached) return children_.push_back(child);

  Front& before = children_.back();
  if (before.is_kink() || (child.kind == WaveKind::contact && child.speed == 0)) {
    before.kind = child.kind, before.family = child.family, before.speed = child.speed;
  }
  before.right = child.right;
}

// A fan has two edges and its profile. An edge that is attached to a jump is that jump.
bool Collisions::add_fan(const Site& site, const Wave& wave, PatchLog& log) {
  const double opening = wave.right_speed - wave.left_speed;
  const double margin = strength::inseparable * site.speed_scale;
  const bool is_exact = site.roughness < strength::least_tracked;
  const auto cells = static_cast<double>(discretisation_.mesh.cells);
  if (opening <= 2 * margin || (!is_exact && opening * cells < least_opening * site.speed_scale))
    return false;
  // One that overlaps the waves of other fields is left to the grid.
  const auto overlaps = [&](const Wave& other) {
    return &other != &wave && other.right_speed > wave.left_speed + margin &&
           other.left_speed < wave.right_speed - margin &&
           discretisation_.strength(other.left, other.right) > strength::least_tracked;
  };
  // So is one that stays attached to the boundary, whose condition decides its edge.
  if (std::ranges::any_of(waves_, overlaps) || wave.left_speed < site.slowest + margin ||
      wave.right_speed > site.fastest - margin) {
    return true;
  }

  const auto edge = [&](double speed, const State& state) {
    return Front{.id = -1,
                 .speed = speed,
                 .family = wave.family,
                 .kind = WaveKind::fan,
                 .left = state,
                 .right = state,
                 .bend = discretisation_.strength(wave.left, wave.right)};
  };
  if (children_.empty() || wave.left_speed - children_.back().speed > margin) {
    children_.push_back(edge(wave.left_speed, wave.left));
  }
  const double tolerance = std::max(fit_to_roughness * site.roughness, closest_fit);
  children_.back().profile = std::make_shared<const FanProfile>(
      FanProfile::of(discretisation_.model, wave, discretisation_.scales(), tolerance));
  children_.back().right_fan = log.next_id;
  children_.push_back(edge(wave.right_speed, wave.right));
  children_.back().left_fan = log.next_id++;
  return true;
}

// A kink that meets a jump goes on beyond it, and sends a weaker kink along each other
// characteristic that leaves the place.
void Collisions::add_kinks(const Site& site) {
  double bend = 0;
  for (const Front& parent : site.parents)
    bend = std::max(bend, parent.is_kink() ? parent.bend : 0);
  if (bend == 0) return;
  const bool at_end = site.slowest == 0 || site.fastest == 0;
  const double reflected = bend * (at_end ? 1 : discretisation_.strength(site.left, site.right));
  const double margin = least_kink_parting * site.speed_scale;

  const std::vector<Front> waves = std::exchange(children_, {});
  for (std::size_t s = 0; s <= waves.size(); ++s) {
    const Front* before = s > 0 ? &waves[s - 1] : nullptr;
    const Front* after = s < waves.size() ? &waves[s] : nullptr;
    if (before != nullptr) children_.push_back(*before);
    if (before != nullptr && before->profile) continue;
    const State state =
        0.5 * ((before ? before->right : site.left) + (after ? after->left : site.right));
    const State speeds = discretisation_.eigenvalues(state);
    double slowest = before ? before->speed : site.slowest;
    for (int family = 0; family < speeds.size(); ++family) {
      const double speed = speeds[family];
      const int field = moving_field(discretisation_, family, speed);
      const auto is_same_field = [&](const Front& wave) {
        return field_of(discretisation_, wave) == field;
      };
      if (!(speed > slowest + margin && speed < (after ? after->speed : site.fastest) - margin) ||
          std::abs(speed) < margin || std::ranges::any_of(waves, is_same_field)) {
        continue;
      }
      const Front* parent = parent_of(site, field, true);
      Front kink = parent ? *parent : Front{.id = -1, .left = {}, .right = {}, .bend = reflected};
      const double least = strength::least_bend(discretisation_.mesh);
      if (kink.bend < (parent || at_end ? least : newborn_bend * least)) continue;
      kink.speed = slowest = speed, kink.family = family, kink.kind = WaveKind::fan;
      kink.left = kink.right = state;
      kink.profile.reset();
      children_.push_back(kink);
    }
  }
}

const Front* Collisions::parent_of(const Site& site, int field, bool kink) const {
  for (const Front& parent : site.parents) {
    if (!parent.fresh && parent.is_kink() == kink && field_of(discretisation_, parent) == field) {
      return &parent;
    }
  }
  return nullptr;
}

}  // namespace incell::engine
