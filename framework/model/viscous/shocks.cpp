#include "model/viscous/shocks.hpp"

#include "model/roles.hpp"

namespace incell::engine {
namespace {

/// The spacings of the lattices, as powers of a half. Anchors lie closer where profiles are about
/// to end. The slopes of an anchor carry a defect to within 1e-10 across the finest.
constexpr std::array anchor_bits{4, 9};
constexpr int defect_bits = 29;
constexpr std::size_t kept_anchor_bytes = 16 << 20, kept_defects = 2048;

std::size_t bytes_of_anchor(const std::shared_ptr<const Anchor>& anchor) {
  const std::size_t size =
      anchor->centre() != nullptr ? anchor->centre()->profile.values.size() : 0;
  return sizeof(Anchor) + size * size * sizeof(double);
}

double on_lattice(double value, double size, int bits) {
  const double spacing = std::ldexp(1.0, std::ilogb(size) - bits);
  return spacing * std::rint(value / spacing) + 0.0;
}

}  // namespace

State ShockCorrection::at(const State& other_left, const State& other_right) const {
  const State west = other_left - left, east = other_right - right;
  return defect + anchor->defect_change(side > 0 ? west : east,
                                        side * dot(anchor->centre()->chord.form, east - west));
}

bool ShockCorrection::is_near(const State& other_left, const State& other_right) const {
  constexpr double part_of_height = 0.4;
  const State& scales = anchor->centre()->chord.scales;
  return std::max(distance(left, other_left, scales), distance(right, other_right, scales)) <
         part_of_height * distance(left, right, scales);
}

double ShockCorrection::size_of(const State& integral) const {
  const Chord& chord = anchor->centre()->chord;
  return largest(over(integral, chord.scales)) / chord.fastest;
}

ViscousShocks::ViscousShocks(ViscousEquations equations, std::shared_ptr<const PathIntegral> path)
    : equations_(std::move(equations)),
      path_(std::move(path)),
      anchors_(kept_anchor_bytes, bytes_of_anchor),
      defects_(kept_defects, [](const State&) { return std::size_t{1}; }) {}

bool ViscousShocks::is_weak(const State& left, const State& right) const {
  return distance(left, right, equations_.scales_at(left)) < least_height;
}

// The field is that whose speeds lie best round the jump's. Profiles start from the side whose
// speeds lie closer together, since a strong shock leaves its colder state few digits.
std::optional<ShockGuess> ViscousShocks::guess_shock(const State& left, const State& right,
                                                     const State& integral) const {
  constexpr double minor_part = 0.1;  // of a jump, in unknowns that it hardly changes
  const System& system = *equations_.system;
  if (!system.keeps_rules(left) || !system.keeps_rules(right) || is_weak(left, right)) return {};
  const Matrix west = system.matrix(left), east = system.matrix(right);
  const State jump = right - left;
  const State scales = magnitudes(equations_.scales_at(left), equations_.scales_at(right));
  const State relative = over(jump, scales);
  const double minor = minor_part * largest(relative), speed = fitted_speed(jump, integral, scales);
  if (!is_finite(west) || !is_finite(east) || largest(part(relative, system.steady())) > minor) {
    return {};
  }

  Pattern pattern(west);
  pattern.include(east);
  std::optional<Field> best;
  double least = HUGE_VAL;
  for (const DiagonalBlock& block : DiagonalBlocks(pattern)) {
    if (!(largest(part(relative, block.members)) > minor)) continue;
    State first, last;
    if (std::popcount(block.members) == left.size() && system.provides(Part::eigenvalues)) {
      first = system.speeds(left), last = system.speeds(right);
    } else if (first = last = State(left.size()); !block_eigenvalues(west, block, first.data()) ||
                                                  !block_eigenvalues(east, block, last.data())) {
      return {};
    }
    for (int k = 0; k < std::popcount(block.members); ++k) {
      const auto [low, high] = std::minmax({first[k], last[k]});
      const double miss = std::max(low - speed, speed - high);
      if (!(miss < least)) continue;
      least = miss;
      best = first[k] > last[k] ? std::optional(Field{block, k}) : std::nullopt;
    }
  }
  if (!best) return {};
  const Mask members = best->block.members;
  const State moving = whole(part(jump, equations_.moving_set), equations_.moving_set, jump.size());
  return spectral_spread(part(east, members)) < spectral_spread(part(west, members))
             ? ShockGuess{*best, -1, right, -1 * moving}
             : ShockGuess{*best, 1, left, moving};
}

// An unknown that cannot change its sign keeps digits of its own, on both sides.
ShockGuess ViscousShocks::rounded(ShockGuess guess, int bits) const {
  const State from = guess.from, to = from + guess.jump;
  const State scales = equations_.scales_at(from);
  const State both = magnitudes(scales, equations_.scales_at(to));
  const double height = largest(over(guess.jump, both));
  for (int k = 0; k < from.size(); ++k) {
    const bool keeps_sign = to[k] != 0 && is_one_signed(*equations_.system, from, k);
    guess.from[k] = on_lattice(from[k], keeps_sign ? from[k] : scales[k], bits);
    if (keeps_sign && std::abs(to[k]) < height * both[k]) {
      guess.jump[k] = on_lattice(to[k], to[k], bits) - guess.from[k];
    } else {
      guess.jump[k] = on_lattice(guess.jump[k], height * both[k], bits);
    }
  }
  return guess;
}

ShockCorrection ViscousShocks::correction(const State& left, const State& right,
                                          const State& integral) const {
  const std::optional<ShockGuess> guess = guess_shock(left, right, integral);
  if (!guess) return {};
  ShockCorrection result{.field = guess->field, .side = guess->side, .left = left, .right = right};
  for (const int bits : anchor_bits) {
    const ShockGuess centre = rounded(*guess, bits);
    MemoKey key;
    key << centre.field.block.members << centre.field.block.driven << centre.field.index
        << centre.side << centre.from << centre.jump;
    const std::shared_ptr<const Anchor> anchor = anchors_.get(
        key, [&] { return std::make_shared<const Anchor>(equations_, *path_, centre); });
    if (anchor->is_marginal() && bits != anchor_bits.back()) continue;
    result.fault = anchor->fault();
    if (anchor->centre() == nullptr) break;

    const Chord& chord = anchor->centre()->chord;
    State from = guess->from;
    for (int k = 0; k < from.size(); ++k) {
      from[k] = on_lattice(from[k], anchor->from_scales()[k], defect_bits);
    }
    const double strength = dot(chord.form, guess->jump),
                 node = on_lattice(strength, 1, defect_bits);
    result.defect = defects_.get(key << from << node, [&] { return anchor->defect(from, node); }) +
                    anchor->defect_change(guess->from - from, strength - node);
    if (is_finite(result.defect)) return result.anchor = anchor, result;
    result.fault = ProfileFault::unresolved;
  }
  return result;
}

ShockCorrection ViscousShocks::correction(const State& left, const State& right) const {
  return correction(left, right, path_->integral(left, right));
}

ProfileFault ViscousShocks::fault_of(const Wave& wave) const {
  constexpr double noticeable_miss = 1e-7;
  if (wave.kind != WaveKind::shock) return ProfileFault::none;
  const State integral = path_->integral(wave.left, wave.right);
  const ShockCorrection found = correction(wave.left, wave.right, integral);
  if (!found.anchor) return found.fault;
  const State miss = (integral + found.defect).add(-wave.left_speed, wave.right - wave.left);
  return found.size_of(miss) > noticeable_miss ? ProfileFault::unresolved : ProfileFault::none;
}

std::vector<ProfilePoint> ViscousShocks::profile(const State& left, const State& right) const {
  const ShockCorrection found = correction(left, right);
  if (!found.anchor) return {};
  const Chord& chord = found.anchor->centre()->chord;
  const double strength = found.side * dot(chord.form, right - left);
  const auto coarse = found.anchor->profile(found.side > 0 ? left : right, strength);
  if (!coarse) return {};
  // A rule that has the jump exactly may still be too coarse for the width.
  constexpr int least_rung = 5;
  Collocation fine{chord, coarse->on_rule(ProfileRule::on_ladder(least_rung, false))};
  const bool is_finer = coarse->rule().rung < least_rung &&
                        fine.converge(equations_, strength, ProfileSearch::full_accuracy);
  return points_of(equations_, is_finer ? fine.profile : *coarse);
}

}  // namespace incell::engine
