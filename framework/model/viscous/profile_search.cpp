#include "model/viscous/profile_search.hpp"

namespace incell::engine {
namespace {

/// The part of the fall in the field's speed by which a shock counts as sonic.
constexpr double sonic_margin = 0.05;

}  // namespace

double ProfileSearch::speed_at(const State& u) const {
  const System& system = *equations_.system;
  return system.keeps_rules(u) ? field_.speed(system, u, system.matrix(u)) : std::nan("");
}

std::optional<Collocation> ProfileSearch::guess(const State& from, const State& jump,
                                                double speed) const {
  const State middle = State(from).add(0.5, jump);
  const double fall = speed_at(from) - speed_at(from + jump), own_speed = speed_at(middle);
  Damping damping;
  if (std::isnan(fall + own_speed) || !damping.find(equations_, middle)) return std::nullopt;
  const double share = damping.share_at(own_speed);
  if (!(share > Damping::least_share)) return std::nullopt;

  Collocation at{Chord(equations_, from, jump),
                 ViscousProfile(equations_, ProfileRule::on_ladder(0, true), from)};
  ViscousProfile& profile = at.profile;
  for (int j = 0; j < profile.count(); ++j) {
    const double t = profile.rule().nodes.t[j];
    for (int a = 0; a < std::ssize(equations_.moving); ++a) {
      profile.change(a)[j] = t * jump[equations_.moving[a]];
    }
    profile.rate()[j] = fall / (2 * share) * t * (1 - t);
  }
  profile.speed() = speed;
  return at;
}

// The determinant of R + small (A - speed) has the sign of that of A - speed on the kernel of R.
int ProfileSearch::inviscid_sign(const State& u, double speed) const {
  constexpr double small = 1e-8;
  const State scales = equations_.scales_at(u);
  const Matrix r = part(scaled(equations_.viscosity->matrix(u), scales), equations_.moving_set);
  const Matrix a = part(scaled(equations_.system->matrix(u), scales), equations_.moving_set, speed);
  std::vector<double> sum(r.data(), r.data() + r.size() * r.size());
  const double factor = small * largest(r) / largest(a);
  for (std::size_t k = 0; k < sum.size(); ++k) sum[k] += factor * a.data()[k];
  return DenseLu(std::move(sum), std::vector<double>(equations_.moving.size(), 1))
      .determinant_sign();
}

bool ProfileSearch::has_sub_shock(const State& from, const State& to, double speed) const {
  return inviscid_sign(from, speed) * inviscid_sign(to, speed) < 0;
}

ProfileFault ProfileSearch::cause(const State& from, const State& to, double speed) const {
  for (const State& u : {from, 0.5 * (from + to), to}) {
    Damping damping;
    const double own_speed = speed_at(u);
    if (std::isnan(own_speed) || !damping.find(equations_, u)) continue;
    if (!(damping.share_at(own_speed) > Damping::least_share)) return ProfileFault::undamped;
  }
  if (has_sub_shock(from, to, speed)) return ProfileFault::sub_shock;
  const double ahead = side_ * (speed_at(from) - speed), behind = side_ * (speed - speed_at(to));
  return std::min(ahead, behind) < sonic_margin * (ahead + behind) ? ProfileFault::sonic
                                                                   : ProfileFault::unresolved;
}

// A Lax shock of the field, whose profile is smooth and runs one way in x.
bool ProfileSearch::is_admissible(const ViscousProfile& profile) const {
  constexpr double tail = 0.02;  // Nearer to an end, the rate is too small for its sign to be sure.
  const double speed = profile.speed();
  const double ahead = side_ * (speed_at(profile.from) - speed);
  const double behind = side_ * (speed - speed_at(profile.end()));
  if (!(std::min(ahead, behind) > -sonic_margin * (ahead + behind))) return false;
  if (has_sub_shock(profile.from, profile.end(), speed)) return false;
  const int sign = inviscid_sign(profile.from, speed);
  for (int j = 1; j + 1 < profile.count(); ++j) {
    const double s = profile.rule().part_at(profile.rule().nodes.t[j]);
    if (std::min(s, 1 - s) < tail) continue;
    const State u = profile.from + profile.change_at(j);
    if (!(side_ * profile.rate()[j] > 0) || sign * inviscid_sign(u, speed) < 0) return false;
  }
  return true;
}

/// Leaves the best profile that it has found, and returns its error.
double ProfileSearch::climb(Collocation& at, bool is_graded, double strength,
                            double accuracy) const {
  const double tolerance = accuracy * 1e-3;
  Collocation coarse = at;
  double least = HUGE_VAL;
  for (int rung = at.profile.rule().rung + 1; rung < ProfileRule::rungs; ++rung) {
    Collocation fine{at.chord, coarse.profile.on_rule(ProfileRule::on_ladder(rung, is_graded))};
    if (!fine.converge(equations_, strength, tolerance)) break;
    const double error =
        std::max(distance(coarse.profile.jump(), fine.profile.jump(), at.chord.scales),
                 std::abs(coarse.profile.speed() - fine.profile.speed()) / at.chord.fastest);
    if (error < accuracy) return at = std::move(coarse), error;
    if (error < least) at = fine, least = error;
    coarse = std::move(fine);
  }
  return least;
}

bool ProfileSearch::settle(Collocation& at, double strength, double accuracy) const {
  // The finer of two rules that are this many times too far apart still serves, if none is better.
  constexpr double leniency = 100;
  constexpr int highest_start = ProfileRule::rungs - 2;
  const ProfileRule& rule = at.profile.rule();
  if (rule.rung > highest_start) {
    at = {at.chord, at.profile.on_rule(ProfileRule::on_ladder(highest_start, rule.is_graded))};
  }
  if (!at.converge(equations_, strength, accuracy * 1e-3) || !is_admissible(at.profile)) {
    return false;
  }
  Collocation other = at;
  double error = climb(at, rule.is_graded, strength, accuracy);
  // Grading helps singular ends, but starves a corner in the middle.
  if (error >= accuracy) {
    const double second = climb(other, !rule.is_graded, strength, accuracy);
    if (second < error) at = std::move(other), error = second;
  }
  return error < leniency * accuracy && is_admissible(at.profile);
}

}  // namespace incell::engine
