#include "scheme/tracking/slight_jump.hpp"

#include <span>

#include "scheme/tracking/fronts.hpp"

namespace incell::engine {
namespace {

/// Speeds that differ by less than this part of the fastest share a wave.
constexpr double shared_speed = 1e-3;
/// Beyond this many times the jump, waves are the errors of speeds that are close together.
constexpr double largest_part = 1e3;

/// Takes `product`, the jump times the factors of all other speeds, to each of these waves.
void distribute(const Matrix& a, std::span<Wave> waves, const State& product) {
  if (waves.size() == 1) {
    waves[0].right = product;
    return;
  }
  const std::array halves{waves.first(waves.size() / 2), waves.subspan(waves.size() / 2)};
  for (const std::size_t half : {0U, 1U}) {
    State part = product;
    for (const Wave& other : halves[1 - half]) part = (a * part).add(-other.left_speed, part);
    distribute(a, halves[half], part);
  }
}

}  // namespace

bool split_slight_jump(const Discretisation& discretisation, const State& left, const State& right,
                       const State& speeds, std::vector<Wave>& waves) {
  const double least_gap = shared_speed * largest(speeds);
  waves.clear();
  for (int first = 0, last = 0; first < speeds.size(); first = ++last) {
    while (last + 1 < speeds.size() && speeds[last + 1] - speeds[last] <= least_gap) ++last;
    const double speed = (speeds[first] + speeds[last]) / 2;
    waves.push_back(
        {family_of(discretisation, first, speed), WaveKind::shock, speed, speed, {}, {}});
  }
  distribute(discretisation.system.matrix(0.5 * (left + right)), waves, right - left);

  const double most = largest_part * discretisation.strength(left, right);
  const State* reached = &left;
  for (Wave& wave : waves) {
    double divisor = 1;
    for (const Wave& other : waves) {
      if (&other != &wave) divisor *= wave.left_speed - other.left_speed;
    }
    wave.left = *reached;
    wave.right = wave.left + 1 / divisor * wave.right;
    if (!is_finite(wave.right) || discretisation.strength(wave.left, wave.right) > most)
      return false;
    reached = &wave.right;
  }
  waves.back().right = right;
  return true;
}

}  // namespace incell::engine
